import {
  type ChildOptions,
  ErrnoError,
  posix,
  Pty,
  type PtyEvent,
  PtySlave,
  reap,
  type Termios,
  type WindowSize,
} from "../../../mod.ts";
import { toBytes } from "../../screen/bytes.ts";
import { type CallEntry, CallLog } from "./call_log.ts";
import { Child } from "./child.ts";
import { Drain } from "./drain.ts";
import { Emulator } from "./emulator.ts";
import { Readings } from "./readings.ts";
import { attempt, readSlaveFile } from "./slave_file.ts";
import { Wire } from "./wire.ts";

/** An end of a pair. */
export type End = "master" | "slave";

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

const EVENTS: Readonly<Record<PtyEvent, string>> = {
  inputFlushed: "the input queue was flushed",
  outputFlushed: "the output queue was flushed",
  outputStopped: "output stopped: writers to the slave now block",
  outputStarted: "output restarted",
  flowControlOff: "^S and ^Q no longer stop and start output",
  flowControlOn: "^S and ^Q stop and start output again",
  modesChanged: "the modes were set under EXTPROC",
};

/** A program that asks and never reads gets no more answers than this. */
const MOST_UNWRITTEN = 0x10000;

/** One pty, from before its first call until after its last close. */
export class Pair implements AsyncDisposable {
  readonly wire: Wire = new Wire();
  readonly readings: Readings = new Readings(this.wire);
  readonly calls: CallLog = new CallLog(() => {
    const { pty } = this;
    return pty && attempt(() => readSlaveFile(pty.fd));
  });
  readonly emulator: Emulator;
  /** The master, while it is open. */
  pty: Pty | null = null;
  /** The inspector's own descriptor of the slave, while it has one. */
  slave: PtySlave | null = null;
  /** The slave's path, once there has been a master. */
  name: string | null = null;
  /** The latest program that was started on it. */
  child: Child | null = null;
  /** Whether the master has read that no one holds the slave any more. */
  hungUp = false;
  /** Whether output is stopped, as by Ctrl-S. */
  stopped = false;
  readonly #onChange: () => void;
  readonly #output = new Drain({
    stream: () => this.pty!.readable,
    onChunk: (chunk) => this.#show(chunk),
    onEnd: () => this.#masterEnded(),
  });
  readonly #input = new Drain({
    stream: () => this.slave!.readable,
    onChunk: (chunk) => this.#noteSlave("read", chunk),
    onEnd: () => this.#slaveEnded(),
  });
  #reading = { master: true, slave: false };
  /** Whether anyone is known to have opened the slave. */
  #slaveUsed = false;
  /** Whether the window follows the emulator's size. */
  #sized = false;
  #unwritten = 0;

  constructor({ size, onChange }: PairOptions) {
    this.#onChange = onChange;
    this.emulator = new Emulator(size, (reply) => {
      if (this.#unwritten < MOST_UNWRITTEN) {
        this.#writeMaster(toBytes(reply), true);
      }
    });
  }

  /** Whether a child is running on it. */
  get running(): boolean {
    return this.child?.status === null;
  }

  /** Which ends the inspector reads, while it holds them. */
  get reading(): Readonly<Record<End, boolean>> {
    return this.#reading;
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
    for (
      const step of [
        "posix_openpt",
        "grantpt",
        "unlockpt",
        "ptsname",
        "open",
      ] as const
    ) {
      this.#call(step, this.pty?.fd ?? -1);
    }
    this.#followSize();
    this.setModes({ IUTF8: true });
    this.readings.changed.clear();
    this.wire.entries.length = 0;
  }

  /** Runs `command` on it, and closes the inspector's slave as a terminal would. */
  spawn(
    [program, ...args]: readonly string[],
    options: ChildOptions = {},
  ): Child {
    const pty = this.#master("run a program");
    this.#followSize();
    const process = this.calls.record(
      () => pty.spawn(program!, { ...options, args }),
      this.readings.file?.locked ? ["open"] : ["posix_spawn"],
    );
    if (this.slave) this.close("slave");
    return this.#adoptChild(new Child(program!, process));
  }

  /** Opens the pair and runs `command` on it, in one call. */
  forkpty([program, ...args]: readonly string[]): Child {
    this.#assertUnused();
    const { size } = this.emulator;
    const env = { TERM: "xterm-256color" };
    const { pid, master } = this.calls.record(
      () => posix.forkpty(program!, { args, size, env }),
      ["forkpty", "posix_spawn"],
    );
    this.#sized = true;
    this.#adoptMaster(master);
    return this.#adoptChild(new Child(program!, { pid, status: reap(pid) }));
  }

  /** Writes at one end: as the keyboard at the master, as a program at the slave. */
  type(data: Uint8Array | string, end: End = "master"): void {
    const bytes = toBytes(data);
    if (end === "master") {
      this.#master("type");
      return this.#writeMaster(bytes, false);
    }
    if (this.slave === null) {
      throw new Error("Cannot type: the slave is not open");
    }
    this.#noteSlave("write", bytes);
    this.slave.write(bytes).catch((error) => this.#refused("slave", error));
  }

  /** Starts or stops reading an end. Unread bytes wait in the kernel. */
  setReading(end: End, on: boolean): void {
    this.#reading = { ...this.#reading, [end]: on };
    if (!on) (end === "master" ? this.#output : this.#input).stop();
    this.sample();
  }

  /** Sets the modes that `modes` names. */
  setModes(modes: Partial<Termios>): void {
    const pty = this.#master("set the modes");
    this.readings.glance(pty);
    this.calls.record(() => pty.setTermios(modes));
    this.readings.glance(pty, "you");
    this.sample();
  }

  /** Resizes the emulator, and the window too once that has been given a size. */
  resize(size: WindowSize): void {
    const { columns, rows } = this.emulator.size;
    if (size.columns === columns && size.rows === rows) return;
    this.emulator.resize(size);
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
    if (end === "master") {
      this.#output.stop();
      this.pty = null;
      this.readings.clear();
      const signal = session === null
        ? ""
        : `, and session leader ${session} gets SIGHUP`;
      this.wire.note("hangup", `master closed: the slave hangs up${signal}`);
    } else {
      this.#input.stop();
      this.slave = null;
    }
    this.calls.record(() => held.close(), ["close"]);
    this.sample();
  }

  /** Asks the kernel about everything, and reads again at an end that had ended. */
  sample(): void {
    const { pty, readings } = this;
    const before = this.#look();
    if (pty) {
      // A read that has not failed since the last sample is waiting for a holder.
      if (
        this.hungUp && this.#output.active &&
        performance.now() - this.#retriedAt > 100
      ) this.#slaveOpened();
      // Measuring opens the slave, whose first close would hang the master up.
      readings.survey(pty, { queues: this.#slaveUsed });
      if (this.#reading.master && !this.#output.active) {
        this.#retriedAt = performance.now();
        this.#output.start();
      }
    }
    if (this.slave && this.#reading.slave) this.#input.start();
    if (this.#look() !== before) this.#onChange();
  }

  /** Closes both ends and waits for the child, which is killed if it lingers. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.slave) this.close("slave");
    if (this.pty) this.close("master");
    await this.child?.end();
    this.emulator[Symbol.dispose]();
  }

  #retriedAt = 0;

  #look(): string {
    const { readings } = this;
    return JSON.stringify([readings, readings.changed.size, this.hungUp]);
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
        this.#adoptSlave(PtySlave.open(this.name!));
        posix.close(slave);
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
    const pty = this.pty = Pty.from(fd);
    this.name = pty.name;
    pty.onEvent((event) => {
      if (event === "outputStopped" || event === "outputStarted") {
        this.stopped = event === "outputStopped";
      }
      if (this.pty) this.readings.glance(pty);
      this.wire.note("flow", EVENTS[event]);
      this.#onChange();
    });
    this.sample();
  }

  #adoptSlave(slave: PtySlave): void {
    this.slave = slave;
    this.#slaveOpened();
    // Input is a session's, and reading it would take it from them.
    this.setReading("slave", !this.running && this.pty?.session === null);
  }

  #adoptChild(child: Child): Child {
    this.child = child;
    this.#slaveOpened();
    this.wire.note("process", `${child.name} started as ${child.pid}`);
    child.ended.then(() => {
      this.wire.note("process", `${child.name} (${child.pid}) ${child.fate}`);
      this.sample();
      this.#onChange();
    });
    this.sample();
    this.#onChange();
    return child;
  }

  #slaveOpened(): void {
    if (this.hungUp) this.wire.note("hangup", "the slave is open again");
    this.hungUp = false;
    this.#slaveUsed = true;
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

  #writeMaster(bytes: Uint8Array, reply: boolean): void {
    const { pty, readings } = this;
    if (pty === null || bytes.length === 0) return;
    readings.glance(pty);
    const { modes, foreground } = readings;
    if (modes) this.wire.input(bytes, { modes, foreground, reply });
    this.#unwritten += bytes.length;
    pty.write(bytes).catch((error) => this.#refused("master", error))
      .finally(() => this.#unwritten -= bytes.length);
    this.#onChange();
  }

  #refused(end: End, { message }: Error): void {
    this.wire.note("hangup", `at the ${end}: ${message}`);
    this.#onChange();
  }

  async #show(chunk: Uint8Array): Promise<void> {
    const { pty, readings } = this;
    if (pty === null) return;
    readings.glance(pty);
    if (readings.modes) this.wire.output(chunk, readings.modes);
    await this.emulator.write(chunk);
    this.#onChange();
  }

  #noteSlave(kind: "read" | "write", bytes: Uint8Array): void {
    const { pty, readings } = this;
    if (pty) readings.glance(pty);
    if (readings.modes) this.wire.slave(kind, bytes, readings.modes);
    this.#onChange();
  }

  #masterEnded(): boolean {
    if (!this.hungUp) {
      this.hungUp = this.#slaveUsed = true;
      const result = Deno.build.os === "linux" ? "fails with EIO" : "gives 0";
      this.wire.note(
        "hangup",
        `no one holds the slave: the master's read ${result}`,
      );
      this.#onChange();
    }
    return false;
  }

  #slaveEnded(): boolean {
    // Without ICANON and with VMIN at 0, a read of 0 only means "nothing yet".
    if (this.pty && !this.pty.termios.ICANON) return false;
    this.#noteSlave("read", new Uint8Array());
    const hungUp = !this.pty || !posix.isatty(this.slave!.fd);
    if (hungUp) this.#reading = { ...this.#reading, slave: false };
    return !hungUp;
  }
}
