import { attempt } from "../../internal/attempt.ts";
import { flag, record, text } from "../../internal/validate.ts";
import {
  posix,
  type ProcessInfo,
  type Pty,
  type PtyProcess,
  type Termios,
} from "../../mod.ts";
import { ask } from "./ask.ts";
import { excerpt } from "./error.ts";
import {
  validDriveOptions,
  validWaitOptions,
  type WaitOptions,
} from "./options.ts";
import { Stripper } from "./plain.ts";
import { Session } from "./session.ts";
import { type ShellOptions, spawnShell } from "./shell_process.ts";
import {
  commandLines,
  createMarker,
  exitCodeIn,
  type Marker,
  setUpLine,
} from "./shell_script.ts";

/** Options for `run` and `wait`. */
export interface RunOptions extends WaitOptions {
  /**
   * Whether to reject when the command waits for input, as it does by default.
   * Turn it off for one that listens to the keyboard while it works, as ssh does.
   */
  rejectOnInput?: boolean;
}

/** How a command ended, and what it printed. */
export interface RunResult {
  /** Its exit code: 128 plus the signal's number if one ended it. */
  code: number;
  /** Its output and error output, with `\n` newlines and no escape sequences. */
  output: string;
  /** How many characters before those were over `maxBuffer`, and are lost. */
  dropped: number;
  /** What background jobs, or a command that `run` cut short, printed before it. */
  earlier: string;
}

/** A command that has been sent to the shell. */
interface Command {
  source: string;
  marker: Marker;
  earlier: string;
  result?: RunResult;
}

type Mode = [name: keyof Termios, value: boolean | number];

/** How long a silent prompt is taken for a question, where the system cannot tell. */
const SILENCE_MS = 1000;
/** What `interrupt` tries, a second apart, before it kills the shell itself. */
const INTERRUPTS = ["SIGINT", "SIGINT", "SIGHUP", "SIGKILL"] as const;
const INTERRUPT_MS = 1000;

/**
 * Starts a shell that keeps its state from one command to the next: bash, or sh
 * where there is none, with no start-up files, pagers or history expansion.
 *
 * ```ts
 * import { openShell } from "@ptyscope/pty/expect";
 *
 * await using shell = await openShell();
 * await shell.run("cd /; name=world");
 * const { code, output } = await shell.run('echo "hello, $name, from $PWD"');
 * console.log(code, output); // 0 hello, world, from /
 * ```
 */
export function openShell(options: ShellOptions = {}): Promise<Shell> {
  return Shell.open(options);
}

/**
 * A shell from {@linkcode openShell}.
 *
 * Commands run on one pty, and the shell reads them from a second. So nothing
 * that a command prints, sets or leaves unread can reach the shell as a command.
 */
export class Shell implements AsyncDisposable {
  /** The shell's process, and the pty that commands run on. */
  readonly child: PtyProcess;
  readonly #session: Session;
  readonly #control: Pty;
  readonly #modes: Mode[];
  #command: Command;
  #waiting = false;
  #interrupting: Promise<RunResult> | undefined;
  #disposed = false;

  private constructor(session: Session, control: Pty, modes: Termios) {
    this.child = session.child;
    this.#session = session;
    this.#control = control;
    this.#modes = Object.entries(modes) as Mode[];
    session.keyboard.send(setUpLine(control.name));
    this.#command = this.#submit("", "");
  }

  /** Does what {@linkcode openShell} does. */
  static async open(options: ShellOptions = {}): Promise<Shell> {
    const { timeout = 60_000, maxBuffer } = record("options", options);
    const settings = validDriveOptions({ timeout, maxBuffer });
    const { child, control, modes } = spawnShell(options);
    const session = new Session(child, { ...settings, scrollback: 0 });
    const shell = new Shell(session, control, modes);
    try {
      const action = "start the shell";
      const started = await session.wait({
        poll: true,
        // One that understood its first line reads no more from this pty.
        check: (polled) =>
          shell.#result() ??
            (polled && session.waitingForInput() ? null : undefined),
        describe: () => ({ action }),
      }, { timeout: Math.max(settings.timeout, 10_000) });
      if (!started) {
        const cause = "it is not bash or a POSIX sh";
        throw session.error({ action, reason: "input", cause });
      }
      // Its first prompt was on this pty.
      started.output = "";
      session.emulator.write("\x1bc");
      return shell;
    } catch (error) {
      await shell[Symbol.asyncDispose]();
      throw error;
    }
  }

