import { kill } from "../../ffi/calls/process.ts";
import { isatty, tcflush, tcgetwinsize } from "../../ffi/calls/terminal.ts";
import { platform } from "../../ffi/platform/current.ts";
import type { WindowSize } from "../../ffi/structs/winsize.ts";
import { attempt, ignoreRejection } from "../../internal/attempt.ts";
import { Listeners } from "../../internal/listeners.ts";
import { delay, Timer } from "../../internal/timer.ts";
import { callback, oneOf, toBytes } from "../../internal/validate.ts";
import type { Channel } from "../io/channel.ts";
import { guardProcess, placeOn, stop } from "./guard.ts";
import { HostOutput } from "./host_output.ts";
import { RawMode } from "./raw_mode.ts";
import { awaitReplies } from "./replies.ts";
import { borrow, isReadable, PausableReader } from "./stdio.ts";

/**
 * What a {@linkcode HostTerminal} is doing with the terminal. Only when it is
 * `"taken"` is the terminal raw, and read.
 *
 * - `"idle"`: leaving it alone, until {@linkcode HostTerminal.take} is called.
 * - `"background"`: waiting for the shell to put this job in the foreground.
 * - `"taken"`: using it.
 * - `"stopped"`: it has been given back, and the process is about to stop.
 * - `"closed"`: it has been given back for good.
 */
export type HostTerminalState =
  | "idle"
  | "background"
  | "taken"
  | "stopped"
  | "closed";

/** Options for {@linkcode HostTerminal.open}. */
export interface HostTerminalOptions {
  /**
   * Written to a terminal each time that it is taken, such as a switch to the
   * alternate screen. With this, writes wait while it is not taken.
   */
  enter?: string;
  /** Gives what to write to a terminal on giving it back, on every way out. */
  leave?(): string;
  /**
   * On giving a terminal back, undo the screen modes that writes have left set:
   * the alternate screen, a hidden cursor, mouse reports, colours and the like.
   * They are set again when it is taken again.
   */
  undoModes?: boolean;
  /**
   * On giving a terminal back, discard unread input, so that the shell does not
   * get it. If a write asked the terminal something, this first waits up to a
   * second for the answer.
   */
  discardInput?: boolean;
  /**
   * Keep the terminal's replies from the shell. While its input is not being
   * read, questions to it are left out of what is written. On giving it back,
   * wait up to a second for answers that are still due.
   */
  containReplies?: boolean;
  /**
   * Leave the terminal alone until {@linkcode HostTerminal.take} is called, at
   * the start and after each stop.
   */
  lazy?: boolean;
  /**
   * Where input comes from: stdin, by default, or the terminal that stdout is,
   * which leaves stdin free for data. If stdout is no terminal, there is none.
   */
  input?: "stdin" | "terminal";
  /**
   * Whether SIGHUP, SIGINT, SIGQUIT and SIGTERM close it, as by default. The
   * signal is then raised again, and ends the process unless that has a listener.
   */
  closeOnSignal?: boolean;
  /** Called with each of those signals, after any closing. One that is ignored stays so. */
  onSignal?(signal: Deno.Signal): void;
  /** Called with each new state, from the first change after it is opened. */
  onStateChange?(state: HostTerminalState): void;
}

const { TCIFLUSH } = platform.constants;
/** A shell sends no signal when it brings a running job to the foreground. */
const FOREGROUND_POLL_MS = 50;
const STALL_POLL_MS = 10;
/** How long a stalled terminal may delay a fatal signal. */
const SIGNAL_STALL_MS = 10_000;
/** Deno acts on a signal in another thread, so the process takes a moment to end. */
const SIGNAL_DELIVERY_MS = 500;

/**
 * This process's own stdin and stdout, taken over for a relay or a full-screen
 * program. A terminal is put in raw mode, and is given back as it was on
 * {@linkcode HostTerminal.close}, `Deno.exit`, an uncaught error, a fatal signal
 * or a stop. In the background it is left alone, until the shell's `fg`. Unlike
 * a read of `Deno.stdin`, a read here can be ended without a keystroke. It also
 * works on pipes and files.
 *
 * ```ts ignore
 * import { HostTerminal } from "@ptyscope/pty";
 *
 * using terminal = HostTerminal.open();
 * await terminal.write("Press any key\r\n");
 * await terminal.readable.getReader().read();
 * ```
 */
