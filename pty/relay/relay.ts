import { isatty } from "../../ffi/calls/terminal.ts";
import { signalNumber } from "../../ffi/calls/process.ts";
import { ErrnoError } from "../../ffi/libc/errno.ts";
import type { WindowSize } from "../../ffi/structs/winsize.ts";
import { attempt } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import { optional } from "../io/sink.ts";
import type { Pty, PtyProcess } from "../pty.ts";
import { HostTerminal, type HostTerminalState } from "./host_terminal.ts";
import { JobLink, unlessClosed } from "./job.ts";
import type { SharedKeyboard } from "./keyboard.ts";
import { isPiped } from "./stdio.ts";

/** Options for {@linkcode relay}. */
export interface RelayOptions {
  /** Whether the child's window follows this terminal's size, as by default. */
  followSize?: boolean;
  /**
   * Whether the child stands in for this process. SIGHUP, SIGINT, SIGQUIT and
   * SIGTERM are passed on to it, and when either stops so does the other. If it
   * is still running five seconds after a signal it is disposed of, and the
   * status is that of a death by the signal.
   *
   * By default those signals end this process, and the child is hung up on.
   */
  forwardSignals?: boolean;
  /** Called with each chunk of the child's output, before it is shown. */
  onOutput?(chunk: Uint8Array): void;
  /** Called with each chunk of stdin, before it is typed. */
  onInput?(chunk: Uint8Array): void;
  /**
   * Called with the bytes of each write to the pty, just before it. For piped
   * input they include what quotes a control character, and end of file.
   */
  onWrite?(bytes: Uint8Array): void;
  /** Called after the child's window has followed this one to a new size. */
  onResize?(size: WindowSize): void;
  /** Called with each of those four signals, before it is passed on or raised again. */
  onSignal?(signal: Deno.Signal): void;
}

/** How long a child may take over a signal. It is half of what `docker stop` allows. */
const FORWARD_GRACE_MS = 5000;
/**
 * Long enough for a child that has written its last to exit with its own code,
 * and for a signal that is raised again to end the process first.
 */
const SHORT_GRACE_MS = 200;

/**
 * Attaches `child` to this process's stdin and stdout until it has ended and
 * its output is shown, and gives its status.
 *
 * A terminal is raw meanwhile, the child's window follows its size, and it is
 * given back on every way out. It is left alone in the background, and in a
 * pipeline until the child wants keys. Input from a pipe or file arrives as it
 * is, and then end of file. If stdout closes or the terminal hangs up, the child
 * is disposed of.
 *
 * ```ts ignore
 * import { HostTerminal, relay, spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("vim", {
 *   size: HostTerminal.size ?? undefined,
 *   env: { TERM: Deno.env.get("TERM") ?? "xterm" },
 * });
 * await relay(child);
 * ```
 */
export async function relay(
  child: PtyProcess,
  options: RelayOptions = {},
): Promise<Deno.CommandStatus> {
  using session = new Relay(child, options);
  return await session.run();
}

class Relay implements Disposable {
  readonly #child: PtyProcess;
  readonly #options: RelayOptions;
  readonly #terminal: HostTerminal;
  readonly #job: JobLink | undefined;
  /** Whether a later stage of a pipeline may want the keyboard. */
  readonly #lazy = isatty(0) && isPiped(1);
  /** Aborts when the child ends. */
  readonly #ended = new AbortController();
  readonly #hungUp = Promise.withResolvers<void>();
  #keyboard: SharedKeyboard | undefined;
  readonly #hangUpTimer = new Timer();
  /** The first fatal signal that this process got. */
  #signal: Deno.Signal | undefined;
  #outlivedSignal = false;

