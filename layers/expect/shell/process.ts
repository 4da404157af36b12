import type { Pty, PtyProcess, Termios } from "../../../mod.ts";
import { ask } from "../ask.ts";
import { Session } from "../session.ts";
import { Capture } from "./capture.ts";
import { Children } from "./children.ts";
import type { JobOutput } from "./clip.ts";
import { EchoFilter } from "./echo.ts";
import { ExportsReader } from "./exports.ts";
import { MarkerFilter } from "./markers.ts";
import type { ShellSettings } from "./options.ts";
import {
  DISCARD_LINE,
  type Environment,
  type Report,
  Script,
  setUpLine,
} from "./script.ts";
import { argsFor, EXPORTS_ON_PIPE, spawnShell } from "./spawn.ts";

/** Receives a command's output, and then its result. */
export interface CommandListener {
  onOutput(text: string): void;
  /** `warning` is about a job that was started with `&`. */
  onEnd(code: number, warning: string | undefined): void;
}

type Mode = [name: keyof Termios, value: boolean | number];

/** What `interrupt` sends, a second apart, before it kills the shell itself. */
const INTERRUPTS = ["SIGINT", "SIGINT", "SIGHUP", "SIGKILL"] as const;
const INTERRUPT_MS = 1000;
/** How long a silent prompt takes to count as a question, where the system cannot tell. */
const SILENCE_MS = 1000;
/**
 * How long after its start, its last input or a burst of output a command is not
 * taken to be asking. Most commands end or go on by then, and the check is slow.
 */
const YOUNG_MS = 30;
const BURST_LENGTH = 4000;
/**
 * A REPL can listen to the keyboard while it works on a line, or exits. So outside
 * canonical mode, it must be silent for `QUIET_MS` until `ANSWER_MS` after an input.
 */
const [QUIET_MS, ANSWER_MS] = [100, 1000];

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
  readonly #exports: ExportsReader;
  readonly #children: Children;
  readonly #ended: Promise<void>;
  #id = 0;
  #listener: CommandListener | undefined;
  #last: Report = {
    id: 0,
    code: 0,
    flags: "",
    lastBackground: 0,
    cwd: "",
  };
  /** The output that came while no command was running. */
  #between: Capture | undefined;
  #screenIsUsed = false;
  /** When the command last started, got input or printed a burst, by `performance.now()`. */
  #lastActive = 0;
  #lastInput = -Infinity;
  #interrupted = false;
  /** Whether the command was interrupted before the shell had read it. */
  #withdrawn = false;
  #reportLineLength = 0;
  #interrupting: Promise<void> | undefined;
  #disposal: Promise<void> | undefined;

  constructor(settings: ShellSettings) {
    const { program, child, control, modes } = spawnShell(settings);
    this.program = program;
    this.child = child;
    this.settings = settings;
    this.script = new Script(child.pty.name);
    this.echo = new EchoFilter(child.pty);
    this.#control = control;
    this.#exports = new ExportsReader(
      EXPORTS_ON_PIPE ? child.stderr : control.readable,
      this.script,
    );
    this.#children = new Children(child);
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
        this.#lastActive = this.#lastInput = performance.now();
        this.#interrupted ||= input === "\x03" || input[0] === 3;
        this.echo.beforeInput(input);
      },
    });
    this.#ended = this.#awaitExit();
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

  /** Returns the error output of a program that has exited instead of starting. */
  async startupError(): Promise<string> {
    if (!this.status) return "";
    await this.#ended;
    return this.#exports.rest.trim();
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
    this.#lastActive = performance.now();
    this.#lastInput = -Infinity;
    this.#interrupted = this.#withdrawn = false;
    const lines = this.script.commandLines(command, ++this.#id, this.#last);
    this.#reportLineLength = lines.length - 1 -
      lines.lastIndexOf("\n", lines.length - 2);
    this.#control.write(lines);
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
    this.#control.write(this.script.reportLine(id));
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
    return { cwd: this.cwd, exports: await this.#exports.after(this.#last.id) };
  }

  /**
   * Whether the command waits for input: true, false, or null if the system cannot
   * tell and it looks as if it does. Call this from a timer, not during a chunk.
   */
  isAsking(capture: Capture): boolean | null {
    if (this.#interrupting || this.#isYoung()) return false;
    const quiet = this.session.quietSince(this.#lastActive);
    const isRaw = ask(() => this.child.pty.termios.ICANON) === false;
    const isAnswering = performance.now() - this.#lastInput < ANSWER_MS;
    if (isRaw && isAnswering && quiet < QUIET_MS) return false;
    const waiting = this.session.waitingForInput();
    if (waiting !== null) return waiting;
    if (quiet < SILENCE_MS) return false;
    // Silence alone would also be a compiler's, or sleep's.
    return capture.endsMidLine || isRaw ? null : false;
  }

  /** Ends the command as Ctrl-C does, and by force if that fails. */
  interrupt(): Promise<void> {
    return this.#interrupting ??= this.#interrupt()
      .finally(() => this.#interrupting = undefined);
  }

  /** Hangs up on the shell and its jobs, and waits for the shell to end. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#disposal ??= this.#dispose();
  }

  async #dispose(): Promise<void> {
    this.#children.hangUp();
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
    if (text.length >= BURST_LENGTH) this.#lastActive = performance.now();
    if (output === "") return;
    if (this.#listener) this.#listener.onOutput(output);
    else (this.#between ??= this.createCapture()).write(output);
  }

  #finish(report: Report): void {
    // After an interrupt, the shell may report twice.
    if (report.id !== this.#id || this.#last.id === report.id) return;
    if (!this.#listener) report.code = this.#last.code;
    else if (this.#withdrawn) report.code = 130;
    else if (this.#interrupted) {
      report.code = this.script.interruptedCode(report.code);
    }
    // A command may have unset PWD, or used the name for something else.
    if (!report.cwd.startsWith("/")) report.cwd = this.cwd;
    this.#last = report;
    this.#end(report.code);
  }

  #end(code: number): void {
    const listener = this.#listener;
    this.#listener = undefined;
    const { lastBackground } = this.#last;
    listener?.onEnd(
      code,
      this.status ? undefined : this.#children.check(lastBackground),
    );
  }

  async #awaitExit(): Promise<void> {
    await this.session.feed.finish();
    this.settle();
    // The last list of exports may still be unread, or an error in place of the first.
    await this.#exports.after(this.#last.id || (EXPORTS_ON_PIPE ? 1 : 0));
    await this.#exports.close();
    this.#control.close();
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
    const { input = 0, unwritten = 0 } = ask(() => this.#control.queues) ?? {};
    this.#withdrawn = input + unwritten > this.#reportLineLength;
    for (const [attempt, signal] of INTERRUPTS.entries()) {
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
      else this.#children.signalGroup(group, signal);
      const discard = this.#withdrawn && attempt > 0 ? DISCARD_LINE : "";
      this.#control.write(discard + this.script.recoveryLines(this.#id));
      await feed.until(hasEnded, { timeout: INTERRUPT_MS });
      // After `exec`, there is no shell to spare.
      if (!hasEnded() && this.#wasReplaced()) child.kill("SIGHUP");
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
    return performance.now() - this.#lastActive < YOUNG_MS;
  }

  /** The shell's own process, if it has the terminal. */
  #inForeground(): Pty["foregroundProcess"] {
    const { pty, pid } = this.child;
    if (ask(() => pty.foregroundGroup) !== pid) return null;
    const process = ask(() => pty.foregroundProcess);
    return process?.pid === pid ? process : null;
  }
}
