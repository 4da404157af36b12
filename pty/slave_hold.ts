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

/** How often to look whether a child that was signalled is stuck in its exit. */
const EXIT_CHECK_MS = 50;

/**
 * A master's hold on its own slave, and its way to the settings that they share.
 * While the slave is held, the master's output does not end.
 *
 * This class is for Linux, whose ptys keep everything between opens.
 *
 * @internal
 */
export class SlaveHold {
  readonly name: string;
  protected readonly channel: Channel;
  protected held: number | undefined;
  /** Whether the hold is to outlast the running child. */
  protected lasting: boolean;
  #wasOpened: boolean;

  /** The hold that this system needs. It takes over `slave`, if there is one. */
  static of(name: string, channel: Channel, slave?: number): SlaveHold {
    const revokes = platform.revokesSlave || forced("revoke");
    return new (revokes ? RevocableHold : SlaveHold)(name, channel, slave);
  }

  protected constructor(name: string, channel: Channel, slave?: number) {
    this.name = name;
    this.channel = channel;
    this.held = slave;
    this.lasting = slave !== undefined;
    this.#wasOpened = slave !== undefined || Deno.build.os !== "linux";
  }

  get size(): WindowSize {
    return tcgetwinsize(this.channel.fd!);
  }

  get termios(): Termios {
    return tcgetattr(this.channel.fd!);
  }

  /** Whether the pty has no queues now, so that there is nothing to look at. */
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

  /** Applies valid settings. */
  configure(options: PairOptions): void {
    configure(this.channel.fd!, options);
  }

  /** Gives a new descriptor of the slave, which the caller closes. */
  open(flags = 0): number {
    const slave = open(this.name, OPEN_FLAGS | flags);
    this.#wasOpened = true;
    return slave;
  }

  /** Lends a descriptor of the slave to `use`. */
  lend<T>(use: (slave: number) => T): T {
    // A session's processes can hang up the one that is held, with vhangup. They
    // can also forbid a new one, with TIOCEXCL or by changing its owner.
    const { held } = this;
    const slave = held === undefined ? this.open() : attempt(() => this.open());
    return slave === null ? use(held!) : useAndClose(slave, use);
  }

  /** Lets go, so that the output ends when the slave's other holders have. */
  release(): void {
    const { held } = this;
    this.held = undefined;
    this.lasting = false;
    if (held !== undefined) close(held);
  }

  /** To be called before closing what may be the slave's last descriptor. */
  beforeClose(): void {}

  /** Starts a child with `launch`. `last` says that no child will follow. */
  startChild(launch: (slave: number) => number, last: boolean): number {
    if (!last) return this.lend(launch);
    const pid = launch(this.held!);
    this.release();
    return pid;
  }

  /** Holds the slave at least until the running child has ended. */
  holdForChild(): void {
    // Without it the output ends a little early at worst, which beats an error.
    this.held ??= attempt(() => this.open(O_NONBLOCK)) ?? undefined;
  }

  /** Notes that the running child, `pid`, may die of a signal. */
  childSignalled(_pid: number): void {}

  /** Notes that the child is reaped. */
  childEnded(): void {
    if (!this.lasting) this.release();
  }
}

/**
 * The hold for macOS and FreeBSD. There the exit of a session's leader revokes
 * every descriptor of the slave, the slave's last close discards unread output,
 * and its next open starts from the default settings.
 */
class RevocableHold extends SlaveHold {
  #childRuns = false;
  readonly #exitCheck = new Timer({ unref: true });
  /**
   * On macOS a master has no settings until its slave is first opened. Until
   * then, these are the ones that were asked for.
   */
  #deferred: PairOptions = {};

  constructor(name: string, channel: Channel, slave?: number) {
    super(name, channel, slave);
    // A last close that may block waits for a reader, which is this thread.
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
    this.lend((slave) => configure(slave, { size, termios }));
  }

  override open(flags = 0): number {
    const kept = this.#settingsAtRisk();
    const slave = super.open(flags);
    closeOnFailure([slave], () => configure(slave, kept));
    this.#deferred = {};
    return slave;
  }

  override lend<T>(use: (slave: number) => T): T {
    const { held } = this;
    // The revoke comes before the news of the exit.
    const done = held === undefined
      ? null
      : attempt(() => [use(held)] as const);
    return done ? done[0] : useAndClose(this.open(O_NONBLOCK), use);
  }

  override release(): void {
    this.lasting = false;
    if (this.#childRuns && this.channel.fd !== undefined) return;
    this.beforeClose();
    super.release();
  }

  override beforeClose(): void {
    this.channel.source.drain();
    // This also hands what was drained to a reader that is waiting.
    this.channel.source.readAhead(this.#childRuns);
  }

  // A child cannot finish exiting until its output is read, hence the read-ahead.
  override startChild(
    launch: (slave: number) => number,
    last: boolean,
  ): number {
    this.held ??= this.open(O_NONBLOCK);
    if (last) this.lasting = false;
    this.#childRuns = true;
    this.channel.source.readAhead(true);
    try {
      return useAndClose(this.open(), launch);
    } catch (error) {
      // A go-between may have got as far as leading a session.
      this.childEnded();
      throw error;
    }
  }

  // Not even SIGKILL spares it that wait, though the read-ahead is full or output
  // is stopped. Nothing announces it, but getsid fails once the exit has begun.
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
    const { held, lasting } = this;
    if (held !== undefined && lasting && !isatty(held)) {
      close(held);
      this.held = attempt(() => this.open(O_NONBLOCK)) ?? undefined;
    }
    if (lasting) this.beforeClose();
    else this.release();
  }

  get #hasSettings(): boolean {
    return attempt(() => tcgetwinsize(this.channel.fd!)) !== null;
  }

  /** What an open of the slave would lose now. The master outlasts a revoke. */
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