export class HostTerminal implements Disposable, AsyncDisposable {
  /** Whether input comes from a terminal. */
  readonly inputIsTerminal: boolean;
  /** Whether stdout is a terminal. */
  readonly outputIsTerminal: boolean = isatty(1);
  readonly #options: HostTerminalOptions;
  readonly #input: Channel;
  readonly #output: HostOutput;
  readonly #rawMode = new RawMode({ keepOutput: !this.outputIsTerminal });
  readonly #resizes = new Listeners<WindowSize>();
  readonly #changes = new Listeners<HostTerminalState>();
  readonly #hangUps = new Listeners<void>(() =>
    this.#output.channel.onHangUp(undefined)
  );
  readonly #keys: PausableReader;
  /** The writes that are waiting for the terminal to be taken. */
  readonly #waiting: (() => void)[] = [];
  #state: HostTerminalState = "idle";
  readonly #pollTimer = new Timer();
  #unguard: (() => void) | undefined;
  /** Set once a close has begun to wait for a stalled terminal. */
  #closing: Promise<void> | undefined;
  /** The fatal signal to raise again once this is closed. */
  #signal: Deno.Signal | undefined;

  private constructor(options: HostTerminalOptions) {
    this.#options = options;
    const { input = "stdin" } = options;
    const fd = oneOf("input", input, ["stdin", "terminal"]) === "stdin" ? 0 : 1;
    const usable = fd === 0 ? isReadable(0) : this.outputIsTerminal;
    this.inputIsTerminal = usable && isatty(fd);
    this.#input = borrow(usable ? fd : undefined, "stdin");
    this.#keys = new PausableReader(
      this.#input.reader,
      (chunk) => this.#output.heard(chunk),
    );
    try {
      this.#output = new HostOutput(options);
    } catch (error) {
      this.#input.close();
      throw error;
    }
  }

  /** Takes stdin and stdout over. Only one should be open at a time. */
  static open(options: HostTerminalOptions = {}): HostTerminal {
    const terminal = new HostTerminal(options);
    try {
      terminal.#guard();
      if (!options.lazy) terminal.#take();
      if (options.onStateChange) terminal.#changes.add(options.onStateChange);
    } catch (error) {
      terminal.close();
      throw error;
    }
    return terminal;
  }

  /** The size of this process's terminal, or null if it has none or it is unset. */
  static get size(): WindowSize | null {
    for (const fd of [1, 0, 2]) {
      const size = isatty(fd) ? attempt(() => tcgetwinsize(fd)) : undefined;
      if (size && size.columns > 0 && size.rows > 0) return size;
    }
    return null;
  }

  /** What it is doing with the terminal. */
  get state(): HostTerminalState {
    return this.#state;
  }

  /** The bytes of input. It ends when this is closed or the terminal hangs up. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return (this.inputIsTerminal ? this.#keys : this.#input.reader).stream;
  }

  /** Writes to stdout. It behaves as `Pty.write` does. */
  write(data: Uint8Array | string): Promise<void> {
    if (this.#holdsWrites) {
      const copy = new Uint8Array(toBytes(data));
      return ignoreRejection(
        new Promise((done) => this.#waiting.push(() => done(this.write(copy)))),
      );
    }
    const isRead = this.inputIsTerminal && this.#state === "taken";
    return this.#output.write(data, { isRead });
  }

  /** With the `lazy` option, takes the terminal as soon as this job is in the foreground. */
  take(): void {
    if (this.#state === "idle") this.#retake();
  }

  /**
   * Does what Ctrl-Z would if the terminal were not raw: gives it back, stops
   * this process's job, and returns when the shell continues that. If there is no
   * shell to do so it returns at once, and with no controlling terminal it does
   * nothing.
   */
  suspend(): void {
    if ([0, 1, 2].some(placeOn)) this.#stop("job");
  }

  /** Exempts the screen modes that are set now from the `undoModes` option. */
  keepModes(): void {
    this.#output.keepModes();
  }

  /**
   * Calls `listener` with each new size, and whenever the terminal is taken
   * again, until the result is disposed of.
   */
  onResize(listener: (size: WindowSize) => void): Disposable {
    return this.#resizes.add(listener);
  }

  /**
   * Calls `listener` once no one is left to read stdout, even if nothing is
   * written. It keeps Deno alive until then, or until this is closed.
   */
  onHangUp(listener: () => void): Disposable {
    callback("listener", listener);
    const entry = this.#hangUps.add(() => {
      entry[Symbol.dispose]();
      listener();
    });
    this.#output.channel.onHangUp(() => this.#hangUps.emit());
    return entry;
  }

  /** Gives the terminal back. Writes that are still waiting reject. */
  close(): void {
    if (this.#state === "closed") return;
    try {
      this.#giveBack("closed");
    } finally {
      this.#input.close();
      this.#output.channel.close();
      this.#unguard?.();
      this.#wake();
      if (this.#signal) this.#raise(this.#signal);
    }
  }

  /** Closes it. */
  [Symbol.dispose](): void {
    this.close();
  }

  /**
   * Waits until the terminal has room for output, and then closes. Use it with
   * `await using`, so that a terminal that has stalled is still restored. Ctrl-C
   * or another fatal signal ends the wait.
   */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#closeWhenWritable();
    // The signal that was raised again must be what ends the process.
    if (this.#signal) await delay(SIGNAL_DELIVERY_MS);
  }

  get #holdsWrites(): boolean {
    if (this.#state === "closed") return false;
    if (this.#closing) return true;
    return this.#state !== "taken" && this.outputIsTerminal &&
      Boolean(this.#options.enter);
  }

  get #isStalled(): boolean {
    return this.#state === "taken" && this.#output.isStalled;
  }

  /** Closes at once, unless the terminal is stalled. */
  #closeWhenWritable(timeout = Infinity): Promise<void> | void {
    if (!this.#isStalled) return this.close();
    return this.#closing ??= (async () => {
      const deadline = performance.now() + timeout;
      this.#keys.pause();
      this.#output.dropQueued();
      if (this.inputIsTerminal) {
        attempt(() => this.#rawMode.restoreSignals(this.#input.fd!));
      }
      while (this.#isStalled && performance.now() < deadline) {
        await delay(STALL_POLL_MS);
      }
      this.close();
    })();
  }

  #closeForSignal(signal: Deno.Signal): void {
    this.#signal = signal;
    if (this.#closing) this.close();
    else this.#closeWhenWritable(SIGNAL_STALL_MS);
  }

  #raise(signal: Deno.Signal): void {
    this.#options.onSignal?.(signal);
    kill(Deno.pid, signal);
  }

  #guard(): void {
    const { closeOnSignal = true, onSignal } = this.#options;
    const hasTerminal = [0, 1, 2].some((fd) => isatty(fd));
    if (!hasTerminal && closeOnSignal) return;
    const usesTerminal = this.inputIsTerminal || this.outputIsTerminal;
    const die = (signal: Deno.Signal): void => this.#closeForSignal(signal);
    const pass = (signal: Deno.Signal): void => onSignal?.(signal);
    this.#unguard = guardProcess({
      signalled: !closeOnSignal ? pass : usesTerminal ? die : undefined,
      stopping: () => this.#stop("process"),
      // After SIGSTOP, which cannot be heard, the shell has had the terminal.
      continued: () =>
        this.#state === "idle" ? this.#resized() : this.#retake(),
      resized: () => this.#resized(),
      ending: () => this.#giveBack("idle"),
      survived: () => this.#options.lazy || this.#retake(),
    });
  }

  /** Moves to `"taken"`, or to `"background"` until that is allowed. */
  #take(): void {
    if (this.#state === "closed") return;
    this.#pollTimer.clear();
    const place = this.#place();
    // A job that has outlived its shell never has the terminal again.
    if (place === null && this.#state === "background") return;
    if (place === "background") {
      if (this.#state === "taken") this.#giveBack("background");
      else this.#moveTo("background");
      this.#pollTimer.set(() => this.#retake(), FOREGROUND_POLL_MS);
      return;
    }
    // A terminal that has hung up has no modes, and a read of it will say so.
    if (this.inputIsTerminal) attempt(() => this.#rawMode.set(this.#input.fd!));
    if (this.#state === "taken") return;
    this.#output.writeNow(this.#options.enter);
    const modes = this.#output.modesToRedo();
    this.#state = "taken";
    if (modes) this.write(modes);
    this.#wake();
    this.#changes.emit("taken");
  }

  #retake(): void {
    this.#take();
    // Only the foreground job is told of a new size.
    if (this.#state === "taken") this.#resized();
  }

  #stop(whom: "process" | "job"): void {
    if (this.#state === "closed") return;
    this.#giveBack("stopped");
    stop(whom);
    // A listener may have closed it.
    if (this.state === "closed") return;
    if (this.#options.lazy) this.#moveTo("idle");
    else this.#retake();
  }

  #giveBack(next: HostTerminalState): void {
    const wasTaken = this.#state === "taken";
    this.#pollTimer.clear();
    // Reading it from the background would stop the process.
    this.#keys.pause();
    const due = this.#output.repliesAreDue;
    try {
      this.#output.finish();
      if (wasTaken) this.#output.writeNow(this.#options.leave?.());
    } finally {
      if (wasTaken && this.inputIsTerminal && this.#place() !== "background") {
        attempt(() => this.#restoreInput(due));
      }
      this.#moveTo(next);
    }
  }

  #moveTo(state: HostTerminalState): void {
    if (state === this.#state) return;
    this.#state = state;
    this.#changes.emit(state);
  }

  #wake(): void {
    this.#keys.resume();
    for (const resume of this.#waiting.splice(0)) resume();
  }

  #place(): ReturnType<typeof placeOn> {
    return placeOn(this.inputIsTerminal ? this.#input.fd! : 1);
  }

  #resized(): void {
    const { size } = HostTerminal;
    if (size) this.#resizes.emit(size);
  }

  #restoreInput(repliesAreDue: boolean): void {
    const fd = this.#input.fd!;
    if (repliesAreDue) awaitReplies(fd, this.#output.channel.fd!);
    if (this.#options.discardInput) tcflush(fd, TCIFLUSH);
    this.#rawMode.restore(fd);
  }
}
