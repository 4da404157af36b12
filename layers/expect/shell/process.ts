import { attempt } from "../../../internal/attempt.ts";
import { quote } from "../../../internal/strings.ts";
import { within } from "../../../internal/timer.ts";
import {
  posix,
  type ProcessInfo,
  type Pty,
  type PtyProcess,
  type Termios,
} from "../../../mod.ts";
import { ask } from "../ask.ts";
import { Session } from "../session.ts";
import { Capture } from "./capture.ts";
import type { JobOutput } from "./clip.ts";
import { EchoFilter } from "./echo.ts";
import { MarkerFilter } from "./markers.ts";
import type { ShellSettings } from "./options.ts";
import { type Environment, type Report, Script, setUpLine } from "./script.ts";
import { argsFor, spawnShell } from "./spawn.ts";

/** Receives a command's output, and then its result. */
export interface CommandListener {
  onOutput(text: string): void;
  onEnd(code: number, cwd: string): void;
}

type Mode = [name: keyof Termios, value: boolean | number];

/** What `interrupt` sends, a second apart, before it kills the shell itself. */
const INTERRUPTS = ["SIGINT", "SIGINT", "SIGHUP", "SIGKILL"] as const;
const INTERRUPT_MS = 1000;
/** How long a silent prompt takes to count as a question, where the system cannot tell. */
const SILENCE_MS = 1000;
/**
 * How long after its start or its last input a command is not taken to be asking.
 * A REPL listens to the keyboard while it works on a line, and most commands end.
 */
const YOUNG_MS = 30;

/**
 * One running shell, which runs one command at a time.
 *
 * Commands run on one pty, and the shell reads them from a second, the control
 * pty. So nothing that a command prints, sets or leaves unread can reach the shell
 * as a command.
 */
