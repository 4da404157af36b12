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
import { toBytes } from "../../internal/validate.ts";
import { slaveHolders } from "../../pty/terminals/mod.ts";
import { isControl } from "../explain/characters.ts";
import { explain } from "../explain/explanation.ts";
import { type CallEntry, CallLog } from "./call_log.ts";
import { type StartedProcess, TERM, type TrackedChild } from "./child.ts";
import { PanelEmulator } from "./emulator.ts";
import { MasterMonitor } from "./monitor.ts";
import type { Readings } from "./readings.ts";
import { readSlaveFile } from "./slave_file.ts";
import type { Tracer } from "./syscalls/tracer.ts";
import type { Wire } from "./wire.ts";

/** An end of a pair. */
export type End = "master" | "slave";

/** A call that {@linkcode Pair.call} can make. `open` opens the slave. */
export type PairCall =
  | typeof OPENING_CALLS[number]
  | "getpt"
  | "openpty"
  | "ptsname_r";

/** Receives a copy of everything that crosses the master, as a recorder does. */
export interface Transcript {
  input(bytes: Uint8Array): void;
  output(bytes: Uint8Array): void;
  resize(size: WindowSize): void;
}

/** The calls that open both ends of a pair, in order. */
export const OPENING_CALLS = [
  "posix_openpt",
  "grantpt",
  "unlockpt",
  "ptsname",
  "open",
] as const;

/** Above this many unwritten bytes, a program's queries go unanswered. */
const MAX_UNWRITTEN = 0x10000;
/** How often to search for the slave's holders. */
const HOLDERS_MS = 900;

