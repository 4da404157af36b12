import { ptsname_r } from "../ffi/calls/allocate.ts";
import { closeOnFailure, ioctl, setNonBlocking } from "../ffi/calls/io.ts";
import { openPair, type PairOptions } from "../ffi/calls/pair.ts";
import { readableBytes } from "../ffi/calls/terminal.ts";
import { platform } from "../ffi/platform/current.ts";
import { pollNow, READABLE } from "../ffi/poll/poll.ts";
import { foregroundGroupOf, sessionOf } from "../ffi/processes/session.ts";
import { launch, restoreOwner } from "../ffi/spawn/launch.ts";
import type { Attachment } from "../ffi/spawn/posix_spawn.ts";
import type { Program } from "../ffi/spawn/program.ts";
import type { Termios } from "../ffi/structs/termios_types.ts";
import type { WindowSize } from "../ffi/structs/winsize.ts";
import { attempt } from "../internal/attempt.ts";
import { Channel } from "./io/channel.ts";
import { SlaveHold } from "./slave_hold.ts";

type StartOptions = Omit<Attachment, "slave" | "name"> & { singleUse: boolean };

const DEFAULT_SIZE: WindowSize = { columns: 80, rows: 24 };

/**
 * Owns the file descriptors of a `Pty`, and decides when each is closed.
 *
 * A reusable pty keeps its own slave open, so that its output does not end between
 * children. A single-use pty keeps it open only as long as the platform needs, and
 * is released once the child has exited and no process has the slave open. So a
 * child that is never disposed of leaks nothing.
 */
export class Master {
  readonly name: string;
  readonly channel: Channel;
  readonly slave: SlaveHold;
  /** The running child. `ownsSlave` means that the slave was chowned to its uid. */
  #child: { pid: number; singleUse: boolean; ownsSlave: boolean } | undefined;
  #releasesAtEof = false;
  #groupAtClose: number | null = null;
  /** The settings when the descriptor was released. No process can change them. */
  #final: { size: WindowSize; termios: Termios } | undefined;

  private constructor(fd: number, name: string, slave?: number) {
    setNonBlocking(fd);
    this.name = name;
    this.channel = new Channel(fd, {
      label: "the pty",
      mergesReads: true,
      onEnd: () => this.#releasesAtEof && this.release(),
    });
    this.slave = SlaveHold.of(name, this.channel, slave);
  }

  /** Opens a pty. `options` must already be validated. */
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

  /** Takes ownership of a master that was opened elsewhere. */
  static adopt(fd: number): Master {
    return new Master(fd, ptsname_r(fd));
  }

  /** Returns the descriptor, or undefined if it is released. Throws if it is closed. */
  optionalFd(action: string): number | undefined {
    this.channel.assertOpen(action);
    return this.channel.fd;
  }

  /** Returns the descriptor. Throws if it is released or closed. */
  requireFd(action: string): number {
    const fd = this.optionalFd(action);
    if (fd === undefined) throw this.channel.badResource(action);
    return fd;
  }

  get size(): WindowSize {
    this.channel.assertOpen("read the window size");
    return { ...(this.#final ?? this.slave).size };
  }

  get termios(): Termios {
    this.channel.assertOpen("read the modes");
    return this.#final ? { ...this.#final.termios } : this.slave.termios;
  }

  /** Applies settings that are already validated. */
  configure(action: string, options: PairOptions): void {
    this.channel.assertOpen(action);
    const final = this.#final;
    if (final === undefined) return this.slave.configure(options);
    final.size = options.size ?? final.size;
    Object.assign(final.termios, options.termios);
  }

  /** The foreground group, or the last one before the descriptor was closed. */
  get lastForegroundGroup(): number | null {
    const { fd } = this.channel;
    return fd === undefined ? this.#groupAtClose : foregroundGroupOf(fd);
  }

  /** Calls `use` with the slave. Returns null instead if the pty has no queues now. */
  withSlave<T>(
    action: string,
    use: (slave: number) => T,
  ): T | null {
    const master = this.optionalFd(action);
    if (master === undefined || this.slave.dormant) return null;
    return this.slave.withDescriptor(use);
  }

  /** Returns the number of bytes that the kernel holds for each end to read. */
  measureQueues(): { input: number; output: number } {
    const master = this.optionalFd("measure the queues");
    if (master === undefined || this.slave.dormant) {
      return { input: 0, output: 0 };
    }
    // Linux moves bytes between the ends on a worker thread. A poll waits for
    // that, and an ioctl does not.
    const input = this.slave.neverOpened
      ? 0
      : this.slave.withDescriptor((slave) => {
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

  /** Starts `program`, and returns its pid. */
  start(
    program: Program,
    { singleUse, ...attachment }: StartOptions,
  ): number {
    const fd = this.requireFd("spawn");
    if (this.#child || sessionOf(fd) !== null) {
      throw new Deno.errors.Busy(
        "Cannot spawn: the pty is the terminal of a child that is still running",
      );
    }
    const ownsSlave = !singleUse && program.ids?.uid !== undefined;
    try {
      const pid = this.slave.startChild(
        (slave) => launch(program, { ...attachment, slave, name: this.name }),
        singleUse,
      );
      this.#child = { pid, singleUse, ownsSlave };
      return pid;
    } catch (error) {
      // launch cannot restore the owner itself: a revoke may close its descriptor.
      if (ownsSlave) this.#restoreSlaveOwner();
      throw error;
    }
  }

  /**
   * Keeps the output from ending while the child is running. A child that has closed
   * its descriptors can still open `/dev/tty`, as ssh does to ask for a password.
   */
  holdSlaveForChild(): void {
    if (this.#child && this.channel.fd !== undefined) this.slave.holdForChild();
  }

  /** Called after sending a signal that may kill the running child. */
  childSignalled(): void {
    if (this.#child) this.slave.childSignalled(this.#child.pid);
  }

  /** Called when the child has been reaped. */
  childEnded(): void {
    const { singleUse, ownsSlave } = this.#child!;
    this.#child = undefined;
    this.#releasesAtEof = singleUse;
    if (!singleUse) this.channel.setReferenced(true);
    this.slave.childEnded();
    if (this.channel.fd === undefined) return;
    if (singleUse && this.channel.hungUp) this.release();
    if (ownsSlave) this.#restoreSlaveOwner();
  }

  /** Closes the descriptors, but keeps the unread output and the settings. */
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

  /** Prevents the next child from running on a terminal that another user owns. */
  #restoreSlaveOwner(): void {
    attempt(() => this.slave.withDescriptor(restoreOwner));
  }
}
