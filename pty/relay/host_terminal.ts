import { kill } from "../../ffi/calls/process.ts";
import { isatty, tcflush, tcgetwinsize } from "../../ffi/calls/terminal.ts";
import { platform } from "../../ffi/platform/current.ts";
import type { WindowSize } from "../../ffi/structs/winsize.ts";
import { attempt, ignoreRejection } from "../../internal/attempt.ts";
import { Listeners } from "../../internal/listeners.ts";
import { delay, Timer } from "../../internal/timer.ts";
import { callback, oneOf, toBytes } from "../../internal/validate.ts";
import type { Channel } from "../io/channel.ts";
import { guardProcess, jobPosition, stop } from "./guard.ts";
import { HostOutput } from "./host_output.ts";
import { RawMode } from "./raw_mode.ts";
import { awaitReplies } from "./replies.ts";
import { isReadable, openStdio, PausableReader } from "./stdio.ts";

/**
 * The state of a {@linkcode HostTerminal}. The terminal is in raw mode, and is
 * read, only in the `"taken"` state.
 *
 * - `"idle"`: waiting for a call of {@linkcode HostTerminal.take}.
 * - `"background"`: waiting for the shell to put this job in the foreground.
 * - `"taken"`: in use.
 * - `"stopped"`: the terminal is restored, and the process is about to stop.
 * - `"closed"`: the terminal is restored, and will not be taken again.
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
   * Written to the terminal each time that it is taken, such as a switch to the
   * alternate screen. With this option, writes wait while it is not taken.
   */
  enter?: string;
  /** Returns what to write to the terminal each time that it is restored. */
  leave?(): string;
  /**
   * Whether restoring the terminal undoes the modes that writes have left set:
   * the alternate screen, a hidden cursor, mouse reports, keyboard protocols,
   * colors and the like. They are set again when it is taken again.
   *
   * @default {false}
   */
  undoModes?: boolean;
  /**
   * Whether restoring the terminal discards unread input, so that it does not
   * reach the shell. If a query was written, this first waits up to a second for
   * the reply.
   *
   * @default {false}
   */
  discardInput?: boolean;
  /**
   * Whether to keep the terminal's replies from reaching the shell. Queries are
   * removed from the output while the terminal is not being read, and restoring
   * it waits up to a second for outstanding replies.
   *
   * @default {false}
   */
  containReplies?: boolean;
  /**
   * Whether to wait for {@linkcode HostTerminal.take} before using the terminal,
   * at the start and after each stop.
   *
   * @default {false}
   */
  lazy?: boolean;
  /**
   * The source of input. `"terminal"` reads the terminal that stdout writes to,
   * which leaves stdin free for data. If stdout is not a terminal, it is empty.
   *
   * @default {"stdin"}
   */
  input?: "stdin" | "terminal";
  /**
   * Whether SIGHUP, SIGINT, SIGQUIT and SIGTERM close this. The signal is then
   * raised again, and ends the process unless the program listens for it. A
   * stalled terminal delays that for up to ten seconds, or until a second signal.
   *
   * @default {true}
   */
  closeOnSignal?: boolean;
  /** Called with each of those signals, after closing. An ignored signal stays ignored. */
  onSignal?(signal: Deno.Signal): void;
  /** Called with each new state, from the first change after `open` returns. */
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
 * This process's stdin and stdout, for a relay or a full-screen program.
 *
 * A terminal is put in raw mode. It is restored on {@linkcode HostTerminal.close},
 * `Deno.exit`, an uncaught error, a fatal signal or a stop. In the background it is
 * not touched until the shell's `fg`. Unlike a read of `Deno.stdin`, a read here
 * can be cancelled without a keystroke. Pipes and files work too.
 *
 * @example Wait up to a second for a key
 * ```ts
 * import { HostTerminal } from "@ptyscope/pty";
 *
 * await using terminal = HostTerminal.open();
 * await terminal.write("Press any key\r\n");
 * AbortSignal.timeout(1000).onabort = () => terminal.close();
 * const { value: key } = await terminal.readable.getReader().read();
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

  /** @ignore */
  private constructor(options: HostTerminalOptions) {
    this.#options = options;
    const { input = "stdin" } = options;
    const fd = oneOf("input", input, ["stdin", "terminal"]) === "stdin" ? 0 : 1;
    const usable = fd === 0 ? isReadable(0) : this.outputIsTerminal;
    this.inputIsTerminal = usable && isatty(fd);
    this.#input = openStdio(usable ? fd : undefined, "stdin");
    this.#keys = new PausableReader(
      this.#input.reader,
      (chunk) => this.#output.onInput(chunk),
    );
    try {
      this.#output = new HostOutput(options);
    } catch (error) {
      this.#input.close();
      throw error;
    }
  }

  /**
   * Takes over stdin and stdout. Open only one at a time.
   *
   * @param options What to write, undo and discard when the terminal changes hands.
   * @returns The open terminal, to be closed or disposed of.
   */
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

  /** The size of this process's terminal, or null if there is none or its size is 0. */
  static get size(): WindowSize | null {
    for (const fd of [1, 0, 2]) {
      const size = isatty(fd) ? attempt(() => tcgetwinsize(fd)) : undefined;
      if (size && size.columns > 0 && size.rows > 0) return size;
    }
    return null;
  }

  /** Whether the terminal is in use, and if not, why. */
  get state(): HostTerminalState {
    return this.#state;
  }

  /** The input. The stream ends when this is closed or the terminal hangs up. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return (this.inputIsTerminal ? this.#keys : this.#input.reader).stream;
  }

  /**
   * Writes to stdout, in the order of the calls. It need not be awaited.
   *
   * @param data Bytes, or text to encode as UTF-8.
   * @returns A promise that resolves when the kernel has accepted all of `data`. It
   * rejects with `BrokenPipe` after a hang-up, and `BadResource` after a close.
   */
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
   * Does what Ctrl-Z does outside raw mode: restores the terminal, stops this
   * process's job, and returns when the shell continues the job. It returns at
   * once if no shell could do that, and does nothing without a controlling terminal.
   */
  suspend(): void {
    if ([0, 1, 2].some(jobPosition)) this.#stop("job");
  }

  /** Exempts the screen modes that are set now from the `undoModes` option. */
  keepModes(): void {
    this.#output.keepModes();
  }

  /**
   * Listens for changes of the terminal's size.
   *
   * @param listener Called with each new size, and when the terminal is taken again.
   * @returns A handle that removes the listener when it is disposed of.
   */
  onResize(listener: (size: WindowSize) => void): Disposable {
    return this.#resizes.add(listener);
  }

  /**
   * Listens for stdout to lose its last reader, even if nothing is written. A
   * listener keeps Deno alive until it is called or removed, or this is closed.
   *
   * @param listener Called once, when the terminal hangs up or the pipe closes.
   * @returns A handle that removes the listener when it is disposed of.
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

  /**
   * Restores the terminal now. Writes that are still waiting reject. If the terminal
   * accepts no output for half a second, its screen modes are left as they are.
   */
  close(): void {
    if (this.#state === "closed") return;
    try {
      this.#release("closed");
    } finally {
      this.#input.close();
      this.#output.channel.close();
      this.#unguard?.();
      this.#wake();
      if (this.#signal) this.#raise(this.#signal);
    }
  }

  /** Calls {@linkcode HostTerminal.close}. */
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
    const close = (signal: Deno.Signal): void => this.#closeForSignal(signal);
    const report = (signal: Deno.Signal): void => onSignal?.(signal);
    this.#unguard = guardProcess({
      signalled: !closeOnSignal ? report : usesTerminal ? close : undefined,
      stopping: () => this.#stop("process"),
      // After SIGSTOP, which cannot be caught, the shell has had the terminal.
      continued: () =>
        this.#state === "idle" ? this.#resized() : this.#retake(),
      resized: () => this.#resized(),
      exiting: () => this.#release("idle"),
      survived: () => this.#options.lazy || this.#retake(),
    });
  }

  /** Moves to `"taken"`, or to `"background"` until that is allowed. */
  #take(): void {
    if (this.#state === "closed") return;
    this.#pollTimer.clear();
    const position = this.#position();
    // A job that has outlived its shell can never take the terminal again.
    if (position === null && this.#state === "background") return;
    if (position === "background") {
      if (this.#state === "taken") this.#release("background");
      else this.#moveTo("background");
      this.#pollTimer.set(() => this.#retake(), FOREGROUND_POLL_MS);
      return;
    }
    // A terminal that has hung up has no modes, and a read reports the hang-up.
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
    // Only the foreground job receives SIGWINCH.
    if (this.#state === "taken") this.#resized();
  }

  #stop(target: "process" | "job"): void {
    if (this.#state === "closed") return;
    this.#release("stopped");
    stop(target);
    // A listener may have closed it.
    if (this.state === "closed") return;
    if (this.#options.lazy) this.#moveTo("idle");
    else this.#retake();
  }

  #release(next: HostTerminalState): void {
    const wasTaken = this.#state === "taken";
    this.#pollTimer.clear();
    // Reading the terminal from the background would stop the process.
    this.#keys.pause();
    const due = this.#output.repliesAreDue;
    try {
      this.#output.finish();
      if (wasTaken) this.#output.writeNow(this.#options.leave?.());
    } finally {
      if (
        wasTaken && this.inputIsTerminal && this.#position() !== "background"
      ) {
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

  #position(): ReturnType<typeof jobPosition> {
    return jobPosition(this.inputIsTerminal ? this.#input.fd! : 1);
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
