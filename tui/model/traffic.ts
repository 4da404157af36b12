import { posix, type PtySlave, type WindowSize } from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { toBinary, toBytes } from "../screen/bytes.ts";
import { Drain } from "./drain.ts";
import { PanelEmulator } from "./emulator.ts";
import { readSlaveFile } from "./slave_file.ts";
import { Tap } from "./tap.ts";

/** An end of a pair. */
export type End = "master" | "slave";

/** Takes a copy of what crosses the master, as a recorder does. */
export interface Transcript {
  input(bytes: Uint8Array): void;
  output(bytes: Uint8Array): void;
  resize(size: WindowSize): void;
}

/** A program that asks and never reads gets no more answers than this. */
const MOST_UNWRITTEN = 0x10000;
// deno-lint-ignore no-control-regex
const COLOUR_QUERY = /\x1b\](4;\d+|1[0-2]);\?/;

/** The ends of a pair that the inspector holds, and the bytes that cross them. */
export class Traffic {
  readonly tap: Tap = new Tap();
  readonly emulator: PanelEmulator;
  readonly reading: Record<End, boolean> = { master: true, slave: false };
  slave: PtySlave | null = null;
  hungUp = false;
  transcript: Transcript | undefined;
  /** While set, a question about colours waits for it. */
  themeDue: Promise<void> | undefined;
  readonly #onChange: () => void;
  readonly #drains: Record<End, Drain> = {
    master: new Drain({
      stream: () => this.tap.pty!.readable,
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
  #unwritten = 0;

  constructor(size: WindowSize, onChange: () => void) {
    this.#onChange = onChange;
    this.emulator = new PanelEmulator(size, (answer, query) => {
      if (this.#unwritten >= MOST_UNWRITTEN) return;
      this.writeMaster(toBytes(answer), query);
    });
  }

  /** Stops following an end, which the caller closes. */
  detach(end: End): void {
    this.#drains[end].stop();
    if (end === "slave") this.slave = null;
    else this.tap.detach();
  }

  /** Notes that someone holds the slave. */
  slaveOpened(): void {
    if (this.hungUp) this.tap.wire.note("hangup", "the slave is open again");
    this.hungUp = false;
    this.#slaveUsed = true;
  }

  setReading(end: End, on: boolean): void {
    this.reading[end] = on;
    if (!on) this.#drains[end].stop();
  }

  /** Types `bytes`, which are the emulator's answer if there is a `query`. */
  writeMaster(bytes: Uint8Array, query?: string): void {
    const { pty } = this.tap;
    if (pty === null || bytes.length === 0) return;
    this.tap.input(bytes, query);
    this.#unwritten += bytes.length;
    pty.write(bytes).catch((error) => this.#refused("master", error))
      .finally(() => this.#unwritten -= bytes.length);
    this.transcript?.input(bytes);
    this.#onChange();
  }

  writeSlave(bytes: Uint8Array): void {
    this.#noteSlave("write", bytes);
    this.slave!.write(bytes).catch((error) => this.#refused("slave", error));
  }

  /** Asks the kernel about everything, and reads again at an end that had ended. */
  sample(): void {
    const { tap, reading } = this;
    const { pty, readings } = tap;
    const { master, slave } = this.#drains;
    const look = (): string =>
      JSON.stringify([readings, readings.changed.size, this.hungUp]);
    const before = look();
    if (pty) {
      if (this.hungUp && !pty.hungUp) this.slaveOpened();
      // Measuring opens the slave, whose first close would hang the master up.
      // The BSDs also reset and flush a slave that no one else holds.
      const harmless = Deno.build.os === "linux"
        ? this.#slaveUsed
        : this.slave !== null || pty.session !== null;
      tap.survey({ queues: harmless });
      readings.file = attempt(() => readSlaveFile(pty.fd));
      if (reading.master) master.start();
    }
    if (this.slave && reading.slave) slave.start();
    if (look() !== before) this.#onChange();
  }

  #refused(end: End, { message }: Error): void {
    this.tap.wire.note("hangup", `at the ${end}: ${message}`);
    this.#onChange();
  }

  async #show(chunk: Uint8Array): Promise<void> {
    if (this.themeDue && COLOUR_QUERY.test(toBinary(chunk))) {
      await this.themeDue;
    }
    if (this.tap.pty === null) return;
    this.tap.output(chunk, { emulated: true });
    this.transcript?.output(chunk);
    this.emulator.write(chunk);
    this.#onChange();
  }

  #noteSlave(kind: "read" | "write", bytes: Uint8Array): void {
    const context = this.tap.refresh();
    if (context) this.tap.wire.slave(kind, bytes, context);
    this.#onChange();
  }

  #masterEnded(): boolean {
    if (this.hungUp) return false;
    this.hungUp = this.#slaveUsed = true;
    this.tap.wire.note(
      "hangup",
      "no one holds the slave: the master's output ends (EIO on Linux)",
    );
    this.#onChange();
    return false;
  }

  #slaveEnded(): boolean {
    const hungUp = !this.tap.pty || !posix.isatty(this.slave!.fd);
    // Without ICANON and with VMIN at 0, a read of 0 only means "nothing yet".
    if (!hungUp && !this.tap.refresh()?.modes.ICANON) return false;
    this.#noteSlave("read", new Uint8Array());
    return this.reading.slave = !hungUp;
  }
}
