import {
  type ChildOptions,
  ErrnoError,
  posix,
  Pty,
  PtySlave,
  reap,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { toBytes } from "../screen/bytes.ts";
import { type CallEntry, CallLog } from "./call_log.ts";
import { Child, TERM } from "./child.ts";
import type { PanelEmulator } from "./emulator.ts";
import type { Readings } from "./readings.ts";
import { readSlaveFile } from "./slave_file.ts";
import { type End, Traffic, type Transcript } from "./traffic.ts";
import type { Wire } from "./wire.ts";

export type { End };

/** A call that {@linkcode Pair.call} can make. `open` opens the slave. */
export type Step =
  | "posix_openpt"
  | "getpt"
  | "openpty"
  | "grantpt"
  | "unlockpt"
  | "ptsname"
  | "ptsname_r"
  | "open";

/** Options for a {@linkcode Pair}. */
export interface PairOptions {
  /** The size of its emulator. */
  size: WindowSize;
  /** Called whenever it may look different. */
  onChange(): void;
}

const OPENING: readonly Step[] = [
  "posix_openpt",
  "grantpt",
  "unlockpt",
  "ptsname",
  "open",
];

/** One pty, from before its first call until after its last close. */
export class Pair implements AsyncDisposable {
  readonly wire: Wire;
  readonly readings: Readings;
  readonly emulator: PanelEmulator;
  readonly calls: CallLog;
  /** The slave's path, once there has been a master. */
  name: string | null = null;
  /** The latest program that was started on it. */
  child: Child | null = null;
  readonly #traffic: Traffic;
  readonly #onChange: () => void;
  /** Whether the window follows the emulator's size. */
  #sized = false;

  constructor({ size, onChange }: PairOptions) {
    this.#onChange = onChange;
    this.#traffic = new Traffic(size, onChange);
    this.wire = this.#traffic.tap.wire;
    this.readings = this.#traffic.tap.readings;
    this.emulator = this.#traffic.emulator;
    this.calls = new CallLog(this.wire, () => {
      const { pty } = this;
      return pty && attempt(() => readSlaveFile(pty.fd));
    });
  }

  /** The master, while it is open. */
  get pty(): Pty | null {
    return this.#traffic.tap.pty;
  }

  /** The inspector's own descriptor of the slave, while it has one. */
  get slave(): PtySlave | null {
    return this.#traffic.slave;
  }

  /** Whether the master has read that no one holds the slave any more. */
  get hungUp(): boolean {
    return this.#traffic.hungUp;
  }

  /** Whether output is stopped, as by Ctrl-S. */
  get stopped(): boolean {
    return this.readings.stopped;
  }

  /** Whether a child is running on it. */
  get running(): boolean {
    return this.child?.status === null;
  }

  /** Which ends the inspector reads, while it holds them. */
  get reading(): Readonly<Record<End, boolean>> {
    return this.#traffic.reading;
  }

  /**
   * Makes one call, in order or not, and gives its entry in the log. A call
   * that takes a descriptor gets that of `end`, or -1 if it is not open.
   */
  call(step: Step, { end = "master" }: { end?: End } = {}): CallEntry {
    try {
      this.#call(step, (end === "master" ? this.pty : this.slave)?.fd ?? -1);
    } catch (error) {
      if (!(error instanceof ErrnoError && error.syscall === step)) throw error;
    }
    this.sample();
    return this.calls.entries.at(-1)!;
  }

  /** Makes the four calls, opens the slave, and sets it up as `Pty.open` does. */
  open(): void {
    const { tap } = this.#traffic;
    for (const step of OPENING) this.#call(step, this.pty?.fd ?? -1);
    // How the pair was set up is in the calls, and is no news on the wire.
    tap.muted = true;
    this.#followSize();
    this.setModes({ IUTF8: true });
    tap.muted = false;
    this.readings.changed.clear();
  }

  /** Runs `command` on it, and closes the inspector's slave as a terminal would. */
  spawn(
    command: readonly string[],
    options: ChildOptions = {},
  ): Child {
    const [program, ...args] = command;
    const pty = this.#master("run a program");
    this.#followSize();
    const process = this.calls.record(
      () => pty.spawn(program!, { ...options, args }),
      this.readings.file?.locked ? ["open"] : ["posix_spawn"],
    );
    const child = this.#adoptChild(new Child(command, process));
    if (this.slave) this.close("slave");
    return child;
  }

  /** Opens the pair and runs `command` on it, in one call. */
  forkpty(command: readonly string[]): Child {
    const [program, ...args] = command;
    this.#assertUnused();
    const { size } = this.emulator;
    const env = { TERM };
    const { pid, master } = this.calls.record(
      () => posix.forkpty(program!, { args, size, env }),
      ["forkpty", "posix_spawn"],
    );
    this.#sized = true;
    this.#adoptMaster(master);
    return this.#adoptChild(new Child(command, { pid, status: reap(pid) }));
  }

  /** Writes at one end: as the keyboard at the master, as a program at the slave. */
  type(data: Uint8Array | string, end: End = "master"): void {
    const bytes = toBytes(data);
    if (end === "master") {
      this.#master("type");
      return this.#traffic.writeMaster(bytes);
    }
    if (this.slave === null) {
      throw new Error("Cannot type: the slave is not open");
    }
    this.#traffic.writeSlave(bytes);
  }

  /** Gives `transcript` a copy of what crosses the master from now on. */
  transcribe(transcript: Transcript): void {
    this.#traffic.transcript = transcript;
  }

  /** Makes a program that asks about colours wait until `known` settles. */
  awaitTheme(known: Promise<void>): void {
    const traffic = this.#traffic;
    traffic.themeDue = known.then(() => traffic.themeDue = undefined);
  }

  /** Starts or stops reading an end. Unread bytes wait in the kernel. */
  setReading(end: End, on: boolean): void {
    this.#traffic.setReading(end, on);
    this.sample();
    this.#onChange();
  }

  /** Sets the modes that `modes` names. */
  setModes(modes: Partial<Termios>): void {
    const pty = this.#master("set the modes");
    this.#traffic.tap.refresh();
    this.calls.record(() => pty.setTermios(modes));
    this.#traffic.tap.refresh("you");
    this.sample();
    this.#onChange();
  }

  /** Resizes the emulator, and the window too once that has been given a size. */
  resize(size: WindowSize): void {
    const { columns, rows } = this.emulator.size;
    if (size.columns === columns && size.rows === rows) return;
    this.emulator.resize(size);
    this.#traffic.transcript?.resize(size);
    if (this.#sized && this.pty) this.#followSize();
    this.#onChange();
  }

  /** Signals a process of its session, or that process's whole group. */
  signal(signal: Deno.Signal, target: { pid: number; group?: boolean }): void {
    const process = this.#master("send a signal").processes
      .find(({ pid }) => pid === target.pid);
    if (process === undefined) {
      throw new Error(
        `Cannot send ${signal}: ${target.pid} has left the session`,
      );
    }
    const { pid, group, name } = process;
    this.calls.record(() =>
      target.group ? posix.killpg(group, signal) : posix.kill(pid, signal)
    );
    const whom = target.group ? `group ${group}` : pid;
    this.wire.note("process", `you sent ${signal} to ${whom} (${name})`);
    this.#onChange();
  }

  /** Closes the inspector's descriptor of one end. */
  close(end: End): void {
    const held = end === "master" ? this.pty : this.slave;
    if (held === null) {
      throw new Error(`Cannot close the ${end}: it is not open`);
    }
    const { session } = this.readings;
    this.#traffic.detach(end);
    if (end === "master") {
      const signal = session === null
        ? ""
        : `, and session leader ${session} gets SIGHUP`;
      this.wire.note("hangup", `master closed: the slave hangs up${signal}`);
    }
    this.calls.record(() => held.close(), ["close"]);
    this.sample();
    this.#onChange();
  }

  /** Asks the kernel about everything that it does not announce. */
  sample(): void {
    this.#traffic.sample();
  }

  /** Closes both ends and waits for the child, which is killed if it lingers. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.slave) this.close("slave");
    if (this.pty) this.close("master");
    await this.child?.end();
    this.emulator[Symbol.dispose]();
  }

  #call(step: Step, fd: number): void {
    const record = <T>(action: () => T): T => this.calls.record(action, [step]);
    switch (step) {
      case "posix_openpt":
      case "getpt":
        this.#assertUnused();
        this.#adoptMaster(
          record(() => posix[step](posix.O_RDWR | posix.O_NOCTTY)),
        );
        break;
      case "openpty": {
        this.#assertUnused();
        const { master, slave } = record(() => posix.openpty());
        this.#adoptMaster(master);
        posix.fcntl(slave, posix.F_SETFD, posix.FD_CLOEXEC);
        this.#adoptSlave(PtySlave.from(slave));
        break;
      }
      case "open":
        if (this.slave) {
          throw new Error("Cannot open the slave: it is open already");
        }
        // Once the master is closed, its old path may be someone else's terminal.
        this.#adoptSlave(record(() => PtySlave.open(this.pty?.name ?? "")));
        break;
      default:
        record(() => posix[step](fd));
    }
    this.#onChange();
  }

  #master(action: string): Pty {
    if (this.pty) return this.pty;
    throw new Error(`Cannot ${action}: the master is not open`);
  }

  #assertUnused(): void {
    if (this.name === null) return;
    throw new Error("Cannot open a master: this pair has had one");
  }

  #adoptMaster(fd: number): void {
    posix.fcntl(fd, posix.F_SETFD, posix.FD_CLOEXEC);
    const pty = Pty.from(fd);
    this.name = pty.name;
    this.#traffic.tap.attach(pty, this.#onChange);
    this.sample();
  }

  #adoptSlave(slave: PtySlave): void {
    this.#traffic.slave = slave;
    this.#traffic.slaveOpened();
    // Input is a session's, and reading it would take it from them.
    this.setReading("slave", !this.running && this.pty?.session === null);
  }

  #adoptChild(child: Child): Child {
    this.child = child;
    this.#traffic.slaveOpened();
    child.tell(this.wire);
    child.ended.then(() => {
      this.sample();
      this.#onChange();
    });
    this.sample();
    this.#onChange();
    return child;
  }

  #followSize(): void {
    const pty = this.pty!;
    const { size } = this.emulator;
    this.#sized = true;
    if (pty.size.columns === size.columns && pty.size.rows === size.rows) {
      return;
    }
    this.calls.record(() => pty.resize(size));
    this.readings.readSize(pty);
  }
}
