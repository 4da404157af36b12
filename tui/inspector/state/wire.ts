import type { Termios } from "../../../mod.ts";
import { toBinary } from "../../screen/bytes.ts";
import { type InputContext, treat } from "../explain/input.ts";
import { unfinished } from "../explain/tokens.ts";
import { type Range, Secrets } from "./secrets.ts";

/**
 * Bytes at one of the four places: `input` was written to the master, `output`
 * read from it, `read` read from the slave and `write` written to it.
 */
export interface Transfer extends InputContext {
  readonly kind: "input" | "output" | "read" | "write";
  /** Seconds since the pair was made. */
  readonly time: number;
  /** The bytes, one to a character. */
  data: string;
  /** The parts that are a password. */
  hidden: Range[];
  /** How many bytes just before these were not kept. */
  skipped: number;
  /** How many of the first bytes match the echo that the modes call for. */
  echoed?: number;
  /** Whether it repeats the last input, which the kernel did not echo. */
  repeats?: boolean;
  /** Whether the emulator sent it, in answer to a query. */
  readonly reply?: boolean;
}

/** Something that happened between the bytes. */
export interface WireEvent {
  readonly kind: "modes" | "resize" | "flow" | "process" | "hangup";
  readonly time: number;
  readonly text: string;
}

/** One item of the timeline. */
export type WireEntry = Transfer | WireEvent;

const MOST_ENTRIES = 2000;
const MOST_BYTES = 0x40000;
/** Of output that comes without a pause, this much and the last chunk are kept. */
const BURST_BYTES = 0x4000;
const PAUSE_SECONDS = 0.25;
/** How many entries back a password may have started. */
const LOOK_BACK = 64;

/** The timeline of a pair, oldest first. It forgets the oldest. */
export class Wire {
  readonly entries: WireEntry[] = [];
  readonly #start = performance.now();
  readonly #secrets = new Secrets();
  #bytes = 0;
  #burst = 0;
  #quoted = false;
  #dueEcho = "";
  #unechoed = "";
  /** Whether the input queue may hold a password. */
  #secretQueued = false;

  /** Notes an event. */
  note(kind: WireEvent["kind"], text: string): void {
    this.#push({ kind, time: this.#now(), text });
  }

