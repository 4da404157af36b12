import { isatty } from "../../ffi/calls/terminal.ts";
import { signalNumber } from "../../ffi/calls/process.ts";
import { ErrnoError } from "../../ffi/libc/errno.ts";
import type { WindowSize } from "../../ffi/structs/winsize.ts";
import {
  attempt,
  delivered,
  ignoreRejection,
  unlessClosed,
} from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import type { Pty, PtyProcess } from "../pty.ts";
import { HostTerminal, type HostTerminalState } from "./host_terminal.ts";
import { JobLink } from "./job.ts";
import type { SharedKeyboard } from "./keyboard.ts";
import { isPiped } from "./stdio.ts";

/** Options for {@linkcode relay}. */
export interface RelayOptions {
  /**
   * Whether to resize the child's pty when this process's terminal is resized.
   *
   * @default {true}
   */
  followSize?: boolean;
  /**
   * Whether to forward SIGHUP, SIGINT, SIGQUIT and SIGTERM to the child, and to
   * stop and continue with it. A child that is still running five seconds after
   * a signal is disposed of, and its status reports that signal.
   *
   * Otherwise those signals end this process, and the child receives SIGHUP.
   *
   * @default {false}
   */
  forwardSignals?: boolean;
  /** Called with each chunk of the child's output, before it is written to stdout. */
  onOutput?(chunk: Uint8Array): void;
  /** Called with each chunk of stdin, before it is written to the pty. */
  onInput?(chunk: Uint8Array): void;
  /**
   * Called just before each write to the pty, with the exact bytes. For piped
   * input they include the `VLNEXT` and `VEOF` characters that the relay adds.
   */
  onWrite?(bytes: Uint8Array): void;
  /** Called after the child's pty is resized to follow this process's terminal. */
  onResize?(size: WindowSize): void;
  /** Called on SIGHUP, SIGINT, SIGQUIT or SIGTERM, before it is forwarded or raised again. */
  onSignal?(signal: Deno.Signal): void;
}

/** How long a child has to exit after a signal: half of what `docker stop` allows. */
const FORWARD_GRACE_MS = 5000;
/**
 * Long enough for a child that has finished writing to exit with its own code,
 * and for a signal that is raised again to end this process first.
 */
const SHORT_GRACE_MS = 200;

/**
 * Attaches a child to this process's stdin and stdout, as script(1) does.
 *
 * A terminal is put in raw mode, and is restored however the process ends. It is
 * not touched while this job is in the background, or in a pipeline until the
 * child wants input. Input from a pipe or file reaches the child unchanged,
 * followed by EOF. If stdout closes or the terminal hangs up, the child is
 * disposed of.
 *
 * @example Run a program on a pty, and keep a copy of its output
 * ```ts
 * import { HostTerminal, relay, spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("ls", { size: HostTerminal.size ?? undefined });
 * const log: Uint8Array[] = [];
 * const { code } = await relay(child, { onOutput: (chunk) => log.push(chunk) });
 * ```
 *
 * @param child A child from `spawn`, whose output nothing else is reading.
 * @param options Signal forwarding, resizing, and callbacks for the traffic.
 * @returns The child's status, once it has exited and all its output is written.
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
  /** The first fatal signal that this process received. */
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
      terminal.onResize((size) => this.#resizeChild(size));
      this.#resizeChild(HostTerminal.size);
    }
    terminal.onHangUp(() => this.#hangUpIn(SHORT_GRACE_MS));
    ignoreRejection(child.status.finally(() => this.#ended.abort()));
    // Only pipelines need this module. Loading it late keeps the library's import fast.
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
      // After a signal, keep reading, so that onOutput receives the last output.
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
      for (
        let next;
        !(next = await reader.read().catch(rethrowAsStdinError)).done;
      ) {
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
    await Promise.race([
      copy(),
      aborted.then(() => ignoreRejection(reader.cancel())),
    ]);
  }

  #resizeChild(size: WindowSize | null): void {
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
    // The shell has drawn on the screen. SIGWINCH makes the program redraw.
    const { pty } = this.#child;
    unlessClosed(() => attempt(() => pty.signalForeground("SIGWINCH")));
  }

  /** Hangs up after `ms`, unless a hang-up is already scheduled. */
  #hangUpIn(ms: number): void {
    if (this.#hangUpTimer.isSet) return;
    this.#hangUpTimer.set(() => {
      // If the child exited with no signal, its last output may still be read.
      if (this.#signal || !this.#ended.signal.aborted) this.#hangUp();
    }, ms);
  }

  #hangUp(): Promise<void> {
    if (this.#signal) {
      this.#outlivedSignal = !this.#ended.signal.aborted;
      // A stalled stdout must not keep this process from exiting.
      this.#terminal.close();
    }
    this.#hungUp.resolve(this.#child[Symbol.asyncDispose]());
    return ignoreRejection(this.#hungUp.promise);
  }
}

/** Returns whether the size changed. */
function resize(pty: Pty, size: WindowSize): boolean {
  if (JSON.stringify(pty.size) === JSON.stringify(size)) return false;
  pty.resize(size);
  return true;
}

function rethrowAsStdinError(error: unknown): never {
  if (!(error instanceof ErrnoError)) throw error;
  throw new ErrnoError("read", error.errno, { action: "read stdin" });
}
