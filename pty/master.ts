import { ptsname_r } from "../ffi/calls/allocate.ts";
import { closeOnFailure, ioctl, setNonBlocking } from "../ffi/calls/io.ts";
import { openPair, type PairOptions } from "../ffi/calls/pair.ts";
import { readableBytes } from "../ffi/calls/terminal.ts";
import { platform } from "../ffi/platform/current.ts";
import { pollNow, READABLE } from "../ffi/poll/poll.ts";
import { foregroundGroupOf, sessionOf } from "../ffi/processes/session.ts";
import { launch, reclaim } from "../ffi/spawn/launch.ts";
import type { Attachment } from "../ffi/spawn/posix_spawn.ts";
import type { Program } from "../ffi/spawn/program.ts";
import type { Termios } from "../ffi/structs/termios_types.ts";
import type { WindowSize } from "../ffi/structs/winsize.ts";
import { attempt } from "../internal/attempt.ts";
import { Channel } from "./io/channel.ts";
import { SlaveHold } from "./slave_hold.ts";

const DEFAULT_SIZE: WindowSize = { columns: 80, rows: 24 };

/**
 * The descriptors behind a `Pty`, and when each is let go.
 *
 * A pair holds its own slave open, so that its output does not end between
 * children. One that was opened for a single child holds it only as long as the
 * platform needs, and is released when the child has ended and no one holds the
 * slave. So a child that is never disposed of leaks nothing.
 *
 * @internal
 */
export class Master {
  readonly name: string;
  readonly channel: Channel;
  readonly slave: SlaveHold;
  /** The running child, and whether the slave is lent to its user for now. */
  #child: { pid: number; lendsSlave: boolean } | undefined;
  #lastChildEnded = false;
  #groupAtClose: number | null = null;
  /** The settings at the time of release, which no process can change any more. */
  #final: { size: WindowSize; termios: Termios } | undefined;

  private constructor(fd: number, name: string, slave?: number) {
    setNonBlocking(fd);
    this.name = name;
    this.channel = new Channel(fd, {
      label: "the pty",
      joinsReads: true,
      onEnd: () => this.#lastChildEnded && this.release(),
    });
    this.slave = SlaveHold.of(name, this.channel, slave);
  }

  /** Opens a pair with valid `options`. */
  static open({ size = DEFAULT_SIZE, termios }: PairOptions): Master {
    const { master, slave, name } = openPair({
      size,
      termios: { IUTF8: true, ...termios },
    });
    return closeOnFailure(
      [master, slave],
      () => new Master(master, name, slave),
    );
  }

  /** Takes over a master that was opened elsewhere. */
  static adopt(fd: number): Master {
    return new Master(fd, ptsname_r(fd));
  }

  /** The descriptor, or undefined once it is released. Throws once it is closed. */
  peek(action: string): number | undefined {
    this.channel.assertOpen(action);
    return this.channel.fd;
  }

  /** The descriptor. Throws once it is released or closed. */
  require(action: string): number {
    const fd = this.peek(action);
    if (fd === undefined) throw this.channel.badResource(action);
    return fd;
  }

  get size(): WindowSize {
    this.peek("read the window size");
    return { ...(this.#final ?? this.slave).size };
  }

  get termios(): Termios {
    this.peek("read the modes");
    return this.#final ? { ...this.#final.termios } : this.slave.termios;
  }

  /** Applies valid settings. */
  configure(action: string, options: PairOptions): void {
    this.peek(action);
    const final = this.#final;
    if (final === undefined) return this.slave.configure(options);
    final.size = options.size ?? final.size;
    Object.assign(final.termios, options.termios);
  }

  /** The foreground group, or the one that was hung up on by a close. */
  get lastForegroundGroup(): number | null {
    const { fd } = this.channel;
    return fd === undefined ? this.#groupAtClose : foregroundGroupOf(fd);
  }

  /** Lends both ends to `use`. Gives null instead if the pty has no queues now. */
  withSlave<T>(
    action: string,
    use: (slave: number) => T,
  ): T | null {
    const master = this.peek(action);
    if (master === undefined || this.slave.dormant) return null;
    return this.slave.lend(use);
  }

  /** How many bytes the kernel has for each end to read. */
  measureQueues(): { input: number; output: number } {
    const master = this.peek("measure the queues");
    if (master === undefined || this.slave.dormant) {
      return { input: 0, output: 0 };
    }
    // Linux moves bytes between the ends on a worker thread. A poll waits for
    // that, and an ioctl does not.
    const input = this.slave.neverOpened ? 0 : this.slave.lend((slave) => {
      pollNow(slave, READABLE);
      return readableBytes(slave);
    });
    pollNow(master, READABLE);
    const data = new Int32Array(1);
    const output = ioctl(master, platform.outputQueueRequest, {
      data,
      action: "measure the queue",
      result: () => data[0]!,
    });
    return { input, output };
  }

  /** Starts `program` and gives its pid. `last` says that no child will follow. */
  start(
    program: Program,
    options: Omit<Attachment, "slave" | "name"> & { last: boolean },
  ): number {
    const fd = this.require("spawn");
    if (this.#child || sessionOf(fd) !== null) {
      throw new Deno.errors.Busy(
        "Cannot spawn: the pty is the terminal of a child that is still running",
      );
    }
    const lendsSlave = !options.last && program.ids?.uid !== undefined;
    try {
      const pid = this.slave.startChild(
        (slave) => launch(program, { ...options, slave, name: this.name }),
        options.last,
      );
      this.#child = { pid, lendsSlave };
      return pid;
    } catch (error) {
      // After a revoke, launch has no descriptor to do that through.
      if (lendsSlave) this.#reclaimSlave();
      throw error;
    }
  }

  /**
   * Keeps the output from ending before the running child does. One that has
   * closed its descriptors can still open `/dev/tty`, as ssh does for a password.
   */
  holdSlaveForChild(): void {
    if (this.#child && this.channel.fd !== undefined) this.slave.holdForChild();
  }

  /** Notes that the running child, if there is one, may die of a signal. */
  childSignalled(): void {
    if (this.#child) this.slave.childSignalled(this.#child.pid);
  }

  /** Notes that the child is reaped. `last` is as for {@linkcode Master.start}. */
  childEnded(last: boolean): void {
    const { lendsSlave } = this.#child!;
    this.#child = undefined;
    this.#lastChildEnded = last;
    if (!last) this.channel.setReferenced(true);
    this.slave.childEnded();
    if (this.channel.fd === undefined) return;
    if (last && this.channel.hungUp) this.release();
    if (lendsSlave) this.#reclaimSlave();
  }

  /** Gives the descriptors back, but keeps the unread output and the settings. */
  release(): void {
    if (this.channel.fd === undefined) return;
    if (this.#child) this.#groupAtClose = this.lastForegroundGroup;
    this.#final = { size: this.size, termios: this.termios };
    this.slave.release();
    this.channel.release();
  }

  close(): void {
    if (this.#child) this.#groupAtClose = this.lastForegroundGroup;
    this.channel.close();
    this.slave.release();
  }

  /** Keeps the next child from running on a terminal that another user owns. */
  #reclaimSlave(): void {
    attempt(() => this.slave.lend(reclaim));
  }
}
