import { ignoreRejection } from "../../../internal/attempt.ts";
import { quote } from "../../../internal/strings.ts";
import { flag, text } from "../../../internal/validate.ts";
import type { PtyProcess } from "../../../mod.ts";
import { ask } from "../ask.ts";
import { excerpt } from "../error.ts";
import type { Session } from "../session.ts";
import { Clip, type JobOutput } from "./clip.ts";
import { type Job, type JobSettings, type RunResult, ShellJob } from "./job.ts";
import {
  type OutputOptions,
  type RunOptions,
  type ShellOptions,
  type StartOptions,
  validOutputOptions,
  validRunOptions,
  validShellOptions,
} from "./options.ts";
import { ShellProcess } from "./process.ts";
import type { Environment } from "./script.ts";
import { respawn, setUp } from "./startup.ts";

/** Room for the line that says how much of `earlier` was dropped. */
const GAP_LENGTH = 40;

/**
 * Starts a shell that keeps its state from one command to the next. Pagers and
 * history are off, and by default it reads no start-up files.
 *
 * @example Run two commands
 * ```ts
 * import { openShell } from "@ptyscope/pty/expect";
 *
 * await using shell = await openShell();
 * await shell.run("cd /; name=world");
 * const { code, output } = await shell.run('echo "hello, $name, from $PWD"');
 * console.log(code, output); // 0 hello, world, from /
 * ```
 *
 * @param options The program, its environment, and the limits for its commands.
 * @returns The shell, once it is ready for a command. Dispose of it when done.
 * @throws {ExpectError} If the program is no supported shell, or its start-up
 * files exit or block.
 * @throws {Deno.errors.NotSupported} For a shell such as fish, known by its name.
 */
export function openShell(options: ShellOptions = {}): Promise<Shell> {
  return Shell.open(options);
}

/**
 * A shell from {@linkcode openShell}. It runs one command at a time, and any
 * number of background jobs beside it.
 */
export class Shell implements AsyncDisposable {
  #process: ShellProcess;
  /** The last command that ran in the shell itself. */
  #job: ShellJob;
  /** Whether the caller of `start` has that job. */
  #jobIsShared = false;
  /** All shells that are not disposed of yet, with those of background jobs. */
  readonly #processes = new Set<ShellProcess>();
  readonly #running = new Set<ShellJob>();
  /** Settles when a command that has to wait for the shell has been sent. */
  #starting: Promise<unknown> | undefined;
  /** Whether the shell was replaced, and no result has said so yet. */
  #restarted = false;
  #busy = false;
  #disposed = false;

  /** @ignore */
  private constructor(process: ShellProcess, job: ShellJob) {
    this.#process = process;
    this.#job = job;
    this.#processes.add(process);
  }

  /** The same as {@linkcode openShell}. */
  static async open(options: ShellOptions = {}): Promise<Shell> {
    const process = new ShellProcess(validShellOptions(options));
    return new Shell(process, await setUp(process));
  }

  /** The shell's process, and the pty that commands run on. A restart replaces it. */
  get child(): PtyProcess {
    return this.#process.child;
  }

  /** How the shell ended, as after `exit`, or null while it is running. */
  get status(): Deno.CommandStatus | null {
    return this.#process.status;
  }

  /** The jobs that are still running, oldest first. */
  get jobs(): Job[] {
    return [...this.#running].filter((job) => !job.hasEnded);
  }

  /**
   * Runs a command and waits for it to end. If the last command is still running,
   * it is interrupted first.
   *
   * @param command Shell code of any length and any number of lines.
   * @returns The exit code, the output, and the shell's directory.
   * @throws {ExpectError} If the command waits for input, or time runs out. It
   * keeps running: answer it and {@linkcode Shell.wait}, or
   * {@linkcode Shell.interrupt} it. Also if the shell has ended.
   * @throws {Deno.errors.Busy} If another `run` or `wait` is still waiting.
   */
  async run(command: string, options: RunOptions = {}): Promise<RunResult> {
    text("command", command);
    validRunOptions(options, 0).signal?.throwIfAborted();
    return await this.#alone(`run ${excerpt(command)}`, async (action) => {
      const output = validOutputOptions(options);
      return await (await this.#startHere(command, output, action))
        .wait(options);
    });
  }

