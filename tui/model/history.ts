import { Listeners } from "../../internal/listeners.ts";
import { explain } from "../explain/explanation.ts";
import type { Gap, Transfer, WireEntry } from "./entries.ts";

/** Each category of entry has its own limit, so that none pushes another out. */
const MAX_ENTRIES = {
  typed: 10_000,
  answers: 500,
  output: 2000,
  events: 5000,
  calls: 500,
  syscalls: 5000,
};
/** The limit on the bytes of each category. */
const MAX_BYTES = 0x40000;

/** A flood is a burst of more than `BURST` bytes, at over `RATE` bytes a second. */
const [BURST, RATE] = [0x10000, 0x8000];
/** How many bytes from the end of a flood are kept. */
const TAIL = 0x1000;

/** How long an entry stays open. A gap stays open longer, so that it can grow. */
const [OPEN_SECONDS, GAP_SECONDS] = [0.1, 1];
const MAX_OPEN = 2000;

/** A FIFO of entries, with their total size. */
class Queue {
  readonly items: { entry: WireEntry; size: number }[] = [];
  bytes = 0;

  push(entry: WireEntry): void {
    const size = "data" in entry ? entry.data.length : 0;
    this.items.push({ entry, size });
    this.bytes += size;
  }

  shift(): WireEntry {
    const { entry, size } = this.items.shift()!;
    this.bytes -= size;
    return entry;
  }
}

/** A leaky bucket that detects a flood in one direction, and that flood's last entries. */
interface Meter {
  level: number;
  time: number;
  tail: Queue;
}

/**
 * Stores a timeline in bounded memory. It drops the middle of a flood and the
 * oldest entries of a category that is over its limit, and leaves a gap there.
 *
 * A new entry is briefly open: later entries may split it, mask it or be inserted
 * before it. Then it settles, and is passed to the listeners.
 */
export class History {
  /** Oldest first. */
  readonly entries: WireEntry[] = [];
  readonly #listeners = new Listeners<WireEntry>();
  readonly #kept = new Map<keyof typeof MAX_ENTRIES, Queue>();
  readonly #meters = new Map<Transfer["kind"], Meter>();
  readonly #openUntil = new WeakMap<WireEntry, number>();
  /** How many of the first entries have settled. */
  #settled = 0;
  readonly #start = performance.now();