  /** Notes bytes that are written to the master. */
  input(bytes: Uint8Array, context: InputContext & { reply?: boolean }): void {
    const { modes, reply } = context;
    const entry = this.#transfer("input", bytes, {
      ...context,
      quoted: this.#quoted,
    });
    const secret = modes.ICANON && !modes.ECHO && !reply;
    if (!secret && !reply) this.#secrets.finish();
    for (const [at, byte] of bytes.entries()) {
      const { role, echo } = treat(byte, { ...context, quoted: this.#quoted });
      this.#quoted = role === "quote";
      if (role === "signal" && !modes.NOFLSH) this.#dueEcho = "";
      if (this.#dueEcho.length < BURST_BYTES) this.#dueEcho += echo;
      if (!secret) continue;
      this.#secrets.type(entry.data[at]!, role);
      if (["signal", "flow", "end"].includes(role)) continue;
      this.#secretQueued = true;
      const joined = entry.hidden.at(-1)?.[1] === at && entry.hidden.pop();
      entry.hidden.push([joined ? joined[0] : at, at + 1]);
    }
    this.#unechoed = modes.ECHO || modes.ICANON ? "" : entry.data;
    this.#add(entry);
  }

  /** Notes bytes that were read from the master. */
  output(bytes: Uint8Array, modes: Termios): void {
    const entry = this.#transfer("output", bytes, { modes, foreground: null });
    const { data } = entry;
    const due = this.#dueEcho;
    let echoed = 0;
    while (echoed < due.length && data[echoed] === due[echoed]) echoed++;
    this.#dueEcho = echoed === data.length ? due.slice(echoed) : "";
    // One key can rub out many characters.
    if (due.startsWith("\b \b")) {
      echoed = Math.max(echoed, /^([\b] [\b])*/.exec(data)![0].length);
    }
    entry.echoed = echoed;
    entry.repeats = data === this.#unechoed;
    this.#unechoed = "";
    this.#rejoin(entry);

    const last = this.entries.at(-1);
    const continues = last?.kind === "output" &&
      entry.time - last.time < PAUSE_SECONDS;
    if (!continues) this.#burst = 0;
    this.#hideSecrets(entry);
    if (continues && this.#burst > BURST_BYTES) {
      entry.skipped += last.skipped + last.data.length;
      this.#bytes -= last.data.length;
      this.entries.pop();
    }
    this.#burst += data.length;
    this.#push(entry);
  }

  /** Notes bytes that the inspector read from the slave or wrote to it. */
  slave(kind: "read" | "write", bytes: Uint8Array, modes: Termios): void {
    const entry = this.#transfer(kind, bytes, { modes, foreground: null });
    if (kind === "read" && this.#secretQueued) {
      const { length } = entry.data.replace(/\n$/, "");
      if (length > 0) entry.hidden.push([0, length]);
      this.#secretQueued = modes.ICANON && !modes.ECHO;
    }
    this.#add(entry);
  }

  #now(): number {
    return (performance.now() - this.#start) / 1000;
  }

  #transfer(
    kind: Transfer["kind"],
    bytes: Uint8Array,
    context: InputContext,
  ): Transfer {
    const data = toBinary(bytes);
    return {
      ...context,
      kind,
      time: this.#now(),
      data,
      hidden: [],
      skipped: 0,
    };
  }

  #add(entry: Transfer): void {
    this.#hideSecrets(entry);
    this.#push(entry);
  }

  /** Moves a sequence or a character that a read cut in two into `entry`. */
  #rejoin(entry: Transfer): void {
    const index = this.entries.findLastIndex((other) => "data" in other);
    const last = this.entries[index];
    if (last?.kind !== "output" || last.hidden.length > 0) return;
    const start = unfinished(last.data);
    const data = last.data.slice(0, last.data.length - start.length);
    if (start === "" || entry.echoed || last.echoed! > data.length) return;
    entry.data = start + entry.data;
    this.#bytes -= start.length;
    // A copy, since a paused view shares the entry.
    this.entries.splice(index, 1, ...data === "" ? [] : [{ ...last, data }]);
    if (data === "") entry.skipped = last.skipped;
  }

  /** Marks known passwords in `entry`, even one that started in earlier ones. */
  #hideSecrets(entry: Transfer): void {
    if (!this.#secrets.any) return;
    const run = [entry];
    let joined = entry.data;
    for (const other of this.entries.slice(-LOOK_BACK).reverse()) {
      if (joined.length - entry.data.length > 4096) break;
      if (other.kind !== entry.kind) continue;
      run.unshift(other);
      joined = other.data + joined;
    }
    const fresh = joined.length - entry.data.length;
    for (const [from, to] of this.#secrets.find(joined)) {
      if (to <= fresh) continue;
      let start = 0;
      for (const part of run) {
        const end = start + part.data.length;
        if (from < end && to > start) {
          // A new array, so that rows made from the old one are made again.
          part.hidden = [...part.hidden, [
            Math.max(from, start) - start,
            Math.min(to, end) - start,
          ]];
        }
        start = end;
      }
    }
  }

  #push(entry: WireEntry): void {
    const { entries } = this;
    entries.push(entry);
    this.#bytes += sizeOf(entry);
    while (
      entries.length > MOST_ENTRIES ||
      (this.#bytes > MOST_BYTES && entries.length > 1)
    ) {
      this.#bytes -= sizeOf(entries.shift()!);
    }
  }
}

function sizeOf(entry: WireEntry): number {
  return "data" in entry ? entry.data.length : 0;
}