  /** How the shell ended, as after `exit`, or null while it can run commands. */
  get status(): Deno.CommandStatus | null {
    return this.#session.feed.status;
  }

  /**
   * Runs `command`, which may have several lines, and waits for it to end.
   *
   * It rejects with an `ExpectError` if the command waits for input or time runs
   * out. The command then goes on: answer it and {@linkcode Shell.wait}, or
   * {@linkcode Shell.interrupt} it, as the next `run` otherwise does.
   *
   * @throws {Deno.errors.Busy} If another `run` or `wait` is still waiting.
   */
  async run(command: string, options: RunOptions = {}): Promise<RunResult> {
    text("command", command);
    validRunOptions(options).signal?.throwIfAborted();
    const action = `run ${excerpt(command)}`;
    return await this.#alone(action, async () => {
      const unfinished = !this.#command.result && !this.status;
      const cutShort = unfinished ? await this.interrupt() : undefined;
      if (this.status || this.#disposed) throw this.#session.error({ action });
      this.#resetTerminal();
      const lastCode = this.#command.result!.code;
      const lines = commandLines(command, {
        terminal: this.child.pty.name,
        lastCode,
      });
      this.#command = this.#submit(command, lines, cutShort);
      return await this.#wait(options);
    });
  }

  /**
   * Goes on waiting for the last command, and settles as {@linkcode Shell.run}
   * does. The output is the command's whole output.
   */
  async wait(options: RunOptions = {}): Promise<RunResult> {
    return await this.#alone("wait", () => this.#wait(options));
  }

  /**
   * Ends the last command as Ctrl-C does, and gives its result. What is still
   * running after two seconds is hung up on, and then killed; after four, the
   * shell is killed.
   */
  interrupt(): Promise<RunResult> {
    return this.#interrupting ??= this.#interrupt()
      .finally(() => this.#interrupting = undefined);
  }

  /** Types `text` at the command, in one write. */
  send(text: string | Uint8Array): Promise<void> {
    return this.#session.keyboard.send(text);
  }

  /** Types `text` at the command, and then presses Enter. */
  sendLine(text = ""): Promise<void> {
    return this.#session.sendLine(text);
  }

  /** Presses a key at the command, as a driver does. */
  press(key: string): Promise<void> {
    return this.#session.press(key);
  }

  /** The text that a terminal would show now, for a command that draws. */
  screen(): string {
    return this.#session.emulator.screen();
  }

  /** Hangs up on the shell and its jobs, and waits for the shell to end. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#disposed = true;
    // Only some shells pass a hangup on to their background jobs. The shell
    // comes first, or it would go on to the command's next step.
    const others = this.#others();
    this.child.kill("SIGHUP");
    signalEach(others, "SIGHUP");
    try {
      await this.#session[Symbol.asyncDispose]();
    } finally {
      this.#control.close();
    }
  }

  /** Undoes what the last command left. If that fails, the shell is ending. */
  #resetTerminal(): void {
    const { pty } = this.child;
    this.#session.keyboard.flush();
    ask(() => {
      // Setting them takes a fifth of a short command's time.
      const { termios } = pty;
      if (this.#modes.every(([name, value]) => termios[name] === value)) return;
      pty.setTermios(Object.fromEntries(this.#modes));
    });
  }

  #submit(source: string, lines: string, cutShort?: RunResult): Command {
    const { transcript } = this.#session;
    const marker = createMarker(this.child.pty.name);
    const earlier = (cutShort ? retell(cutShort) : "") +
      plainText(transcript.take());
    this.#control.write(lines + marker.line);
    return { source, marker, earlier };
  }

  async #alone<T>(action: string, work: () => Promise<T>): Promise<T> {
    if (this.#waiting) {
      throw new Deno.errors.Busy(
        `Cannot ${action}: another run() or wait() is still waiting. Await it first`,
      );
    }
    this.#waiting = true;
    try {
      return await work();
    } finally {
      this.#waiting = false;
    }
  }

  async #wait(options: RunOptions): Promise<RunResult> {
    const { rejectOnInput } = validRunOptions(options);
    const session = this.#session;
    const start = performance.now();
    const describe = () => ({
      action: `finish ${excerpt(this.#command.source)}`,
      output: plainText(session.transcript.tail(Infinity)),
      showOutput: false,
    });
    const outcome = await session.wait({
      poll: rejectOnInput,
      check: (polled) =>
        this.#result() ?? (polled ? this.#question(start) : undefined),
      describe,
    }, options);
    if (typeof outcome !== "string") return outcome;
    throw session.error({ ...describe(), reason: "input", cause: outcome });
  }

  /** The last command's result, if it has ended. */
  #result(): RunResult | undefined {
    const command = this.#command;
    if (command.result) return command.result;
    const { transcript } = this.#session;
    const { dropped } = transcript;
    const found = transcript.search(command.marker.matcher);
    // A command such as `exit` ends the shell, which then prints no marker.
    const exited = command.source !== "" && !this.#disposed && this.status;
    const code = found ? exitCodeIn(found.before) : exited && exited.code;
    if (typeof code !== "number") return undefined;
    const output = plainText(found?.before ?? transcript.take());
    return command.result = { code, output, dropped, earlier: command.earlier };
  }

  /** Says so, if the command wants input. */
  #question(start: number): string | undefined {
    const session = this.#session;
    // Asking takes up to a millisecond, in which most commands would end.
    if (this.#interrupting || performance.now() - start < 5) return undefined;
    const waiting = session.waitingForInput();
    if (waiting) return "it is waiting for input";
    if (waiting === false || session.quietSince(start) < SILENCE_MS) {
      return undefined;
    }
    // Silence alone would also be a compiler's, or sleep's.
    const prompted = /[^\n]$/.test(plainText(session.transcript.tail(256))) ||
      ask(() => this.child.pty.termios.ICANON) === false;
    return prompted ? "it seems to be waiting for input" : undefined;
  }

  async #interrupt(): Promise<RunResult> {
    const { child, feed } = this.#session;
    const command = this.#command;
    const check = (): RunResult | undefined => command.result ?? this.#result();
    for (const signal of INTERRUPTS) {
      if (check() || feed.status) break;
      // The signal may cost the shell the line that it is reading. It must not
      // go on with the rest of a command, and must still get a marker.
      ask(() => this.#control.flush("input"));
      ask(() => child.pty.startOutput());
      const group = ask(() => child.pty.foregroundGroup);
      // Without a signal of its own, it would go on to the command's next step.
      if (group !== child.pid || signal !== "SIGINT") child.kill("SIGINT");
      if (signal === "SIGINT") ask(() => child.pty.signalForeground(signal));
      else signalEach(this.#others().filter((p) => p.group === group), signal);
      this.#control.write(`\n${command.marker.line}`);
      await feed.until(check, { timeout: INTERRUPT_MS });
    }
    if (!check()) child.kill("SIGKILL");
    return await this.#session.wait({
      check,
      describe: () => ({ action: "interrupt the command" }),
    }, { timeout: Infinity });
  }

  /** The processes of the shell's session, but for the shell. */
  #others(): ProcessInfo[] {
    const processes = ask(() => this.child.pty.processes) ?? [];
    return processes.filter(({ pid }) => pid !== this.child.pid);
  }
}

/** Signals those of `processes` that are still there, and within reach. */
function signalEach(processes: ProcessInfo[], signal: Deno.Signal): void {
  for (const { pid } of processes) attempt(() => posix.kill(pid, signal));
}

function validRunOptions(options: RunOptions): RunOptions {
  const { signal } = validWaitOptions(options, 0);
  const { rejectOnInput = true } = options;
  return { signal, rejectOnInput: flag("rejectOnInput", rejectOnInput) };
}

/** All that a result holds of output, as one text. */
function retell({ earlier, dropped, output }: RunResult): string {
  const gap = dropped > 0 ? `[${dropped} characters dropped]\n` : "";
  return earlier + gap + output;
}

function plainText(output: string): string {
  return new Stripper().strip(output).plain.replace(/(?<!\r)\r+\n/g, "\n");
}