  /** Seconds since the timeline started. */
  get now(): number {
    return (performance.now() - this.#start) / 1000;
  }

  /** Calls `listener` with each entry, in order, once the entry can no longer change. */
  onSettled(listener: (entry: WireEntry) => void): Disposable {
    return this.#listeners.add(listener);
  }

  /** Inserts `entry` before the last `ahead` entries, but after all that have settled. */
  add(entry: WireEntry, ahead = 0): void {
    const { entries } = this;
    const now = entry.time;
    const index = Math.max(this.#settled, entries.length - ahead);
    if (entry.kind !== "gap") entry.time = entries[index]?.time ?? now;
    entries.splice(index, 0, entry);
    if ("data" in entry) this.#meter(entry, now);
    this.#settleAt(now);
  }

  /** The entries that can still change. */
  get open(): WireEntry[] {
    return this.entries.slice(this.#settled);
  }

  isOpen(entry: WireEntry): boolean {
    return this.entries.includes(entry, this.#settled);
  }

  /** Keeps `entry` open for `seconds` from its time, instead of the default. */
  hold(entry: WireEntry, seconds = OPEN_SECONDS): void {
    this.#openUntil.set(entry, entry.time + seconds);
  }

  /** Removes an open entry. */
  remove(entry: WireEntry): void {
    this.entries.splice(this.entries.lastIndexOf(entry), 1);
  }

  /** Settles the entries that are old enough, or `all` of them. */
  settle({ all = false } = {}): void {
    this.#settleAt(all ? Infinity : this.now);
  }

  #settleAt(now: number): void {
    const { entries } = this;
    for (let entry; (entry = entries[this.#settled]);) {
      const until = this.#openUntil.get(entry) ??
        entry.time + (entry.kind === "gap" ? GAP_SECONDS : OPEN_SECONDS);
      if (now < until && entries.length - this.#settled <= MAX_OPEN) return;
      this.#listeners.emit(entry);
      this.#settled++;
      if (entry.kind === "gap") this.#joinGaps(this.#settled - 1);
      else this.#keep(entry);
    }
  }

  #meter(entry: Transfer, now: number): void {
    const meters = this.#meters;
    const meter = meters.get(entry.kind) ??
      { level: 0, time: now, tail: new Queue() };
    meters.set(entry.kind, meter);
    const left = Math.max(0, meter.level - (now - meter.time) * RATE);
    meter.level = Math.min(left + entry.data.length, BURST + 2 * TAIL);
    meter.time = now;
    if (meter.level <= BURST) {
      // A key during a flood keeps the output just before it.
      const key = entry.kind === "input" && !entry.reply;
      for (const ended of key ? meters.values() : [meter]) {
        ended.tail = new Queue();
      }
      return;
    }
    const { tail } = meter;
    tail.push(entry);
    while (tail.bytes - tail.items[0]!.size >= TAIL) {
      const index = this.entries.indexOf(tail.shift(), this.#settled);
      if (index !== -1) this.#drop(index);
    }
  }

  #keep(entry: WireEntry): void {
    const category = categoryOf(entry);
    const queue = this.#kept.get(category) ?? new Queue();
    this.#kept.set(category, queue);
    queue.push(entry);
    while (
      queue.items.length > MAX_ENTRIES[category] || queue.bytes > MAX_BYTES
    ) {
      this.#drop(this.entries.indexOf(queue.shift()));
    }
  }

  #drop(index: number): void {
    const entry = this.entries[index]!;
    const counts = { input: 0, output: 0, events: 0 };
    if (!("data" in entry)) counts.events = 1;
    else if (entry.kind === "input" || entry.kind === "read") {
      counts.input = entry.data.length;
    } else counts.output = entry.data.length;
    this.entries[index] = gap([entry.time, entry.time], counts);
    this.#joinGaps(index + 1);
    this.#joinGaps(index);
  }

  /** Joins a gap at `index` to the one before, if only events lie between them. */
  #joinGaps(index: number): void {
    const { entries } = this;
    const second = entries[index];
    if (second?.kind !== "gap") return;
    // A settled gap must not absorb one that the listeners have not received.
    const floor = index < this.#settled ? 0 : this.#settled;
    let at = index - 1;
    while (at >= floor && isEvent(entries[at]!)) at--;
    const first = entries[at];
    if (at < floor || first?.kind !== "gap") return;
    entries[at] = gap([first.time, Math.max(first.until, second.until)], {
      input: first.counts.input + second.counts.input,
      output: first.counts.output + second.counts.output,
      events: first.counts.events + second.counts.events,
    });
    entries.splice(index, 1);
    if (index < this.#settled) this.#settled--;
  }
}

function isEvent(entry: WireEntry): boolean {
  return entry.kind !== "gap" && !("data" in entry);
}

function categoryOf(entry: WireEntry): keyof typeof MAX_ENTRIES {
  if (entry.kind === "syscall" || entry.kind === "signal") return "syscalls";
  if (!("data" in entry)) return entry.kind === "call" ? "calls" : "events";
  if (entry.reply) return "answers";
  // Echo stays with its input, or each key would be followed by a gap.
  const typed = entry.kind === "input" || entry.echo || entry.repeats;
  return typed ? "typed" : "output";
}

function gap([time, until]: [number, number], counts: Gap["counts"]): Gap {
  const { input, output, events } = counts;
  const some = (count: number, noun: string, rest = ""): string[] =>
    count === 0 ? [] : [`${count} ${noun}${count === 1 ? "" : "s"}${rest}`];
  const parts = [
    ...some(output, "byte", " of output"),
    ...some(input, "byte", " of input"),
    ...some(events, "event"),
  ];
  const where = until - time < 1
    ? "here"
    : `from here to ${until.toFixed(3)} s`;
  const text = `left out ${where}: ${parts.join(", ") || "an end of file"}`;
  return { kind: "gap", time, until, explanation: explain(text), counts };
}
