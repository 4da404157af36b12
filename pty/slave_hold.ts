import { numberedEntries, readLink } from "../ffi/calls/files.ts";
import {
  close,
  closeOnFailure,
  open,
  setNonBlocking,
} from "../ffi/calls/io.ts";
import { configure, OPEN_FLAGS, type PairOptions } from "../ffi/calls/pair.ts";
import { getsid } from "../ffi/calls/process.ts";
import {
  isatty,
  tcflow,
  tcgetattr,
  tcgetwinsize,
} from "../ffi/calls/terminal.ts";
import { ErrnoError } from "../ffi/libc/errno.ts";
import { forced } from "../ffi/libc/load.ts";
import { platform } from "../ffi/platform/current.ts";
import { sessionOf } from "../ffi/processes/session.ts";
import type { Termios } from "../ffi/structs/termios_types.ts";
import type { WindowSize } from "../ffi/structs/winsize.ts";
import { attempt } from "../internal/attempt.ts";
import { Timer } from "../internal/timer.ts";
import type { Channel } from "./io/channel.ts";

const { O_NONBLOCK, TCOON } = platform.constants;

/** How often to check whether a signalled child is blocked in its exit. */
const EXIT_CHECK_MS = 50;

/**
 * Holds a master's slave open, so that the master's output does not end, and reads
 * and writes the settings that the two ends share.
 *
 * This class is for Linux, whose ptys keep their state between opens.
 */
export class SlaveHold {
  readonly name: string;
  protected readonly channel: Channel;
  protected held: number | undefined;
  /** Whether to keep holding the slave after the running child has exited. */
  protected keepOpen: boolean;
  #wasOpened: boolean;

  /** Creates the hold for this system. It takes ownership of `slave`, if given. */
  static of(name: string, channel: Channel, slave?: number): SlaveHold {
    const revokes = platform.revokesSlave || forced("revoke");
    return new (revokes ? RevocableHold : SlaveHold)(name, channel, slave);
  }

  protected constructor(name: string, channel: Channel, slave?: number) {
    this.name = name;
    this.channel = channel;
    this.held = slave;
    this.keepOpen = slave !== undefined;
    this.#wasOpened = slave !== undefined || Deno.build.os !== "linux";
  }

  get size(): WindowSize {
    return tcgetwinsize(this.channel.fd!);
  }

  get termios(): Termios {
    return tcgetattr(this.channel.fd!);
  }

  /** Whether the pty has no queues now, so that there is nothing to measure or flush. */
  get dormant(): boolean {
    return false;
  }

  /**
   * Whether the slave of an adopted master may never have been opened. Opening it
   * briefly would then count as its last close, which hangs up the master.
   */
  get neverOpened(): boolean {
    const master = this.channel.fd!;
    this.#wasOpened ||= this.channel.hungUp || sessionOf(master) !== null ||
      isOpenAnywhere(this.name);
    return !this.#wasOpened;
  }

  /** Applies settings that are already validated. */
  configure(options: PairOptions): void {
    configure(this.channel.fd!, options);
  }

  /** Returns a new descriptor of the slave, which the caller closes. */
  open(flags = 0): number {
    const slave = open(this.name, OPEN_FLAGS | flags);
    this.#wasOpened = true;
    return slave;
  }

  /** Calls `use` with a descriptor of the slave, which is valid only for that call. */
  withDescriptor<T>(use: (slave: number) => T): T {
    // A process of the session can hang up the held descriptor, with vhangup. It can
    // also prevent a new open, with TIOCEXCL or by changing the slave's owner.
    const { held } = this;
    const slave = held === undefined ? this.open() : attempt(() => this.open());
    return slave === null ? use(held!) : useAndClose(slave, use);
  }

  /** Closes the held descriptor, so that the output ends at the slave's last close. */
  release(): void {
    const { held } = this;
    this.held = undefined;
    this.keepOpen = false;
    if (held !== undefined) close(held);
  }

  /** Call this before closing what may be the slave's last descriptor. */
  beforeClose(): void {}

  /** Calls `launch` with a descriptor of the slave, and returns its pid. */
  startChild(launch: (slave: number) => number, singleUse: boolean): number {
    if (!singleUse) return this.withDescriptor(launch);
    const pid = launch(this.held!);
    this.release();
    return pid;
  }

  /** Holds the slave at least until the running child has exited. */
  holdForChild(): void {
    // If the open fails, the output may end early, which is better than an error.
    this.held ??= attempt(() => this.open(O_NONBLOCK)) ?? undefined;
  }

  /** Called after sending a signal that may kill the running child, `pid`. */
  childSignalled(_pid: number): void {}

  /** Called when the child has been reaped. */
  childEnded(): void {
    if (!this.keepOpen) this.release();
  }
}