/** One pty and the ends of it that this process holds, from first call to last close. */
export class Pair implements AsyncDisposable {
  readonly #monitor = new MasterMonitor();
  readonly wire: Wire = this.#monitor.wire;
  readonly readings: Readings = this.#monitor.readings;
  readonly calls: CallLog = new CallLog(this.wire, () => this.#readSlaveFile());
  readonly emulator: PanelEmulator;
  /** Which ends are read while they are open. Change it with `setReading`. */
  readonly reading: Record<End, boolean> = { master: true, slave: false };
  /** The slave's path, once a master has been opened. */
  name: string | null = null;
  /** This process's own descriptor of the slave, while it has one. */
  slave: PtySlave | null = null;
  /** The program that was last started on the pair. */
  child: TrackedChild | null = null;
  /** Whether reading the master has shown that no process holds the slave. */
  hungUp = false;
  transcript: Transcript | undefined;
  /**
   * Whether to look for other processes that open the slave, as a client of a
   * serial port does, and to leave the slave's input to them.
   */
  sharesSlave = false;
  /** If set, programs are run under it. It is disposed of with the pair. */
  tracer: Tracer | undefined;
  readonly #onChange: () => void;
  readonly #readers = new Map<End, ReadableStreamDefaultReader<Uint8Array>>();
  /** Whether the window size follows the emulator's. */
  #sized = false;
  /** Whether any process is known to have opened the slave. */
  #slaveUsed = false;
  #unwritten = 0;
  #displayed = Promise.resolve();
  /** When the slave's holders were listed. Null if the list cannot be trusted. */
  #holdersReadAt: number | null = null;

  /** `size` is the emulator's. `onChange` is called whenever the pair may look different. */
  constructor(size: WindowSize, onChange: () => void) {
    this.#onChange = onChange;
    this.emulator = new PanelEmulator(size, (answer, query) => {
      if (this.#unwritten >= MAX_UNWRITTEN) return;
      this.#writeMaster(toBytes(answer), query);
    });
  }

  /** The master, while it is open. */
  get pty(): Pty | null {
    return this.#monitor.pty;
  }

  /** Whether a child is running on the pair. */
  get running(): boolean {
    return this.child?.status === null;
  }

  /** The slave's path, once a call has revealed it. */
  get knownName(): string | null {
    const { calls } = this;
    return calls.isDone("ptsname") || calls.isDone("open") ? this.name : null;
  }

  /**
   * Makes one call, even out of order, and returns its log entry. A call that
   * takes a file descriptor receives that of `end`, or -1 if `end` is not open.
   */
  call(name: PairCall, { end = "master" }: { end?: End } = {}): CallEntry {
    try {
      this.#call(name, this.held(end)?.fd ?? -1);
    } catch (error) {
      if (!(error instanceof ErrnoError && error.syscall === name)) throw error;
    }
    this.sample();
    return this.calls.entries.at(-1)!;
  }

  /** Returns one end, or null if this process does not hold it. */
  held(end: End): Pty | PtySlave | null {
    return end === "master" ? this.pty : this.slave;
  }

  /** Opens both ends, and sets the pair up as `Pty.open` does. */
  open(): void {
    for (const name of OPENING_CALLS) this.#call(name, this.pty?.fd ?? -1);
    // The call log already shows the setup, so it is kept off the wire.
    this.#monitor.muted = true;
    this.#applySize();
    this.setModes({ IUTF8: true });
    this.#monitor.muted = false;
    this.readings.changed.clear();
  }

  /** Runs `command` on the pair, and closes our slave as a terminal would. */
  spawn(command: readonly string[], options: ChildOptions = {}): TrackedChild {
    const pty = this.#requireMaster("run a program");
    const [program, ...args] = this.tracer?.wrap(command) ?? command;
    this.#applySize();
    const process = this.calls.record(
      () => pty.spawn(program!, { ...options, args }),
      this.readings.file?.locked ? ["open"] : ["posix_spawn"],
    );
    const child = this.#adoptChild(command, process);
    if (this.slave) this.close("slave");
    else this.#changed();
    return child;
  }

  /** Opens the pair and runs `command` on it, in one call. */
  forkpty(command: readonly string[]): TrackedChild {
    this.#assertUnused();
    const [program, ...args] = this.tracer?.wrap(command) ?? command;
    const { size } = this.emulator;
    const { pid, master } = this.calls.record(
      () => posix.forkpty(program!, { args, size, env: { TERM } }),
      ["forkpty", "posix_spawn"],
    );
    this.#sized = true;
    this.#adoptMaster(master);
    const child = this.#adoptChild(command, { pid, status: reap(pid) });
    this.#changed();
    return child;
  }

  /** Writes to the master as a keyboard does, or to the slave as a program does. */
  type(data: Uint8Array | string, end: End = "master"): void {
    const bytes = toBytes(data);
    if (this.held(end) === null) {
      throw new Error(`Cannot type: the ${end} is not open`);
    }
    if (end === "master") return this.#writeMaster(bytes);
    this.#noteSlave("write", bytes);
    this.slave!.write(bytes).catch((error) => this.#noteFailure(end, error));
  }

  /** Starts or stops reading an end. Unread bytes wait in the kernel. */
  setReading(end: End, on: boolean): void {
    this.reading[end] = on;
    if (!on) this.#stopReader(end);
    this.#changed();
  }

  /** Sets the modes that `modes` names. */
  setModes(modes: Partial<Termios>): void {
    const pty = this.#requireMaster("set the modes");
    this.#monitor.refresh();
    this.calls.record(() => pty.setTermios(modes));
    this.#monitor.refresh("you");
    this.#changed();
  }

  /** Resizes the emulator, and also the window if that has been given a size. */
  resize(size: WindowSize): void {
    if (sameSize(size, this.emulator.size)) return;
    this.emulator.resize(size);
    this.transcript?.resize(size);
    if (this.#sized && this.pty) this.#applySize();
    this.#onChange();
  }

  /** Signals a process in the pair's session, or that process's whole group. */
  signal(signal: Deno.Signal, target: { pid: number; group?: boolean }): void {
    const process = this.#requireMaster("send a signal").processes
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
    const recipient = target.group ? `group ${group}` : pid;
    const text = `you sent ${signal} to ${recipient} (${name})`;
    this.wire.note("process", { ...explain(text), signal });
    this.#onChange();
  }

  /** Closes this process's descriptor of one end. */
  close(end: End): void {
    const held = this.held(end);
    if (held === null) {
      throw new Error(`Cannot close the ${end}: it is not open`);
    }
    this.#stopReader(end);
    if (end === "slave") this.slave = null;
    else {
      const { session } = this.readings;
      const text = "master closed: the slave hangs up";
      this.#monitor.detach();
      this.wire.note(
        "hangup",
        session === null ? text : {
          ...explain(`${text}, and session leader ${session} gets SIGHUP`),
          signal: "SIGHUP",
        },
      );
    }
    this.calls.record(() => held.close(), ["close"]);
    this.#changed();
  }

  /** Polls the state that the kernel does not announce, and resumes reading after an EOF. */
  sample(): void {
    const { pty, readings } = this;
    const state = (): string =>
      JSON.stringify([readings, readings.changed.size, this.hungUp]);
    const before = state();
    if (pty) {
      if (this.hungUp && !pty.hungUp) this.#slaveOpened();
      // Measuring the queues opens the slave, whose first close would hang up the
      // master. The BSDs also reset and flush a slave that no one else holds.
      const queues = Deno.build.os === "linux"
        ? this.#slaveUsed
        : this.slave !== null || pty.session !== null;
      this.#monitor.survey({ queues });
      readings.file = this.#readSlaveFile();
    }
    void this.#read("master");
    void this.#read("slave");
    if (state() !== before) this.#onChange();
  }

  /**
   * Samples the pair, and also searches for the slave's holders if that is due.
   * The search reads the files of every process, so only a timer should call this.
   */
  poll(): void {
    if (this.sharesSlave) this.#findHolders();
    this.sample();
  }

  /** Closes both ends and waits for the child, which is killed if it does not exit. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.slave) this.close("slave");
    if (this.pty) this.close("master");
    await this.child?.end();
    this.tracer?.[Symbol.dispose]();
    this.emulator[Symbol.dispose]();
  }

  #changed(): void {
    this.sample();
    this.#onChange();
  }

  #call(name: PairCall, fd: number): void {
    const record = <T>(action: () => T): T => this.calls.record(action, [name]);
    if (name === "posix_openpt" || name === "getpt") {
      this.#assertUnused();
      this.#adoptMaster(
        record(() => posix[name](posix.O_RDWR | posix.O_NOCTTY)),
      );
    } else if (name === "openpty") {
      this.#assertUnused();
      const { master, slave } = record(() => posix.openpty());
      this.#adoptMaster(master);
      posix.fcntl(slave, posix.F_SETFD, posix.FD_CLOEXEC);
      this.#adoptSlave(PtySlave.from(slave));
    } else if (name === "open") {
      if (this.slave) {
        throw new Error("Cannot open the slave: it is open already");
      }
      // Once the master is closed, its old path may be another user's terminal.
      this.#adoptSlave(record(() => PtySlave.open(this.pty?.name ?? "")));
    } else record(() => posix[name](fd));
    this.#onChange();
  }

  #requireMaster(action: string): Pty {
    if (this.pty) return this.pty;
    throw new Error(`Cannot ${action}: the master is not open`);
  }

  #assertUnused(): void {
    if (this.name === null) return;
    throw new Error("Cannot open a master: this pair has had one");
  }

  #readSlaveFile(): Readings["file"] {
    const { pty } = this;
    return pty && attempt(() => readSlaveFile(pty.fd));
  }

  #adoptMaster(fd: number): void {
    posix.fcntl(fd, posix.F_SETFD, posix.FD_CLOEXEC);
    const pty = Pty.from(fd);
    this.name = pty.name;
    this.#monitor.attach(pty, this.#onChange);
    this.sample();
  }

  #adoptSlave(slave: PtySlave): void {
    this.slave = slave;
    this.#slaveOpened();
    // Reading the slave would take input away from a session.
    this.setReading("slave", !this.running && this.pty?.session === null);
  }

  #adoptChild(
    command: readonly string[],
    process: StartedProcess,
  ): TrackedChild {
    this.#slaveOpened();
    if (this.tracer) this.#monitor.follow(this.tracer, this.#onChange);
    this.child = this.#monitor.addChild(command, process);
    this.child.ended.then(() => this.#changed());
    return this.child;
  }

  #slaveOpened(): void {
    if (this.hungUp) this.wire.note("hangup", "the slave is open again");
    this.hungUp = false;
    this.#slaveUsed = true;
  }

  #findHolders(): void {
    const { pty, readings } = this;
    const age = performance.now() - (this.#holdersReadAt ?? -Infinity);
    if (!pty || age < HOLDERS_MS) return;
    if (this.running || readings.session !== null || this.hungUp) {
      readings.holders = [];
    } else {
      const others = slaveHolders(pty.name).filter((p) => p.pid !== Deno.pid);
      if (readings.setHolders(others)) this.#onChange();
      if (others.length > 0) this.#stopReader("slave");
    }
    this.#holdersReadAt = performance.now();
  }

  /** Whether reading the slave might take input from another process that holds it. */
  get #mayHaveClient(): boolean {
    if (!this.sharesSlave || !this.pty) return false;
    return this.#holdersReadAt === null || this.readings.holders.length > 0;
  }

  #applySize(): void {
    const pty = this.pty!;
    const { size } = this.emulator;
    this.#sized = true;
    if (sameSize(pty.size, size)) return;
    this.calls.record(() => pty.resize(size));
    this.readings.readSize(pty);
  }

  /** Writes typed bytes, or the emulator's answer to `query`. */
  #writeMaster(bytes: Uint8Array, query?: string): void {
    const { pty } = this;
    if (pty === null || bytes.length === 0) return;
    this.#monitor.input(bytes, { query, keyboard: this.emulator.keyEncoding });
    // A client may have just opened the slave, so our read waits for the next search.
    const isReadable = !this.readings.modes?.ICANON || bytes.some(isControl);
    if (this.sharesSlave && isReadable && this.readings.holders.length === 0) {
      this.#holdersReadAt = null;
      this.#stopReader("slave");
    }
    this.#unwritten += bytes.length;
    pty.write(bytes).catch((error) => this.#noteFailure("master", error))
      .finally(() => this.#unwritten -= bytes.length);
    this.transcript?.input(bytes);
    this.#onChange();
  }

  /** Reads `end` until EOF, if it should be read and is not being read already. */
  async #read(end: End): Promise<void> {
    const isClients = end === "slave" && this.#mayHaveClient;
    if (!this.reading[end] || isClients || this.#readers.has(end)) return;
    const reader = this.held(end)?.readable.getReader();
    if (reader === undefined) return;
    this.#readers.set(end, reader);
    for (let next; !(next = await reader.read()).done;) {
      const chunk = next.value;
      if (end === "master") {
        // A reader that was stopped may still be displaying its last chunk.
        this.#displayed = this.#displayed.then(() => this.#display(chunk));
        await this.#displayed;
      } else this.#noteSlave("read", chunk);
    }
    if (this.#readers.get(end) !== reader) return;
    this.#readers.delete(end);
    if (end === "master") this.#onMasterEof();
    else this.#onSlaveEof();
  }

  #stopReader(end: End): void {
    void this.#readers.get(end)?.cancel();
    this.#readers.delete(end);
  }

  async #display(chunk: Uint8Array): Promise<void> {
    await this.emulator.readyFor(chunk);
    if (this.pty === null) return;
    this.#monitor.output(chunk, { emulated: true });
    this.transcript?.output(chunk);
    await this.emulator.writeInTurns(chunk, this.#onChange);
  }

  #onMasterEof(): void {
    if (this.hungUp) return;
    this.hungUp = this.#slaveUsed = true;
    const text =
      "no one holds the slave: the master's output ends (EIO on Linux)";
    this.wire.note("hangup", text);
    this.#onChange();
  }

  #onSlaveEof(): void {
    const hungUp = !this.pty || !posix.isatty(this.slave!.fd);
    // With ICANON off and VMIN at 0, a read of 0 bytes only means "no input yet".
    if (!hungUp && !this.#monitor.refresh()?.modes.ICANON) return;
    this.#noteSlave("read", new Uint8Array());
    this.reading.slave = !hungUp;
    void this.#read("slave");
  }

  #noteSlave(kind: "read" | "write", bytes: Uint8Array): void {
    const context = this.#monitor.refresh();
    if (context) this.wire.slave(kind, bytes, context);
    this.#onChange();
  }

  #noteFailure(end: End, { message }: Error): void {
    this.wire.note("hangup", `at the ${end}: ${message}`);
    this.#onChange();
  }
}

function sameSize(a: WindowSize, b: WindowSize): boolean {
  return a.columns === b.columns && a.rows === b.rows;
}
