import type { Termios } from "../../mod.ts";
import { toBinary } from "../../internal/ansi.ts";
import { explain, type Explanation } from "../explain/explanation.ts";
import { type InputContext, orphanRemark } from "../explain/input.ts";
import { unfinished } from "../explain/tokens.ts";
import { DisciplineTracker } from "./discipline.ts";
import {
  appendRun,
  type ExplainedRun,
  type Fact,
  type Transfer,
  type WireEvent,
} from "./entries.ts";
import { History } from "./history.ts";
import { PasswordMask } from "./passwords.ts";
import { remember } from "./syscalls/parse.ts";

/** How long a write, and an echo, may take to reach the output queue. */
const [WRITE_SECONDS, ECHO_SECONDS] = [0.025, 1];
/** After a read of this size, more output may still be queued ahead of any echo. */
const BULK_BYTES = 1024;
/** Longer input is split into several entries, so that its middle can be dropped. */
const MAX_INPUT_BYTES = 0x1000;
const MAX_EARLIER_MODES = 16;
const SAME_FLUSH_SECONDS = 0.05;
/** The events that do not come through the master, and so may be seen out of order. */
const SAMPLED_KINDS = [
  "modes",
  "process",
  "resize",
  "flow",
  "syscall",
  "signal",
];

/** A terminal's timeline. It turns bytes and events into explained entries. */
export class Wire extends History {
  readonly #passwords = new PasswordMask(this);
  readonly #discipline = new DisciplineTracker();
  /** The old modes under which unread output may have been written. */
  #earlier: { modes: Termios; replacedAt: number }[] = [];
  /** The state that traced calls and signals have shown, by topic. */
  readonly #observed = new Map<string, string>();
  #lastOutput: Transfer | undefined;
  #backlog = false;
  /** The last input, if the kernel does not echo it. */
  #unechoed = "";
  /** Whether a key has flushed the queues, and the kernel has not reported it yet. */
  #flushDue = false;
  /** The last flush, if it was of input. */
  #inputFlush: { entry: WireEvent; at: number } | undefined;

  /** Whether the kernel should have echoed something that has not been read. */
  get echoDue(): boolean {
    return this.#discipline.echoDue;
  }