  constructor(child: PtyProcess, options: RelayOptions) {
    this.#child = child;
    this.#options = options;
    this.#terminal = HostTerminal.open({
      undoModes: true,
      containReplies: true,
      lazy: this.#lazy,
      closeOnSignal: !options.forwardSignals,
      onSignal: (signal) => this.#onSignal(signal),
      onStateChange: (state) => this.#onStateChange(state),
    });
    if (options.forwardSignals) this.#job = new JobLink(child, this.#terminal);
  }

  async run(): Promise<Deno.CommandStatus> {
    const child = this.#child;
    const terminal = this.#terminal;
    if (this.#options.followSize ?? true) {
      terminal.onResize((size) => this.#follow(size));
      this.#follow(HostTerminal.size);
    }
    terminal.onHangUp(() => this.#hangUpIn(SHORT_GRACE_MS));
    optional(child.status.finally(() => this.#ended.abort()));
    // What only pipes need is loaded late, to keep importing the library quick.
    if (this.#lazy) {
      const { SharedKeyboard } = await import("./keyboard.ts");
      this.#keyboard = new SharedKeyboard(terminal, child.pty);
    }

    const [status] = await Promise.all([
      child.status,
      this.#forwardInput(),
      this.#forwardOutput(),
    ]);
    const signal = this.#signal;
    if (signal && !this.#job) await this.#hungUp.promise;
    if (signal && this.#job && this.#outlivedSignal) {
      return { success: false, code: 128 + signalNumber(signal), signal };
    }
    // A child that exits by itself may mean to leave a mode set, as tput does.
    // A higher code is a signal, or a shell's report of one.
    if (status.code < 128) terminal.keepModes();
    else if (!signal) await terminal[Symbol.asyncDispose]();
    return status;
  }

  [Symbol.dispose](): void {
    this.#ended.abort();
    this.#hangUpTimer.clear();
    this.#keyboard?.[Symbol.dispose]();
    this.#job?.[Symbol.dispose]();
    this.#terminal.close();
  }

  async #forwardOutput(): Promise<void> {
    let shown = true;
    for await (const chunk of this.#child.readable) {
      this.#options.onOutput?.(chunk);
      this.#keyboard?.beforeOutput();
      shown &&= await delivered(this.#terminal.write(chunk));
      // A child that is acting on a signal is heard out, for onOutput's sake.
      if (!shown && this.#signal === undefined) return this.#hangUp();
    }
  }

  async #forwardInput(): Promise<void> {
    const { pty } = this.#child;
    const { signal } = this.#ended;
    const type = (bytes: Uint8Array): Promise<void> => {
      this.#options.onWrite?.(bytes);
      return pty.write(bytes);
    };
    const piped = this.#terminal.inputIsTerminal
      ? null
      : new (await import("./piped_input.ts")).PipedInput(pty, {
        signal,
        type,
      });
    if (signal.aborted) return;
    const reader = this.#terminal.readable.getReader();
    const copy = async (): Promise<void> => {
      for (let next; !(next = await reader.read().catch(blameStdin)).done;) {
        this.#options.onInput?.(next.value);
        await delivered(piped?.write(next.value) ?? type(next.value));
      }
      if (piped) await delivered(piped.end());
      else if (!signal.aborted) this.#hangUpIn(SHORT_GRACE_MS);
    };
    // A write can outlast the child, if a grandchild holds the slave.
    const aborted = new Promise((done) =>
      signal.addEventListener("abort", done)
    );
    await Promise.race([copy(), aborted.then(() => optional(reader.cancel()))]);
  }

  #follow(size: WindowSize | null): void {
    if (size && unlessClosed(() => resize(this.#child.pty, size))) {
      this.#options.onResize?.(size);
    }
  }

  #onSignal(signal: Deno.Signal): void {
    this.#options.onSignal?.(signal);
    this.#job?.forward(signal);
    if (this.#signal) return;
    this.#signal = signal;
    this.#hangUpTimer.clear();
    this.#hangUpIn(this.#job ? FORWARD_GRACE_MS : SHORT_GRACE_MS);
  }

  #onStateChange(state: HostTerminalState): void {
    this.#job?.mirror(state);
    if (state !== "taken" || !this.#terminal.outputIsTerminal) return;
    // The shell has had the screen, and this is what makes a program redraw.
    const { pty } = this.#child;
    unlessClosed(() => attempt(() => pty.signalForeground("SIGWINCH")));
  }

  /** Hangs up after `ms`, unless a time is set already. */
  #hangUpIn(ms: number): void {
    if (this.#hangUpTimer.isSet) return;
    this.#hangUpTimer.set(() => {
      // Without a signal, what is left of its output may still find a reader.
      if (this.#signal || !this.#ended.signal.aborted) this.#hangUp();
    }, ms);
  }

  #hangUp(): Promise<void> {
    if (this.#signal) {
      this.#outlivedSignal = !this.#ended.signal.aborted;
      // A stdout that no one reads must not keep this process from ending.
      this.#terminal.close();
    }
    this.#hungUp.resolve(this.#child[Symbol.asyncDispose]());
    return optional(this.#hungUp.promise);
  }
}

/** Gives whether the size changed. */
function resize(pty: Pty, size: WindowSize): boolean {
  if (JSON.stringify(pty.size) === JSON.stringify(size)) return false;
  pty.resize(size);
  return true;
}

function blameStdin(error: unknown): never {
  if (!(error instanceof ErrnoError)) throw error;
  throw new ErrnoError("read", error.errno, { action: "read stdin" });
}

/** Gives false if a write failed because the other side has gone. */
async function delivered(write: Promise<void>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    const gone = error instanceof Deno.errors.BrokenPipe ||
      error instanceof Deno.errors.BadResource;
    if (gone) return false;
    throw error;
  }
}
