import { closeOnFailure, open, setNonBlocking } from "../ffi/calls/io.ts";
import { tcgetattr, ttyname_r } from "../ffi/calls/terminal.ts";
import { OPEN_FLAGS } from "../ffi/calls/pair.ts";
import { platform } from "../ffi/platform/current.ts";
import { Channel } from "./io/channel.ts";
import type { SlaveHold } from "./slave_hold.ts";

const { O_NONBLOCK } = platform.constants;

/**
 * The program's end of a pty, for playing both parts in one process.
 *
 * ```ts
 * import { Pty } from "@ptyscope/pty";
 *
 * using pty = Pty.open();
 * using slave = pty.openSlave();
 * await pty.write("helo\x7flo\r");
 * const { value } = await slave.readable.getReader().read(); // "hello\n"
 * ```
 */
export class PtySlave implements Disposable {
  /** Its path, such as `/dev/pts/4`. */
  readonly name: string;
  readonly #channel: Channel;
  readonly #hold: SlaveHold | undefined;

  private constructor(name: string, fd: number, hold?: SlaveHold) {
    this.name = name;
    this.#hold = hold;
    this.#channel = new Channel(fd, { label: "the slave" });
  }

  /**
   * Opens the slave at `path`, without making it this process's controlling
   * terminal. Unlike one from `pty.openSlave()`, it outlives its master.
   *
   * @throws {ErrnoError} EIO if it is locked, ENOTTY if it is not a terminal.
   */
  static open(path: string): PtySlave {
    const fd = open(path, OPEN_FLAGS | O_NONBLOCK);
    return closeOnFailure([fd], () => {
      tcgetattr(fd);
      return new PtySlave(path, fd);
    });
  }

  /**
   * Takes over a slave from one of the `posix` calls, and makes it non-blocking.
   * The result closes the descriptor.
   *
   * @throws {ErrnoError} ENOTTY if `slave` is not a terminal.
   */
  static from(slave: number): PtySlave {
    const name = ttyname_r(slave);
    setNonBlocking(slave);
    return new PtySlave(name, slave);
  }

  /**
   * Use `pty.openSlave` instead.
   *
   * @internal
   */
  static through(hold: SlaveHold): PtySlave {
    return new PtySlave(hold.name, hold.open(O_NONBLOCK), hold);
  }

  /** Whether it has been closed. */
  get closed(): boolean {
    return this.#channel.fd === undefined;
  }

  /** Its descriptor, which is non-blocking. Do not close it. */
  get fd(): number {
    this.#channel.assertOpen("give the descriptor");
    return this.#channel.fd!;
  }

  /**
   * What a program would read: one chunk for each read(2). The stream ends at
   * Ctrl-D or a hangup, and this then gives a new one.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#channel.reader.stream;
  }

  /** What a program would write, as a stream. */
  get writable(): WritableStream<Uint8Array | string> {
    return this.#channel.sink.stream;
  }

  /** Writes as a program would. It behaves as `Pty.write` does. */
  write(data: Uint8Array | string): Promise<void> {
    return this.#channel.sink.write(data);
  }

  /** Closes it. Pending reads end and pending writes reject. */
  close(): void {
    if (!this.closed) this.#hold?.beforeClose();
    this.#channel.close();
  }

  /** Closes it. */
  [Symbol.dispose](): void {
    this.close();
  }
}
