import { ignoreRejection } from "../../../internal/attempt.ts";
import { excerpt, type ExpectError } from "../error.ts";
import type { Capture } from "./capture.ts";
import type { JobOutput } from "./clip.ts";
import {
  type OutputOptions,
  type ReadOptions,
  type RunOptions,
  validReadOptions,
  validRunOptions,
} from "./options.ts";
import type { ShellProcess } from "./process.ts";

/** What a result says about the shell, beside the command's own output. */
export interface ShellNotes {
  /** The shell's `$PWD` after the command, or before it while it is running. */
  cwd: string;
  /**
   * What was printed before the command and is in no result yet: by jobs started
   * with `&`, or by the command that this one interrupted.
   */
  earlier: string;
  /** Set if the command got a new shell, because the last one was lost. */
  restarted?: boolean;
  /** Set if a job started with `&` has been stopped. It says what to do. */
  warning?: string;
}

/** How a command ended, and all that it printed. */
export interface RunResult extends JobOutput, ShellNotes {
  /** The exit code, or 128 plus the signal's number if a signal ended it. */
  code: number;
}

/** A job's state, and what it has printed since the last read. */
export interface ReadResult extends JobOutput, ShellNotes {
  /** Whether the job is working, is waiting for input, or has ended. */
  state: "running" | "input" | "exited";
  /** The exit code, or null until the job has exited. */
  code: number | null;
  /** Whether the job has turned echo off for its question, as for a password. */
  secret: boolean;
  /** Whether the output matched `until`. */
  matched: boolean;
  /** Whether a full-screen program is showing. Its text is only in `screen()`. */
  alternateScreen: boolean;
}

/**
 * A command that {@linkcode Shell.start} has started. Its output is collected
 * whether or not anyone reads it, so it never blocks on a write.
 *
 * @example Answer a question
 * ```ts
 * import { openShell } from "@ptyscope/pty/expect";
 *
 * await using shell = await openShell();
 * const job = await shell.start("printf 'Name? '; read name; echo Hi, $name");
 * console.log(await job.read()); // { state: "input", output: "Name? ", … }
 * await job.sendLine("Ann");
 * console.log(await job.read()); // { state: "exited", output: "Hi, Ann\n", … }
 * ```
 */
export interface Job {
  /** The command, as it was given. */
  readonly command: string;
  /** Whether the job has a terminal of its own. */
  readonly background: boolean;
  /**
   * Returns the output since the last read. A line that was redrawn is returned
   * again, whole. It resolves when the job exits, when it waits for input (or, with
   * `until`, when the output matches), or at the timeout. None of these rejects.
   */
  read(options?: ReadOptions): Promise<ReadResult>;
  /** Waits for the job to exit, and settles as {@linkcode Shell.run} does. */
  wait(options?: RunOptions): Promise<RunResult>;
  /** Ends the job as {@linkcode Shell.interrupt} does, and returns the last read. */
  stop(): Promise<ReadResult>;
  /** Types `text`, in one write. Input to a job that has exited is discarded. */
  send(text: string | Uint8Array): Promise<void>;
  /** Types `text`, and then presses Enter. */
  sendLine(text?: string): Promise<void>;
  /** Presses a named key, such as `"Down"` or `"Ctrl+D"`. */
  press(key: string): Promise<void>;
  /** Returns the text that the job's terminal shows. */
  screen(): string;
}

/** How a job is started. */
export interface JobSettings extends OutputOptions {
  background?: boolean;
  earlier?: string;
  restarted?: boolean;
  onEnd?: () => void;
}

/** The one mechanism behind `run`, `wait` and `start`. */
export class ShellJob implements Job {
  readonly command: string;
  readonly background: boolean;
  readonly #process: ShellProcess;
  readonly #capture: Capture;
  readonly #notes: ShellNotes;
  #raw: boolean;
  #onOutput: OutputOptions["onOutput"];
  #callbackFailure: { error: unknown } | undefined;
  #code: number | null = null;
  /** Whether the job ended because the shell was disposed of. */
  #abandoned = false;
  #wasRead = false;
  #warningWasRead = false;
  #lastScreen: string | undefined;

  /** Starts `command`. The last job of `process` must have ended. */
  constructor(process: ShellProcess, command: string, settings: JobSettings) {
    const { earlier = "", restarted } = settings;
    this.command = command;
    this.background = settings.background ?? false;
    this.#process = process;
    this.#capture = process.createCapture();
    this.#notes = { cwd: process.cwd, earlier, ...restarted && { restarted } };
    this.#raw = settings.raw ?? false;
    this.#onOutput = settings.onOutput;
    process.submit(command, {
      onOutput: (text) => this.#receive(text),
      onEnd: (code, warning) => {
        this.#code = code;
        this.#abandoned = process.isDisposed;
        this.#notes.cwd = process.cwd;
        if (warning) this.#notes.warning = warning;
        settings.onEnd?.();
      },
    });
  }

  get hasEnded(): boolean {
    this.#process.settle();
    return this.#code !== null;
  }

