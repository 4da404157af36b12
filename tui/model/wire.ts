import type { Termios } from "../../mod.ts";
import { toBinary } from "../screen/bytes.ts";
import type { InputContext } from "../explain/input.ts";
import { unfinished } from "../explain/tokens.ts";
import { Discipline } from "./discipline.ts";
import {
  addReason,
  type Reason,
  type Transfer,
  type WireEntry,
  type WireEvent,
} from "./entries.ts";
import { History } from "./history.ts";
import { Secrets } from "./secrets.ts";

export type { Transfer, WireEntry, WireEvent };

/** How long a write may take to show in the output queue, and echo too. */
const [WRITE_SECONDS, ECHO_SECONDS] = [0.025, 1];
/** A read of this much may have left more behind, ahead of any echo. */
const BULK = 1024;
/** Longer input is split, so that the middle of it can be left out. */
const LONGEST_INPUT = 0x1000;
const MOST_EARLIER = 16;

/** The timeline of a terminal: its bytes, with what explains them, and its events. */
export class Wire {
  readonly #history = new History();
  readonly #secrets = new Secrets(this.#history);
  readonly #discipline = new Discipline();
  readonly #start = performance.now();
  /** The modes that output which is still unread may have been written under. */
  #earlier: { modes: Termios; replacedAt: number }[] = [];
  #lastOutput: Transfer | undefined;
  #backlog = false;
  #unechoed = "";
  /** Whether a key has flushed the queues, and the kernel has yet to say so. */
  #flushDue = false;

  /** Oldest first. */
  get entries(): readonly WireEntry[] {
    return this.#history.entries;
  }

  /** Whether the kernel should have echoed something that has not been read. */
  get echoDue(): boolean {
    return this.#discipline.echoDue;
  }

  /** Calls `listener` with each entry, in order, once nothing will change it. */
  onSettled(listener: (entry: WireEntry) => void): Disposable {
    return this.#history.onSettled(listener);
  }

  /** Settles the entries that are old enough, or `all`. */
  settle({ all = false } = {}): void {
    this.#history.settle(all ? Infinity : this.#now());
  }

  /** Notes an event. */
  note(kind: WireEvent["kind"], text: string): void {
    this.#history.add({ kind, time: this.#now(), text });
  }

  /** Notes a flush. A key's is listed before what the program did about the key. */
  flushed(queue: "input" | "output"): void {
    const text = `the ${queue} queue was flushed`;
    const ahead = this.#flushDue ? this.#sampledSinceInput() : 0;
    this.#history.add({ kind: "flow", time: this.#now(), text }, ahead);
    if (queue === "output") this.#flushDue = false;
  }

  /** Notes that `modes` are no longer in force. */
  replaced(modes: Termios): void {
    const earlier = [...this.#earlier, { modes, replacedAt: this.#now() }];
    this.#earlier = earlier.slice(-MOST_EARLIER);
  }

  /** Notes how much input is unread, and whether any output is, or is held back. */
  measured({ input, drained }: { input: number; drained: boolean }): void {
    this.#discipline.measured(input);
    if (!drained) return;
    this.#drained();
    this.#discipline.expire(this.#now() - ECHO_SECONDS);
  }

  /** Notes bytes that are written to the master, in answer to `query` if given. */
  input(bytes: Uint8Array, context: InputContext, query?: string): void {
    const reply = query !== undefined;
    const { ECHO, ICANON, NOFLSH } = context.modes;
    if (reply) {
      this.#lastOutput?.answers?.push({ query, answer: toBinary(bytes) });
    }
    for (let at = 0; at < bytes.length; at += LONGEST_INPUT) {
      const part = bytes.subarray(at, at + LONGEST_INPUT);
      const treatments = this.#discipline.type(part, context, this.#now());
      this.#flushDue ||= !NOFLSH &&
        treatments.some(({ role }) => role === "signal");
      const reasons: Reason[] = [];
      for (const { why } of treatments) addReason(reasons, 1, why);
      const details = { ...context, reasons, reply };
      const entry = this.#transfer("input", toBinary(part), details);
      if (!reply) this.#secrets.typed(entry, treatments);
      this.#unechoed = ECHO || ICANON ? "" : entry.data;
      this.#add(entry);
    }
  }

  /** Notes bytes that were read from the master, for our emulator if `emulated`. */
  output(
    bytes: Uint8Array,
    context: InputContext,
    { emulated = false } = {},
  ): void {
    let data = toBinary(bytes);
    // Behind other output, echo cannot be told from the same bytes in that.
    if (this.#backlog) this.#discipline.expire(Infinity);
    for (let echo; data !== "" && (echo = this.#discipline.takeEcho(data));) {
      const { reasons } = echo;
      const { end } = reasons.at(-1)!;
      const details = { ...echo.context, reasons, echo: true };
      this.#lastOutput = undefined;
      this.#add(
        this.#transfer("output", data.slice(0, end), details),
        this.#sampledSinceInput(),
      );
      data = data.slice(end);
    }
    if (data !== "") {
      const entry = this.#transfer("output", this.#takeUnfinished() + data, {
        ...context,
        earlier: this.#earlier.map(({ modes }) => modes),
        repeats: data === this.#unechoed && !context.modes.ECHO,
        answers: emulated ? [] : undefined,
      });
      this.#add(this.#lastOutput = entry);
    }
    this.#unechoed = "";
    this.#backlog = data.length >= BULK;
    if (!this.#backlog) this.#drained();
  }

  /** Notes bytes that the inspector read from the slave or wrote to it. */
  slave(
    kind: "read" | "write",
    bytes: Uint8Array,
    context: InputContext,
  ): void {
    this.#add(this.#transfer(kind, toBinary(bytes), context));
  }

  #now(): number {
    return (performance.now() - this.#start) / 1000;
  }

  #transfer(
    kind: Transfer["kind"],
    data: string,
    details: Omit<Transfer, "kind" | "time" | "data" | "hidden">,
  ): Transfer {
    return {
      ...details,
      kind,
      time: this.#now(),
      data,
      hidden: [],
    };
  }

  #add(entry: Transfer, ahead?: number): void {
    this.#secrets.mask(entry);
    this.#history.add(entry, ahead);
  }

  #drained(): void {
    const since = this.#now() - WRITE_SECONDS;
    this.#backlog = false;
    this.#earlier = this.#earlier.filter((old) => old.replacedAt > since);
  }

  /**
   * How many of the last entries belong after echo. The kernel echoes before a
   * program can react, but the reaction may be seen before the echo is read.
   */
  #sampledSinceInput(): number {
    const { entries } = this;
    let index =
      entries.findLastIndex(({ kind }) =>
        !["modes", "process", "resize", "flow"].includes(kind)
      ) + 1;
    while (entries[index]?.kind === "flow") index++;
    return entries.length - index;
  }

  /** Takes from the last output the start of a sequence or character that a read cut. */
  #takeUnfinished(): string {
    const last = this.#lastOutput;
    if (!last || last.hidden.length > 0) return "";
    const start = unfinished(last.data);
    if (start === "" || !this.#history.isOpen(last)) return "";
    last.data = last.data.slice(0, -start.length);
    if (last.data === "") this.#history.remove(last);
    return start;
  }
}
