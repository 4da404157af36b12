import {
  isatty,
  tcgetattr,
  tcgetwinsize,
  tcsetattr,
} from "../../ffi/calls/terminal.ts";
import { Listeners } from "../../ffi/listeners.ts";
import { platform } from "../../ffi/platform/current.ts";
import { encode } from "../../ffi/strings.ts";
import type { Termios } from "../../ffi/termios.ts";
import { writeNow } from "../../ffi/wait/transfer.ts";
import type { WindowSize } from "../../ffi/winsize.ts";
import type { Channel } from "../io/channel.ts";
import { RAW } from "../modes.ts";
import { guardExit } from "./exit_guard.ts";
import { attempt, borrow } from "./stdio.ts";

/** Options for {@linkcode HostTerminal.open}. */
export interface HostTerminalOptions {
  /** Written to a terminal on taking it, such as a switch to the other screen. */
  enter?: string;
  /** Gives what to write to a terminal on giving it back, on every way out. */
  leave?(): string;
  /**
   * Called when SIGHUP, SIGINT, SIGQUIT or SIGTERM has made it close. The signal
   * is raised again afterwards, and ends the process unless that has a listener.
   */
  onSignal?(signal: Deno.Signal): void;
}

const { TCSANOW } = platform.constants;

/**
 * This process's own stdin and stdout, taken over for a relay or a full-screen
 * program. A terminal is put in raw mode, and is given back as it was on
 * {@linkcode HostTerminal.close}, `Deno.exit`, an uncaught error or a fatal
 * signal. Unlike a read of `Deno.stdin`, a read here can be ended without a
 * keystroke. It also works on pipes and files.
 *
 * ```ts ignore
 * import { HostTerminal } from "@ptyscope/pty";
 *
 * using terminal = HostTerminal.open();
 * await terminal.write("Press any key\r\n");
 * await terminal.readable.getReader().read();
 * ```
 */
export class HostTerminal implements Disposable {
  /** Whether stdin is a terminal. */
  readonly inputIsTerminal: boolean = isatty(0);
  /** Whether stdout is a terminal. */
  readonly outputIsTerminal: boolean = isatty(1);
  readonly #options: HostTerminalOptions;
  readonly #input: Channel;
  readonly #output: Channel;
  readonly #resizes = new Listeners<WindowSize>();
  readonly #cleanUps: (() => void)[] = [];
  #taken = false;
  #saved: Termios | undefined;

  private constructor(options: HostTerminalOptions) {
    this.#options = options;
    this.#input = borrow(0, "stdin");
    try {
      this.#output = borrow(1, "stdout");
    } catch (error) {
      this.#input.close();
      throw error;
    }
  }

  /** Takes stdin and stdout over. Only one should be open at a time. */
  static open(options: HostTerminalOptions = {}): HostTerminal {
    const terminal = new HostTerminal(options);
    try {
      terminal.#listen();
      terminal.#take();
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

  /** The bytes of stdin. It ends when this is closed or the terminal hangs up. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#input.outlet.stream;
  }

  /** Writes to stdout. It behaves as `Pty.write` does. */
  write(data: Uint8Array | string): Promise<void> {
    return this.#output.sink.write(data);
  }

  /** Calls `listener` with each new size, until the result is disposed of. */
  onResize(listener: (size: WindowSize) => void): Disposable {
    return this.#resizes.add(listener);
  }

  /** Gives the terminal back. Writes that are still waiting reject. */
  close(): void {
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
    this.#giveBack();
    this.#input.close();
    this.#output.close();
  }

  /** Closes it. */
  [Symbol.dispose](): void {
    this.close();
  }

  #listen(): void {
    if (![0, 1, 2].some((fd) => isatty(fd))) return;
    const resized = (): void => {
      const { size } = HostTerminal;
      if (size) this.#resizes.emit(size);
    };
    Deno.addSignalListener("SIGWINCH", resized);
    this.#cleanUps.push(() => Deno.removeSignalListener("SIGWINCH", resized));
    if (!this.inputIsTerminal && !this.outputIsTerminal) return;
    this.#cleanUps.push(guardExit({
      ending: () => this.#giveBack(),
      survived: () => {
        this.#take();
        resized();
      },
      signalled: (signal) => {
        this.close();
        this.#options.onSignal?.(signal);
      },
    }));
  }

  #take(): void {
    this.#taken = true;
    if (this.inputIsTerminal) {
      this.#saved = tcgetattr(0);
      tcsetattr(0, TCSANOW, RAW);
    }
    this.#writeNow(this.#options.enter);
  }

  #giveBack(): void {
    if (!this.#taken) return;
    this.#taken = false;
    const saved = this.#saved;
    if (saved) {
      const names = Object.keys(RAW) as (keyof Termios)[];
      const modes = Object.fromEntries(names.map((n) => [n, saved[n]]));
      // After a hangup there is no terminal to restore.
      attempt(() => tcsetattr(0, TCSANOW, modes));
    }
    this.#writeNow(this.#options.leave?.());
  }

  #writeNow(text = ""): void {
    if (this.outputIsTerminal) writeNow(this.#output.fd!, encode(text));
  }
}
