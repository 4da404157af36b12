import {
  isatty,
  tcflush,
  tcgetattr,
  tcgetwinsize,
  tcsetattr,
} from "../../ffi/calls/terminal.ts";
import { attempt } from "../../internal/attempt.ts";
import { Listeners } from "../../internal/listeners.ts";
import { platform } from "../../ffi/platform/current.ts";
import { encode } from "../../internal/strings.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import { oneOf } from "../../internal/validate.ts";
import { writeNow } from "../../ffi/poll/transfer.ts";
import type { WindowSize } from "../../ffi/structs/winsize.ts";
import type { Channel } from "../io/channel.ts";
import { RAW } from "../modes.ts";
import { guardExit } from "./exit_guard.ts";
import { awaitReplies } from "./replies.ts";
import { ScreenModes } from "./screen_modes.ts";
import { borrow, isReadable } from "./stdio.ts";

/** Options for {@linkcode HostTerminal.open}. */
export interface HostTerminalOptions {
  /** Written to a terminal on taking it, such as a switch to the other screen. */
  enter?: string;
  /** Gives what to write to a terminal on giving it back, on every way out. */
  leave?(): string;
  /**
   * On giving a terminal back, undo the screen modes that writes have left set:
   * the other screen, a hidden cursor, mouse reports, colours and the like.
   */
  undoModes?: boolean;
  /**
   * On giving a terminal back, discard unread input, so that the shell does not
   * get it. If a write asked the terminal something, this first waits up to a
   * second for the answer.
   */
  discardInput?: boolean;
  /**
   * Where input comes from: stdin, by default, or the terminal that stdout is,
   * which leaves stdin free for data. If stdout is no terminal, there is none.
   */
  input?: "stdin" | "terminal";
  /**
   * Called when SIGHUP, SIGINT, SIGQUIT or SIGTERM has made it close. The signal
   * is raised again afterwards, and ends the process unless that has a listener.
   */
  onSignal?(signal: Deno.Signal): void;
}

const { TCIFLUSH, TCSANOW } = platform.constants;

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
  /** Whether input comes from a terminal. */
  readonly inputIsTerminal: boolean;
  /** Whether stdout is a terminal. */
  readonly outputIsTerminal: boolean = isatty(1);
  readonly #options: HostTerminalOptions;
  readonly #input: Channel;
  readonly #output: Channel;
  readonly #resizes = new Listeners<WindowSize>();
  readonly #cleanUps: (() => void)[] = [];
  readonly #screen: ScreenModes | undefined;
  #taken = false;
  #saved: Partial<Termios> | undefined;

  private constructor(options: HostTerminalOptions) {
    this.#options = options;
    const { input = "stdin", undoModes, discardInput } = options;
    const fd = oneOf("input", input, ["stdin", "terminal"]) === "stdin" ? 0 : 1;
    const usable = fd === 0 ? isReadable(0) : this.outputIsTerminal;
    this.inputIsTerminal = usable && isatty(fd);
    if (this.outputIsTerminal && (undoModes || discardInput)) {
      this.#screen = new ScreenModes();
    }
    this.#input = borrow(usable ? fd : undefined, "stdin");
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

  /** The bytes of input. It ends when this is closed or the terminal hangs up. */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#input.reader.stream;
  }

  /** Writes to stdout. It behaves as `Pty.write` does. */
  write(data: Uint8Array | string): Promise<void> {
    this.#settle();
    const written = this.#output.sink.write(data);
    this.#screen?.feed(data);
    return written;
  }

  /** Exempts the screen modes that are set now from the `undoModes` option. */
  keepModes(): void {
    this.#screen?.undo();
  }

  /** Calls `listener` with each new size, until the result is disposed of. */
  onResize(listener: (size: WindowSize) => void): Disposable {
    return this.#resizes.add(listener);
  }

  /** Gives the terminal back. Writes that are still waiting reject. */
  close(): void {
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
    try {
      this.#giveBack();
    } finally {
      this.#input.close();
      this.#output.close();
    }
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
    this.#on("SIGWINCH", resized);
    // While this process was stopped, the shell had the terminal.
    this.#on("SIGCONT", () => {
      if (this.#taken) attempt(() => this.#makeRaw());
      resized();
    });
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

  #on(signal: Deno.Signal, listener: () => void): void {
    Deno.addSignalListener(signal, listener);
    this.#cleanUps.push(() => Deno.removeSignalListener(signal, listener));
  }

  #take(): void {
    this.#makeRaw();
    this.#taken = true;
    this.#writeNow(this.#options.enter);
  }

  #makeRaw(): void {
    if (!this.inputIsTerminal) return;
    const before = tcgetattr(this.#input.fd!);
    const names = Object.keys(RAW) as (keyof Termios)[];
    this.#saved ??= Object.fromEntries(names.map((n) => [n, before[n]]));
    // Otherwise it is the rest of a pipeline that writes to the terminal.
    const OPOST = !this.outputIsTerminal && before.OPOST;
    tcsetattr(this.#input.fd!, TCSANOW, { ...RAW, OPOST });
  }

  #giveBack(): void {
    if (!this.#taken) return;
    this.#taken = false;
    try {
      this.#settle();
      if (this.#options.undoModes) this.#writeNow(this.#screen?.undo());
      this.#writeNow(this.#options.leave?.());
    } finally {
      // After a hangup there is no terminal to restore.
      if (this.#saved) attempt(() => this.#restoreInput(this.#saved!));
    }
  }

  #restoreInput(modes: Partial<Termios>): void {
    const fd = this.#input.fd!;
    if (this.#options.discardInput) {
      if (this.#screen?.asked) awaitReplies(fd, this.#output.fd!);
      tcflush(fd, TCIFLUSH);
    }
    tcsetattr(fd, TCSANOW, modes);
  }

  #settle(): void {
    if (this.#output.sink.queuedBytes === 0) this.#screen?.settle();
  }

  #writeNow(text = ""): void {
    if (this.outputIsTerminal) writeNow(this.#output.fd!, encode(text));
  }
}
