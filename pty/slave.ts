import { closeOnFailure, open, setNonBlocking } from "../ffi/calls/io.ts";
import { tcgetattr, ttyname_r } from "../ffi/calls/terminal.ts";
import { OPEN_FLAGS } from "../ffi/calls/pair.ts";
import { platform } from "../ffi/platform/current.ts";
import { Channel } from "./io/channel.ts";
import type { SlaveHold } from "./slave_hold.ts";

const { O_NONBLOCK } = platform.constants;

/**
 * The program's end of a pty. Use it to act as both the user and the program in
 * one process, as in a test.
 *
 * @example Read a line after the kernel has edited it
 * ```ts
 * import { Pty } from "@ptyscope/pty";
 *
 * using pty = Pty.open();
 * using slave = pty.openSlave();
 * await pty.write("helo\x7flo\r");
 * const { value } = await slave.readable.getReader().read();
 * console.log(new TextDecoder().decode(value)); // "hello\n"
 * ```
 */
export class PtySlave implements Disposable {
  /** The slave's path, such as `/dev/pts/4`. */
  readonly name: string;
  readonly #channel: Channel;
  readonly #hold: SlaveHold | undefined;

  /** @ignore */
  private constructor(name: string, fd: number, hold?: SlaveHold) {
    this.name = name;
    this.#hold = hold;
    this.#channel = new Channel(fd, { label: "the slave" });
  }

  /**
   * Opens a slave, without making it this process's controlling terminal. Unlike a
   * slave from {@linkcode Pty.openSlave}, it stays open when its master is closed.
   *
   * @param path The slave's path, such as {@linkcode Pty.name}.
   * @throws {ErrnoError} EIO if the slave is locked, ENOTTY if it is not a terminal.
   */
  static open(path: string): PtySlave {
    const fd = open(path, OPEN_FLAGS | O_NONBLOCK);
    return closeOnFailure([fd], () => {
      tcgetattr(fd);
      return new PtySlave(path, fd);
    });
  }

  /**
   * Takes ownership of a slave that was opened with {@linkcode posix}, and makes it
   * non-blocking.
   *
   * @param slave The slave's file descriptor, which the result closes.
   * @throws {ErrnoError} ENOTTY if `slave` is not a terminal.
   */
  static from(slave: number): PtySlave {
    const name = ttyname_r(slave);
    setNonBlocking(slave);
    return new PtySlave(name, slave);
  }

  /** @ignore */
  static fromHold(hold: SlaveHold): PtySlave {
    return new PtySlave(hold.name, hold.open(O_NONBLOCK), hold);
  }

  /** Whether the slave has been closed. */
  get closed(): boolean {
    return this.#channel.fd === undefined;
  }

  /** The slave's file descriptor, which is non-blocking. Do not close it. */
  get fd(): number {
    this.#channel.assertOpen("get the file descriptor");
    return this.#channel.fd!;
  }

  /**
   * The input that a program would read, in one chunk for each read(2). The stream
   * ends at Ctrl-D or a hangup, and this property then returns a new stream.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#channel.reader.stream;
  }

  /** A stream that writes its chunks as a program's output, with backpressure. */
  get writable(): WritableStream<Uint8Array | string> {
    return this.#channel.sink.stream;
  }

  /**
   * Writes output as a program would, with the guarantees of {@linkcode Pty.write}.
   *
   * @param data Bytes, or text to encode as UTF-8.
   * @returns A promise that resolves when the kernel has accepted all of `data`.
   */
  write(data: Uint8Array | string): Promise<void> {
    return this.#channel.sink.write(data);
  }

  /** Closes the slave. Pending reads end and pending writes reject. */
  close(): void {
    if (!this.closed) this.#hold?.beforeClose();
    this.#channel.close();
  }

  /** Calls {@linkcode PtySlave.close}. */
  [Symbol.dispose](): void {
    this.close();
  }
}
