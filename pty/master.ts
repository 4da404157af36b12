import { ptsname_r } from "../ffi/calls/allocate.ts";
import { setNonBlocking } from "../ffi/calls/control.ts";
import { close, closeOnFailure, open } from "../ffi/calls/io.ts";
import { tcgetattr, tcgetwinsize } from "../ffi/calls/terminal.ts";
import { attempt } from "../internal/attempt.ts";
import { forced } from "../ffi/libc/load.ts";
import {
  configure,
  OPEN_FLAGS,
  openPair,
  type PairOptions,
} from "../ffi/calls/pair.ts";
import { platform } from "../ffi/platform/current.ts";
import { sessionOf } from "../ffi/processes/session.ts";
import { launch } from "../ffi/spawn/launch.ts";
import type { Program } from "../ffi/spawn/program.ts";
import type { Attachment } from "../ffi/spawn/route.ts";
import type { Termios } from "../ffi/structs/termios_types.ts";
import type { WindowSize } from "../ffi/structs/winsize.ts";
import { Channel } from "./io/channel.ts";

/** A terminal's settings. */
interface Settings {
  size: WindowSize;
  termios: Termios;
}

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
  #slave: number | undefined;
  #slaveIsForChild = false;
  #child: "none" | "running" | "last" = "none";
  /** What to give a slave that is opened afresh, where the kernel forgets. */
  #baseline: Settings | undefined;
  /** The settings at the time of release, which no process can change any more. */
  #final: Settings | undefined;

  private constructor(fd: number, name: string, slave?: number) {
    this.name = name;
    this.#slave = slave;
    this.channel = new Channel(fd, {
      label: "the pty",
      joinReads: true,
      onEnd: () => this.#child === "last" && this.release(),
    });
    setNonBlocking(fd);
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
    const fd = this.#settingsFd("read the window size");
    return fd === undefined ? { ...this.#final!.size } : tcgetwinsize(fd);
  }

  get termios(): Termios {
    const fd = this.#settingsFd("read the modes");
    return fd === undefined ? { ...this.#final!.termios } : tcgetattr(fd);
  }

  /** Applies valid settings. */
  configure(action: string, options: PairOptions): void {
    const fd = this.#settingsFd(action);
    if (fd !== undefined) configure(fd, options);
    const copy = this.#final ?? this.#baseline;
    if (copy === undefined) return;
    copy.size = options.size ?? copy.size;
    Object.assign(copy.termios, options.termios);
  }

  /** Lends a descriptor of the slave to `use`. */
  withSlave<T>(use: (slave: number) => T): T {
    // A session's processes can hang up the one that is held, with vhangup. They
    // can also forbid a new one, with TIOCEXCL or by changing its owner.
    const fresh = (): number => open(this.name, OPEN_FLAGS);
    const slave = this.#slave === undefined ? fresh() : attempt(fresh);
    if (slave === null) return use(this.#slave!);
    try {
      return use(slave);
    } finally {
      close(slave);
    }
  }

  /** Closes the pair's own descriptor of the slave, if it has one. */
  releaseSlave(): void {
    const slave = this.#slave;
    this.#slave = undefined;
    if (slave !== undefined) close(slave);
  }

  /**
   * Keeps the output from ending before the running child does. One that has
   * closed its descriptors can still open `/dev/tty`, as ssh does for a password.
   */
  holdSlaveForChild(): void {
    if (this.#child !== "running" || this.channel.fd === undefined) return;
    if (this.#slave !== undefined) return;
    // Without it the output ends a little early at worst, which beats an error.
    this.#slave = attempt(() => open(this.name, OPEN_FLAGS)) ?? undefined;
    this.#slaveIsForChild = true;
  }

  /** Starts `program` and gives its pid. `last` says that no child will follow. */
  start(
    program: Program,
    options: Pick<Attachment, "controlling" | "stderr"> & { last: boolean },
  ): number {
    const fd = this.require("spawn");
    if (this.#child === "running" || sessionOf(fd) !== null) {
      throw new Deno.errors.Busy(
        "Cannot spawn: the pty is the terminal of a child that is still running",
      );
    }
    const revokes = revokesSlave();
    if (revokes) this.#baseline = { size: this.size, termios: this.termios };
    const run = (slave: number): number =>
      launch(program, { ...options, slave, name: this.name });
    const pid = options.last ? run(this.#slave!) : this.withSlave(run);
    this.#child = "running";
    // There, output that is unread at the last close is lost, and a child cannot
    // finish exiting until its output is read.
    if (revokes) this.channel.source.readAhead(true);
    else if (options.last) this.releaseSlave();
    return pid;
  }

  /** Notes that the child is reaped. `last` is as for {@linkcode Master.start}. */
  childEnded(last: boolean): void {
    this.#child = last ? "last" : "none";
    if (this.channel.fd === undefined) return;
    if (this.#slaveIsForChild) this.releaseSlave();
    this.#slaveIsForChild = false;
    if (revokesSlave()) {
      this.channel.source.drain();
      this.#replaceSlave(last);
      this.channel.source.readAhead(false);
    }
    if (last && this.channel.hungUp) this.release();
  }

  /** Gives the descriptors back, but keeps the unread output and the settings. */
  release(): void {
    if (this.channel.fd === undefined) return;
    this.#final = this.#readSettings();
    this.releaseSlave();
    this.channel.release();
  }

  close(): void {
    this.channel.close();
    this.releaseSlave();
  }

  #settingsFd(action: string): number | undefined {
    const master = this.peek(action);
    // macOS discards unread output when modes are set through the master.
    return revokesSlave() ? this.#slave ?? master : master;
  }

  #readSettings(): Settings {
    try {
      return { size: this.size, termios: this.termios };
    } catch (error) {
      // macOS has no settings while no one holds the slave.
      if (this.#baseline) return this.#baseline;
      throw error;
    }
  }

  #replaceSlave(last: boolean): void {
    if (this.#slave === undefined) return;
    this.releaseSlave();
    if (last) return;
    this.#slave = open(this.name, OPEN_FLAGS);
    if (platform.revokesSlave) configure(this.#slave, this.#baseline!);
  }
}

function revokesSlave(): boolean {
  return platform.revokesSlave || forced("revoke");
}