  /** Adds an event, unless it only reports a `fact` that has been observed. */
  note(kind: WireEvent["kind"], what: Explanation | string, fact?: Fact): void {
    if (fact && this.#observed.get(fact[0]) === fact[1]) return;
    if (fact) this.#observed.delete(fact[0]);
    const explanation = typeof what === "string" ? explain(what) : what;
    this.addEvent({ kind, explanation, fact });
  }

  /** Adds an event at the current time, and returns it. */
  addEvent(event: Omit<WireEvent, "time">): WireEvent {
    const entry = { ...event, time: this.now };
    this.add(entry);
    return entry;
  }

  /** Records that a traced call or signal caused `fact`, which polling need not report. */
  observed([topic, value]: Fact): void {
    remember(this.#observed, topic, value);
    const polled = this.open.find((entry) =>
      "fact" in entry && entry.fact?.[0] === topic && entry.fact[1] === value
    );
    if (polled) this.remove(polled);
  }

  /** Replaces the inferred recipient of the last key's signal with an observed one. */
  delivered(signal: string, recipient: string): void {
    const key = this.open.findLast(({ kind }) => kind === "input");
    const run = key && "runs" in key &&
      key.runs?.findLast(({ explanation }) => explanation.signal === signal);
    if (!run) return;
    const { modes, recipients = [] } = run.explanation;
    const all = [...recipients, recipient];
    const text = `${modes.join(" and ")}: ${signal}, delivered to ${
      all.join(", ")
    }${orphanRemark(signal, key)}`;
    run.explanation = { ...run.explanation, text, recipients: all };
  }

  /** Adds a flush. One that a key caused is listed before the program's reaction. */
  flushed(queue: "input" | "output"): void {
    // The kernel reports a flush of both queues as input, then output.
    const first = queue === "output" && this.#inputFlush;
    const both = first && this.now - first.at < SAME_FLUSH_SECONDS &&
      this.isOpen(first.entry);
    if (both) this.remove(first.entry);
    const explanation = explain(
      both ? "both queues were flushed" : `the ${queue} queue was flushed`,
    );
    const at = this.now;
    const entry: WireEvent = { kind: "flow", time: at, explanation };
    this.add(entry, this.#flushDue ? this.#sampledSinceInput() : 0);
    this.#inputFlush = queue === "input" ? { entry, at } : undefined;
    if (queue === "output") this.#flushDue = false;
  }

  /** Records that `modes` are no longer in force. */
  modesReplaced(modes: Termios): void {
    const earlier = [...this.#earlier, { modes, replacedAt: this.now }];
    this.#earlier = earlier.slice(-MAX_EARLIER_MODES);
  }

  /** Records how much input is unread, and whether all output has been read. */
  setQueues({ input, drained }: { input: number; drained: boolean }): void {
    this.#discipline.setUnread(input);
    if (!drained) return;
    this.#drained();
    this.#discipline.expire(this.now - ECHO_SECONDS);
  }

  /** Adds bytes that are written to the master, as the answer to `query` if given. */
  input(bytes: Uint8Array, context: InputContext, query?: string): void {
    const reply = query !== undefined;
    const { ECHO, ICANON, NOFLSH } = context.modes;
    if (reply) {
      this.#lastOutput?.answers?.push({ query, answer: toBinary(bytes) });
    }
    for (let at = 0; at < bytes.length; at += MAX_INPUT_BYTES) {
      const part = bytes.subarray(at, at + MAX_INPUT_BYTES);
      const effects = this.#discipline.type(part, context, this.now);
      this.#flushDue ||= !NOFLSH &&
        effects.some(({ role }) => role === "signal");
      const runs: ExplainedRun[] = [];
      for (const { explanation } of effects) appendRun(runs, 1, explanation);
      const details = { ...context, runs, reply };
      const entry = this.#transfer("input", toBinary(part), details);
      if (!reply) this.#passwords.typed(entry, effects);
      this.#unechoed = ECHO || ICANON ? "" : entry.data;
      this.#addTransfer(entry);
    }
  }

  /** Adds bytes that were read from the master, for our emulator if `emulated`. */
  output(
    bytes: Uint8Array,
    context: InputContext,
    { emulated = false } = {},
  ): void {
    let data = toBinary(bytes);
    // Behind other output, echo cannot be told apart from identical bytes in that output.
    if (this.#backlog) this.#discipline.expire(Infinity);
    for (let echo; data !== "" && (echo = this.#discipline.takeEcho(data));) {
      const { runs } = echo;
      const { end } = runs.at(-1)!;
      const details = { ...echo.context, runs, echo: true };
      this.#lastOutput = undefined;
      this.#addTransfer(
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
      this.#addTransfer(this.#lastOutput = entry);
    }
    this.#unechoed = "";
    this.#backlog = data.length >= BULK_BYTES;
    if (!this.#backlog) this.#drained();
  }

  /** Adds bytes that this process read from the slave or wrote to it. */
  slave(kind: "read" | "write", data: Uint8Array, context: InputContext): void {
    this.#addTransfer(this.#transfer(kind, toBinary(data), context));
  }

  #transfer(
    kind: Transfer["kind"],
    data: string,
    details: Omit<Transfer, "kind" | "time" | "data" | "hidden">,
  ): Transfer {
    return { ...details, kind, time: this.now, data, hidden: [] };
  }

  #addTransfer(entry: Transfer, ahead?: number): void {
    this.#passwords.mask(entry);
    this.add(entry, ahead);
  }

  #drained(): void {
    const since = this.now - WRITE_SECONDS;
    this.#backlog = false;
    this.#earlier = this.#earlier.filter((old) => old.replacedAt > since);
  }

  /**
   * Returns how many of the last entries belong after an echo. The kernel echoes
   * before a program can react, but the reaction may be seen before the echo is read.
   */
  #sampledSinceInput(): number {
    const { entries } = this;
    let index =
      entries.findLastIndex(({ kind }) => !SAMPLED_KINDS.includes(kind)) + 1;
    while (entries[index]?.kind === "flow") index++;
    return entries.length - index;
  }

  /** Removes and returns a sequence or character that the last read cut short. */
  #takeUnfinished(): string {
    const last = this.#lastOutput;
    if (!last || last.hidden.length > 0) return "";
    const start = unfinished(last.data);
    if (start === "" || !this.isOpen(last)) return "";
    last.data = last.data.slice(0, -start.length);
    if (last.data === "") this.remove(last);
    return start;
  }
}