export class ShellProcess implements AsyncDisposable {
  readonly program: string;
  readonly child: PtyProcess;
  readonly settings: ShellSettings;
  readonly session: Session;
  readonly script: Script;
  readonly echo: EchoFilter;
  readonly #control: Pty;
  readonly #modes: Mode[];
  readonly #markers: MarkerFilter;
  readonly #ended: Promise<void>;
  #id = 0;
  #listener: CommandListener | undefined;
  #last: Report = {
    id: 0,
    hasExports: false,
    code: 0,
    flags: "",
    lastBackground: 0,
    cwd: "",
  };
  #exports = { id: 0, text: "" };
  /** The last command after which the shell has listed its exports. */
  #exportsDue = 0;
  #onExports: (() => void) | undefined;
  /** The output that came while no command was running. */
  #between: Capture | undefined;
  #screenIsUsed = false;
  /** When the command was started or last got input, by `performance.now()`. */
  #lastInput = 0;
  #interrupted = false;
  #interrupting: Promise<void> | undefined;
  /** What was left running with `&`, as of the end of the last command. */
  #leftovers: ProcessInfo[] = [];
  /** The value of `$!` when there were last none of those. */
  #checkedBackground = 0;
  #disposal: Promise<void> | undefined;

  constructor(settings: ShellSettings) {
    const { program, child, control, modes } = spawnShell(settings);
    this.program = program;
    this.child = child;
    this.settings = settings;
    this.script = new Script(child.pty.name);
    this.echo = new EchoFilter(child.pty);
    this.#control = control;
    this.#modes = Object.entries(modes) as Mode[];
    this.#markers = new MarkerFilter(this.script, {
      onOutput: (text) => this.#deliver(text),
      onMarker: (content) => this.#finish(this.script.parseReport(content)),
    });
    this.session = new Session(child, { scrollback: 0 }, {
      isFull: () => false,
      makeRoom: () => {},
      accept: (text) => this.#markers.write(text),
      beforeInput: (input) => {
        this.#lastInput = performance.now();
        this.#interrupted ||= input === "\x03" || input[0] === 3;
        this.echo.beforeInput(input);
      },
    });
    this.#ended = Promise.all([this.#readExports(), this.#awaitExit()])
      .then(() => {});
    this.session.keyboard.send(setUpLine(control.name));
  }

  /** How the shell ended, once all that it wrote is read. */
  get status(): Deno.CommandStatus | null {
    return this.session.feed.status;
  }

  get isDisposed(): boolean {
    return this.#disposal !== undefined;
  }

  /** The shell's directory after the last command that ended. */
  get cwd(): string {
    return this.#last.cwd;
  }

  createCapture(): Capture {
    return new Capture(
      this.settings.maxBuffer,
      () => ask(() => this.child.pty.size) ?? { columns: 0, rows: 0 },
    );
  }

  /** Returns the output that came since the last command ended, and forgets it. */
  takeBetween(): JobOutput | undefined {
    const output = this.#between?.all(false);
    this.#between = undefined;
    return output;
  }

  /** Sends `command` to the shell. The last one must have ended. */
  submit(command: string, listener: CommandListener): void {
    // The first command must not discard the set-up line, or echo it.
    if (this.#id > 0) this.#resetTerminal();
    this.#listener = listener;
    this.#lastInput = performance.now();
    this.#interrupted = false;
    this.#control.write(
      this.script.commandLines(command, ++this.#id, this.#last),
    );
  }

  /** Ends the command if the shell has ended: `exit` prints no marker. */
  settle(): void {
    if (!this.status) return;
    this.#markers.flush();
    this.#end(this.status.code);
  }

  /** Whether the idle shell still runs what it is sent. If it does not, it is killed. */
  async responds(): Promise<boolean> {
    if (this.status) return false;
    const id = ++this.#id;
    this.#control.write(this.script.markerLine(id));
    const check = (polled: boolean): true | undefined => {
      if (polled) this.killIfStopped();
      return this.#last.id === id || undefined;
    };
    const { feed } = this.session;
    if (await feed.until(check, { timeout: 10_000, poll: true })) return true;
    this.child.kill("SIGKILL");
    await this.#ended;
    return false;
  }

  /** Kills the shell if it is stopped, as by `suspend`, and can be replaced. */
  killIfStopped(): void {
    if (!this.settings.restart || this.#isYoung()) return;
    if (this.#inForeground()?.state === "stopped") this.child.kill("SIGKILL");
  }

  /** Returns the directory and exported variables after the last command that ended. */
  async environment(): Promise<Environment> {
    // The list was written before the marker, but on the other pty.
    while (this.#exports.id < this.#exportsDue) {
      const { promise, resolve } = Promise.withResolvers<true>();
      const previous = this.#onExports;
      this.#onExports = () => (previous?.(), resolve(true));
      if (!await within(1000, promise)) break;
    }
    return { cwd: this.cwd, exports: this.#exports.text };
  }

  /**
   * Whether the command waits for input: true, false, or null if the system cannot
   * tell and it looks as if it does. Call this from a timer, not during a chunk.
   */
  isAsking(capture: Capture): boolean | null {
    if (this.#interrupting || this.#isYoung()) return false;
    const waiting = this.session.waitingForInput();
    if (waiting !== null) return waiting;
    if (this.session.quietSince(this.#lastInput) < SILENCE_MS) return false;
    // Silence alone would also be a compiler's, or sleep's.
    const isRaw = ask(() => this.child.pty.termios.ICANON) === false;
    return capture.endsMidLine || isRaw ? null : false;
  }

  /** Ends the command as Ctrl-C does, and by force if that fails. */
  interrupt(): Promise<void> {
    return this.#interrupting ??= this.#interrupt()
      .finally(() => this.#interrupting = undefined);
  }

  /** Returns a warning if a job that was started with `&` has newly been stopped. */
  checkLeftovers(): string | undefined {
    if (this.#last.lastBackground === this.#checkedBackground) return undefined;
    if (this.status) return undefined;
    const stopped = (processes: ProcessInfo[]): ProcessInfo[] =>
      processes.filter(({ state }) => state === "stopped");
    const known = new Set(stopped(this.#leftovers).map(({ group }) => group));
    this.#leftovers = this.#others();
    // Listing processes is slow, so it is skipped until the next `&`.
    if (this.#leftovers.length === 0) {
      this.#checkedBackground = this.#last.lastBackground;
    }
    const job = stopped(this.#leftovers).find(({ group }) => !known.has(group));
    return job &&
      `The background process ${
          quote(job.name)
        } (pid ${job.pid}) was stopped, ` +
        "as happens when a job started with & uses the terminal. Kill it, and " +
        "run it with start(command, { background: true }).";
  }

  /** Hangs up on the shell and its jobs, and waits for the shell to end. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#disposal ??= this.#dispose();
  }

  async #dispose(): Promise<void> {
    // Only some shells pass a hangup on to their background jobs. The shell is
    // signaled first, or it would go on to the command's next step.
    const others = this.#others();
    this.child.kill("SIGHUP");
    signalEach(others, "SIGHUP");
    // Once the shell has ended, the pty no longer knows its session.
    for (const { pid, group } of others.length > 0 ? [] : this.#leftovers) {
      if (attempt(() => posix.getsid(pid)) !== this.child.pid) continue;
      attempt(() => posix.killpg(group, "SIGHUP"));
    }
    try {
      await this.session[Symbol.asyncDispose]();
      await this.#ended;
    } finally {
      this.#control.close();
    }
  }

  #deliver(text: string): void {
    const output = this.echo.filter(text);
    this.#screenIsUsed = true;
    if (output === "") return;
    if (this.#listener) this.#listener.onOutput(output);
    else (this.#between ??= this.createCapture()).write(output);
  }

  #finish(report: Report): void {
    // After an interrupt, the shell may report twice.
    if (report.id !== this.#id || this.#last.id === report.id) return;
    if (!this.#listener) report.code = this.#last.code;
    if (this.script.isBash3 && this.#interrupted && report.code === 1) {
      report.code = 130;
    }
    // A command may have unset PWD, or used the name for something else.
    if (!report.cwd.startsWith("/")) report.cwd = this.cwd;
    this.#last = report;
    if (report.hasExports) this.#exportsDue = report.id;
    this.#end(report.code);
  }

  #end(code: number): void {
    const listener = this.#listener;
    this.#listener = undefined;
    listener?.onEnd(code, this.cwd);
  }

  async #awaitExit(): Promise<void> {
    await this.session.feed.finish();
    this.settle();
    // The last list of exports may still be in the control pty.
    await this.environment();
    this.#control.close();
  }

  async #readExports(): Promise<void> {
    const decoder = new TextDecoder();
    let output = "";
    for await (const chunk of this.#control.readable) {
      output += decoder.decode(chunk, { stream: true });
      const found = this.script.findExports(output);
      if (!found) continue;
      this.#exports = { id: found.id, text: found.exports };
      output = found.rest;
      this.#onExports?.();
      this.#onExports = undefined;
    }
  }

  /** Undoes what the last command left. If that fails, the shell is ending. */
  #resetTerminal(): void {
    const { pty } = this.child;
    this.session.keyboard.flush();
    this.echo.reset();
    if (this.#screenIsUsed) this.session.emulator.write("\x1bc");
    this.#screenIsUsed = false;
    ask(() => {
      // Setting the modes takes a fifth of a short command's time.
      const { termios } = pty;
      if (this.#modes.every(([name, value]) => termios[name] === value)) return;
      pty.setTermios(Object.fromEntries(this.#modes));
    });
  }

  async #interrupt(): Promise<void> {
    const { child, session: { feed } } = this;
    const listener = this.#listener;
    const hasEnded = (): true | undefined => {
      this.settle();
      return !listener || this.#listener !== listener || undefined;
    };
    for (const signal of INTERRUPTS) {
      if (hasEnded()) return;
      this.#interrupted = true;
      // The signal may cost the shell the line that it is reading. The shell must
      // not go on with the rest of a command, and must still print a marker.
      ask(() => this.#control.flush("input"));
      ask(() => child.pty.startOutput());
      const group = ask(() => child.pty.foregroundGroup);
      // Without a signal of its own, it would go on to the command's next step.
      if (group !== child.pid || signal !== "SIGINT") child.kill("SIGINT");
      if (signal === "SIGINT") ask(() => child.pty.signalForeground(signal));
      else signalEach(this.#others().filter((p) => p.group === group), signal);
      this.#control.write(this.script.recoveryLines(this.#id));
      await feed.until(hasEnded, { timeout: INTERRUPT_MS });
      if (!hasEnded() && this.#wasReplaced()) break;
    }
    if (!hasEnded()) child.kill("SIGKILL");
    await feed.until(hasEnded, { timeout: Infinity });
  }

  /** Whether `exec` has put another program in the shell's place. */
  #wasReplaced(): boolean {
    const commandLine = this.#inForeground()?.argv.join(" ");
    return !!commandLine &&
      !commandLine.endsWith(argsFor(this.program).join(" "));
  }

  #isYoung(): boolean {
    return performance.now() - this.#lastInput < YOUNG_MS;
  }

  /** The shell's own process, if it has the terminal. */
  #inForeground(): Pty["foregroundProcess"] {
    const { pty, pid } = this.child;
    if (ask(() => pty.foregroundGroup) !== pid) return null;
    const process = ask(() => pty.foregroundProcess);
    return process?.pid === pid ? process : null;
  }

  /** The processes of the shell's session, except the shell. */
  #others(): ProcessInfo[] {
    const processes = ask(() => this.child.pty.processes) ?? [];
    return processes.filter(({ pid }) => pid !== this.child.pid);
  }
}

/** Signals those of `processes` that still exist and may be signaled. */
function signalEach(processes: ProcessInfo[], signal: Deno.Signal): void {
  for (const { pid } of processes) attempt(() => posix.kill(pid, signal));
}
