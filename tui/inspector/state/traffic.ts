import {
  posix,
  type Pty,
  type PtyEvent,
  type PtySlave,
  type WindowSize,
} from "../../../mod.ts";
import { attempt } from "../../../internal/attempt.ts";
import { toBytes } from "../../screen/bytes.ts";
import { Drain } from "./drain.ts";
import { Emulator } from "./emulator.ts";
import { Readings } from "./readings.ts";
import { readSlaveFile } from "./slave_file.ts";
import { Wire } from "./wire.ts";

/** An end of a pair. */
export type End = "master" | "slave";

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
/** A read of the master that lasts this long has found a holder of the slave. */
const REOPENED_MS = 100;

/** The ends of a pair that the inspector holds, and the bytes that cross them. */
export class Traffic {
  readonly wire: Wire = new Wire();
  readonly readings: Readings = new Readings((kind, text) =>
    this.wire.note(kind, text)
  );
  readonly emulator: Emulator;
  readonly reading: Record<End, boolean> = { master: true, slave: false };
  pty: Pty | null = null;
  slave: PtySlave | null = null;
  hungUp = false;
  readonly #onChange: () => void;
  readonly #drains: Record<End, Drain> = {
    master: new Drain({
      stream: () => this.pty!.readable,
      onChunk: (chunk) => this.#show(chunk),
      onEnd: () => this.#masterEnded(),
    }),
    slave: new Drain({
      stream: () => this.slave!.readable,
      onChunk: (chunk) => this.#noteSlave("read", chunk),
      onEnd: () => this.#slaveEnded(),
    }),
  };
  /** Whether anyone is known to have opened the slave. */
  #slaveUsed = false;
  #retriedAt = 0;
  #unwritten = 0;

  constructor(size: WindowSize, onChange: () => void) {
    this.#onChange = onChange;
    this.emulator = new Emulator(size, (reply) => {
      if (this.#unwritten < MOST_UNWRITTEN) {
        this.writeMaster(toBytes(reply), { reply: true });
      }
    });
  }

  /** Starts to follow a master. */
  attach(pty: Pty): void {
    this.pty = pty;
    pty.onEvent((event) => {
      if (event === "outputStopped" || event === "outputStarted") {
        this.readings.stopped = event === "outputStopped";
      }
      this.#glance();
      this.wire.note("flow", EVENTS[event]);
      this.#onChange();
    });
  }

  /** Stops following an end, which the caller closes. */
  detach(end: End): void {
    this.#drains[end].stop();
    if (end === "slave") return void (this.slave = null);
    this.pty = null;
    this.readings.clear();
  }

  /** Notes that someone holds the slave. */
  slaveOpened(): void {
    if (this.hungUp) this.wire.note("hangup", "the slave is open again");
    this.hungUp = false;
    this.#slaveUsed = true;
  }

  setReading(end: End, on: boolean): void {
    this.reading[end] = on;
    if (!on) this.#drains[end].stop();
  }

  writeMaster(bytes: Uint8Array, { reply = false } = {}): void {
    if (this.pty === null || bytes.length === 0) return;
    const { modes, foreground } = this.#glance();
    if (modes) this.wire.input(bytes, { modes, foreground, reply });
    this.#unwritten += bytes.length;
    this.pty.write(bytes).catch((error) => this.#refused("master", error))
      .finally(() => this.#unwritten -= bytes.length);
    this.#onChange();
  }

  writeSlave(bytes: Uint8Array): void {
    this.#noteSlave("write", bytes);
    this.slave!.write(bytes).catch((error) => this.#refused("slave", error));
  }

  /** Asks the kernel about everything, and reads again at an end that had ended. */
  sample(): void {
    const { pty, readings, reading } = this;
    const { master, slave } = this.#drains;
    const look = (): string =>
      JSON.stringify([readings, readings.changed.size, this.hungUp]);
    const before = look();
    if (pty) {
      const waited = performance.now() - this.#retriedAt > REOPENED_MS;
      if (this.hungUp && master.active && waited) this.slaveOpened();
      // Measuring opens the slave, whose first close would hang the master up.
      readings.survey(pty, { queues: this.#slaveUsed });
      readings.file = attempt(() => readSlaveFile(pty.fd));
      if (reading.master && !master.active) {
        this.#retriedAt = performance.now();
        master.start();
      }
    }
    if (this.slave && reading.slave) slave.start();
    if (look() !== before) this.#onChange();
  }

  #glance(): Readings {
    if (this.pty) this.readings.refresh(this.pty);
    return this.readings;
  }

  #refused(end: End, { message }: Error): void {
    this.wire.note("hangup", `at the ${end}: ${message}`);
    this.#onChange();
  }

  #show(chunk: Uint8Array): void {
    if (this.pty === null) return;
    const { modes } = this.#glance();
    if (modes) this.wire.output(chunk, modes);
    this.emulator.write(chunk);
    this.#onChange();
  }

  #noteSlave(kind: "read" | "write", bytes: Uint8Array): void {
    const { modes } = this.#glance();
    if (modes) this.wire.slave(kind, bytes, modes);
    this.#onChange();
  }

  #masterEnded(): boolean {
    if (this.hungUp) return false;
    this.hungUp = this.#slaveUsed = true;
    this.wire.note(
      "hangup",
      "no one holds the slave: the master's output ends (EIO on Linux)",
    );
    this.#onChange();
    return false;
  }

  #slaveEnded(): boolean {
    const hungUp = !this.pty || !posix.isatty(this.slave!.fd);
    // Without ICANON and with VMIN at 0, a read of 0 only means "nothing yet".
    if (!hungUp && !this.#glance().modes?.ICANON) return false;
    this.#noteSlave("read", new Uint8Array());
    return this.reading.slave = !hungUp;
  }
}