  /**
   * Starts a command, and returns without waiting for it. Unless `background` is
   * set, it runs in the shell itself as with `run`, and the next command
   * interrupts it.
   *
   * @example Keep a server running beside other commands
   * ```ts
   * import { openShell } from "@ptyscope/pty/expect";
   *
   * await using shell = await openShell();
   * const server = await shell.start("echo ready; sleep 600", {
   *   background: true,
   * });
   * await server.read({ until: "ready" });
   * await shell.run("ls");
   * console.log((await server.stop()).code); // 130
   * ```
   *
   * @param command Shell code of any length and any number of lines.
   * @returns The job, to read from, type at and stop.
   * @throws {ExpectError} If the shell has ended.
   * @throws {Deno.errors.Busy} Without `background`, if a `run` or `wait` is waiting.
   */
  async start(command: string, options: StartOptions = {}): Promise<Job> {
    text("command", command);
    const output = validOutputOptions(options);
    const { background = false } = options;
    const action = `start ${excerpt(command)}`;
    if (flag("background", background)) {
      return await this.#startInBackground(command, output, action);
    }
    return await this.#alone(action, async () => {
      const job = await this.#startHere(command, output, action);
      this.#jobIsShared = true;
      return job;
    });
  }

  /**
   * Continues to wait for the last command, and settles as {@linkcode Shell.run}
   * does. The output is the command's whole output.
   */
  async wait(options: RunOptions = {}): Promise<RunResult> {
    return await this.#alone("wait", () => this.#job.wait(options));
  }

  /**
   * Ends the last command as Ctrl-C does, and returns its result. A command that
   * is still running after two seconds gets SIGHUP, and then SIGKILL. After four
   * seconds, the shell itself is killed.
   */
  async interrupt(): Promise<RunResult> {
    if (this.#starting) await this.#starting;
    return await this.#job.interrupt();
  }

  /** Types `text` at the last command, in one write. */
  send(text: string | Uint8Array): Promise<void> {
    return this.#type(({ keyboard }) => keyboard.send(text));
  }

  /** Types `text` at the last command, and then presses Enter. */
  sendLine(text = ""): Promise<void> {
    return this.#type((session) => session.sendLine(text));
  }

  /** Presses a named key, such as `"Down"` or `"Ctrl+D"`, at the last command. */
  press(key: string): Promise<void> {
    return this.#type((session) => session.press(key));
  }

  /** Returns the text that the terminal shows. Each command starts on a blank screen. */
  screen(): string {
    return this.#process.session.emulator.screen();
  }

  /** Hangs up on the shell and all of its jobs, and waits for them to end. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#disposed = true;
    await Promise.all([...this.#processes].map((one) => this.#release(one)));
  }

  async #alone<T>(
    action: string,
    work: (action: string) => Promise<T>,
  ): Promise<T> {
    if (this.#busy) {
      throw new Deno.errors.Busy(
        `Cannot ${action}: another run(), start() or wait() is still waiting. ` +
          "Await it first",
      );
    }
    this.#busy = true;
    try {
      return await work(action);
    } finally {
      this.#busy = false;
    }
  }

  /** Input that follows a `run` that was not awaited is meant for its command. */
  #type(write: (session: Session) => Promise<void>): Promise<void> {
    const now = (): Promise<void> => write(this.#process.session);
    return this.#starting ? ignoreRejection(this.#starting.then(now)) : now();
  }

  #startHere(
    command: string,
    output: OutputOptions,
    action: string,
  ): ShellJob | Promise<ShellJob> {
    const submit = (earlier: string[]): ShellJob => {
      this.#assertOpen(this.#process, action);
      if (this.#jobIsShared) this.#job.keepScreen();
      const restarted = this.#restarted;
      this.#jobIsShared = this.#restarted = false;
      earlier.push(withGap(this.#process.takeBetween()));
      const settings = { ...output, earlier: this.#cap(earlier), restarted };
      return this.#job = this.#track(this.#process, command, settings);
    };
    if (this.#job.hasEnded && !this.#process.settings.restart) {
      return submit([]);
    }
    const started = this.#makeReady(action).then(submit);
    const done = (): void => this.#starting = undefined;
    this.#starting = started.then(done, done);
    return started;
  }

  /** Ends the last command and replaces a lost shell. Returns their unread output. */
  async #makeReady(action: string): Promise<string[]> {
    const [job, process] = [this.#job, this.#process];
    const earlier: string[] = [];
    if (!job.hasEnded) {
      await process.interrupt();
      const unread = job.unread();
      earlier.push(unread.earlier, withGap(unread.output));
    }
    if (!process.settings.restart || this.#disposed) return earlier;
    if (await process.responds() || this.#disposed) return earlier;
    earlier.push(withGap(process.takeBetween()));
    const environment = await process.environment();
    await this.#release(process);
    [this.#process, this.#job] = await this.#open(environment, action);
    this.#restarted = true;
    assertEntered(this.#process, environment, action);
    return earlier;
  }

  async #startInBackground(
    command: string,
    output: OutputOptions,
    action: string,
  ): Promise<ShellJob> {
    if (!this.#process.settings.restart) {
      this.#assertOpen(this.#process, action);
    }
    const environment = await this.#process.environment();
    const [process] = await this.#open(environment, action);
    const release = (): void => void ignoreRejection(this.#release(process));
    try {
      this.#assertOpen(process, action);
      assertEntered(process, environment, action);
    } catch (error) {
      await this.#release(process);
      throw error;
    }
    const settings = { ...output, background: true, onEnd: release };
    return this.#track(process, command, settings);
  }

  /** Starts another shell like the first, with `environment`. */
  async #open(
    environment: Environment,
    action: string,
  ): Promise<[ShellProcess, ShellJob]> {
    if (this.#disposed) this.#assertOpen(this.#process, action);
    const size = ask(() => this.child.pty.size) ?? this.#process.settings.size;
    const process = respawn({ ...this.#process.settings, size });
    this.#processes.add(process);
    try {
      return [process, await setUp(process, environment)];
    } catch (error) {
      this.#processes.delete(process);
      throw error;
    }
  }

  #track(
    process: ShellProcess,
    command: string,
    settings: JobSettings,
  ): ShellJob {
    const onEnd = (): void => {
      this.#running.delete(job);
      settings.onEnd?.();
    };
    const job = new ShellJob(process, command, { ...settings, onEnd });
    this.#running.add(job);
    return job;
  }

  async #release(process: ShellProcess): Promise<void> {
    await process[Symbol.asyncDispose]();
    this.#processes.delete(process);
  }

  #assertOpen(process: ShellProcess, action: string): void {
    if (!process.status && !this.#disposed) return;
    throw process.session.error({
      action,
      showOutput: false,
      ...this.#disposed && { cause: "the shell was disposed of" },
    });
  }

  /** Joins `texts`, and keeps the end if that is longer than `maxBuffer`. */
  #cap(texts: string[]): string {
    const clip = new Clip(this.#process.settings.maxBuffer + GAP_LENGTH);
    return withGap(clip.read(texts.join("")));
  }
}

/** Returns the output, after a line that says how much was dropped, if any was. */
function withGap(text: JobOutput | undefined): string {
  const { dropped = 0, output = "" } = text ?? {};
  return dropped > 0 ? `[${dropped} characters dropped]\n${output}` : output;
}

/** A command must not run in another directory than the one that it was meant for. */
function assertEntered(
  process: ShellProcess,
  { cwd }: Environment,
  action: string,
): void {
  if (process.cwd === cwd) return;
  throw new Deno.errors.NotFound(
    `Cannot ${action}: a new shell cannot enter ${quote(cwd)}, ` +
      `and is in ${quote(process.cwd)}`,
  );
}