  async read(options: ReadOptions = {}): Promise<ReadResult> {
    const { timeout, signal, until, raw = this.#raw } = validReadOptions(
      options,
      this.#process.settings.timeout,
    );
    const search = until && this.#capture.searcher(until, raw);
    let [matched, asking] = [false, false];
    await this.#until({ timeout, signal }, (polled) => {
      matched = search?.() ?? false;
      asking = !until && polled && this.#isAsking() !== false;
      return matched || asking;
    });
    asking ||= this.#isAsking() !== false;
    this.#addLastScreen();
    const { cwd, earlier, restarted, warning } = this.#notes;
    const result: ReadResult = {
      state: this.hasEnded ? "exited" : asking ? "input" : "running",
      code: this.#code,
      ...this.#capture.take(raw),
      secret: asking && this.#process.echo.secret,
      matched,
      alternateScreen: this.#capture.alternateScreen,
      cwd,
      earlier: this.#wasRead ? "" : earlier,
      ...restarted && !this.#wasRead ? { restarted } : {},
      ...warning && !this.#warningWasRead ? { warning } : {},
    };
    this.#wasRead = true;
    this.#warningWasRead = warning !== undefined;
    return result;
  }

  async wait(options: RunOptions = {}): Promise<RunResult> {
    const { timeout, signal, rejectOnInput, raw, onOutput } = validRunOptions(
      options,
      this.#process.settings.timeout,
    );
    this.#raw = raw ?? this.#raw;
    this.#onOutput = onOutput ?? this.#onOutput;
    let asking = false as boolean | null;
    await this.#until({ timeout, signal }, (polled) => {
      asking = rejectOnInput && polled ? this.#isAsking() : false;
      return asking !== false;
    });
    if (this.hasEnded && !this.#abandoned) return this.#result();
    if (this.hasEnded) throw this.error({});
    throw this.error(
      asking === false
        ? { reason: "timeout", cause: `timed out after ${timeout} ms` }
        : {
          reason: "input",
          cause: `it ${asking ? "is" : "seems to be"} waiting for input`,
        },
    );
  }

  /** Ends the job if it is running, and returns its whole result. */
  async interrupt(): Promise<RunResult> {
    if (!this.hasEnded) await this.#process.interrupt();
    return this.#result();
  }

  async stop(): Promise<ReadResult> {
    if (!this.hasEnded) await this.#process.interrupt();
    // A background job's shell is ending too, and should not outlast this call.
    if (this.background) await this.#process[Symbol.asyncDispose]();
    return await this.read();
  }

  send(text: string | Uint8Array): Promise<void> {
    return this.#type(() => this.#process.session.keyboard.send(text));
  }

  sendLine(text = ""): Promise<void> {
    return this.#type(() => this.#process.session.sendLine(text));
  }

  press(key: string): Promise<void> {
    return this.#type(() => this.#process.session.press(key));
  }

  screen(): string {
    return this.#lastScreen ?? this.#process.session.emulator.screen();
  }

  /** Keeps what `screen` returns, before the next command gets the terminal. */
  keepScreen(): void {
    this.#lastScreen ??= this.screen();
  }

  /** Returns what no read has returned, without marking it as read. */
  unread(): { earlier: string; output: JobOutput } {
    const earlier = this.#wasRead ? "" : this.#notes.earlier;
    return { earlier, output: this.#capture.unread(false) };
  }

  /** Returns an error with the job's output. By default, the shell has ended. */
  error(
    why: { action?: string; reason?: ExpectError["reason"]; cause?: string },
  ): ExpectError {
    return this.#process.session.error({
      action: `finish ${excerpt(this.command)}`,
      ...this.#capture.all(this.#raw),
      showOutput: false,
      secret: why.reason === "input" && this.#process.echo.secret,
      ...why,
    });
  }

  #receive(text: string): void {
    this.#capture.write(text);
    try {
      this.#onOutput?.(text);
    } catch (error) {
      this.#onOutput = undefined;
      this.#callbackFailure = { error };
    }
  }

  /** A full-screen program that was killed has not switched the screen back. */
  #addLastScreen(): void {
    if (!this.hasEnded || !this.#capture.alternateScreen) return;
    this.#capture.leaveAlternateScreen(this.screen());
  }

  #result(): RunResult {
    this.#addLastScreen();
    const output = this.#capture.all(this.#raw);
    return { code: this.#code!, ...output, ...this.#notes };
  }

  #isAsking(): boolean | null {
    return !this.hasEnded && this.#process.isAsking(this.#capture);
  }

  /** Waits until the job has ended, `isDone` returns true, or time runs out. */
  async #until(
    limits: { timeout: number; signal?: AbortSignal },
    isDone: (polled: boolean) => boolean,
  ): Promise<void> {
    await this.#process.session.feed.until((polled) => {
      const failure = this.#callbackFailure;
      this.#callbackFailure = undefined;
      if (failure) throw failure.error;
      const hasEnded = this.hasEnded;
      if (polled && !hasEnded) this.#process.killIfStopped();
      return isDone(polled) || hasEnded || undefined;
    }, { ...limits, poll: true });
  }

  /** The job may end at any moment, so input that comes too late is no error. */
  #type(write: () => Promise<void>): Promise<void> {
    if (this.hasEnded) return Promise.resolve();
    return ignoreRejection(
      write().catch((error) => {
        const { BadResource, BrokenPipe, Interrupted } = Deno.errors;
        const isLate = [BadResource, BrokenPipe, Interrupted]
          .some((kind) => error instanceof kind);
        if (!isLate) throw error;
      }),
    );
  }
}