/**
 * The hold for macOS and FreeBSD. There, a session leader's exit revokes
 * every descriptor of the slave, the slave's last close discards unread output,
 * and its next open starts from the default settings.
 */
class RevocableHold extends SlaveHold {
  #childRuns = false;
  readonly #exitCheck = new Timer({ unref: true });
  /**
   * On macOS a master has no settings until its slave is first opened. Until
   * then, this keeps the requested settings.
   */
  #deferred: PairOptions = {};

  constructor(name: string, channel: Channel, slave?: number) {
    super(name, channel, slave);
    // A blocking last close would wait for this very thread to read the output.
    if (slave !== undefined) setNonBlocking(slave);
  }

  override get size(): WindowSize {
    if (this.#hasSettings) return super.size;
    return { columns: 0, rows: 0, ...this.#deferred.size };
  }

  override get termios(): Termios {
    if (this.#hasSettings) return super.termios;
    throw new ErrnoError("tcgetattr", platform.errno.ENOTTY, {
      action: "read the modes",
      reason: "on this system a pty has none until its slave is first opened",
    });
  }

  override get dormant(): boolean {
    return !this.#hasSettings || this.channel.hungUp;
  }

  override configure({ size, termios }: PairOptions): void {
    if (!this.#hasSettings) {
      this.#deferred = {
        size: size ?? this.#deferred.size,
        termios: { ...this.#deferred.termios, ...termios },
      };
      return;
    }
    if (this.channel.hungUp || !termios) {
      return super.configure({ size, termios });
    }
    // macOS discards unread output when modes are set through the master.
    this.withDescriptor((slave) => configure(slave, { size, termios }));
  }

  override open(flags = 0): number {
    const kept = this.#settingsAtRisk();
    const slave = super.open(flags);
    closeOnFailure([slave], () => configure(slave, kept));
    this.#deferred = {};
    return slave;
  }

  override withDescriptor<T>(use: (slave: number) => T): T {
    const { held } = this;
    // The held descriptor may be revoked before the exit is reported.
    const done = held === undefined
      ? null
      : attempt(() => [use(held)] as const);
    return done ? done[0] : useAndClose(this.open(O_NONBLOCK), use);
  }

  override release(): void {
    this.keepOpen = false;
    if (this.#childRuns && this.channel.fd !== undefined) return;
    this.beforeClose();
    super.release();
  }

  override beforeClose(): void {
    this.channel.source.drain();
    // This also delivers the drained bytes to a waiting reader.
    this.channel.source.readAhead(this.#childRuns);
  }

  // A child cannot finish exiting until its output is read, hence the read-ahead.
  override startChild(
    launch: (slave: number) => number,
    singleUse: boolean,
  ): number {
    this.held ??= this.open(O_NONBLOCK);
    if (singleUse) this.keepOpen = false;
    this.#childRuns = true;
    this.channel.source.readAhead(true);
    try {
      return useAndClose(this.open(), launch);
    } catch (error) {
      // A spawn helper may have led a session, whose exit revokes the slave.
      this.childEnded();
      throw error;
    }
  }

  // Even a killed child blocks in exit, if the read-ahead is full or output is
  // stopped. No event reports that, but getsid fails once the exit has begun.
  override childSignalled(pid: number): void {
    if (this.#exitCheck.isSet) return;
    this.#exitCheck.repeat(() => {
      const master = this.channel.fd;
      if (master === undefined || attempt(() => getsid(pid)) !== null) return;
      attempt(() => tcflow(master, TCOON));
      this.beforeClose();
    }, EXIT_CHECK_MS);
  }

  override childEnded(): void {
    this.#exitCheck.clear();
    this.#childRuns = false;
    const { held, keepOpen } = this;
    if (held !== undefined && keepOpen && !isatty(held)) {
      close(held);
      this.held = attempt(() => this.open(O_NONBLOCK)) ?? undefined;
    }
    if (keepOpen) this.beforeClose();
    else this.release();
  }

  get #hasSettings(): boolean {
    return attempt(() => tcgetwinsize(this.channel.fd!)) !== null;
  }

  /** Returns the settings that an open would reset. A revoke spares the master. */
  #settingsAtRisk(): PairOptions {
    if (!this.#hasSettings) return this.#deferred;
    return this.channel.hungUp
      ? { size: this.size, termios: this.termios }
      : {};
  }
}

/** Whether a process that Linux lets us inspect has the file at `path` open. */
function isOpenAnywhere(path: string): boolean {
  return ["self", ...numberedEntries("/proc") ?? []].some((pid) =>
    numberedEntries(`/proc/${pid}/fd`)
      ?.some((fd) => readLink(`/proc/${pid}/fd/${fd}`) === path)
  );
}

function useAndClose<T>(fd: number, use: (fd: number) => T): T {
  try {
    return use(fd);
  } finally {
    close(fd);
  }
}
