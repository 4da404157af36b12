// The items on a terminal's timeline.

import type { Termios } from "../../mod.ts";
import type { Explanation } from "../explain/explanation.ts";
import type { InputContext } from "../explain/input.ts";

/** Part of a binary string, from the first index up to but excluding the second. */
export type Range = readonly [number, number];

/** Explains the bytes from the end of the previous run up to `end`. */
export interface ExplainedRun {
  end: number;
  explanation: Explanation;
}

/**
 * Bytes that crossed the pair. `input` was written to the master and `output`
 * read from it; `read` was read from the slave and `write` written to it.
 * The context is that at the time, or for echo, that at the time of the input.
 */
export interface Transfer extends InputContext {
  readonly kind: "input" | "output" | "read" | "write";
  /** Seconds since the pair was created. */
  time: number;
  /** The bytes, as a binary string. */
  data: string;
  /** The parts that may be a password. */
  readonly hidden: Range[];
  /** Modes that were replaced so recently that they may apply to this output. */
  readonly earlier?: readonly Termios[];
  /** Set for input and echo, whose explanations depend on earlier input. */
  readonly runs?: readonly ExplainedRun[];
  /** Whether it is the kernel's echo of input. */
  readonly echo?: boolean;
  /** Whether it repeats the last input, which the kernel did not echo. */
  readonly repeats?: boolean;
  /** Whether the emulator sent it in answer to a query. */
  readonly reply?: boolean;
  /** The emulator's answers to this output. Absent if it went to a real terminal. */
  readonly answers?: { query: string; answer: string }[];
}

/** A part of the terminal's state, and its value. */
export type Fact = readonly [topic: string, value: string];

/** Something other than a transfer of bytes. */
export interface WireEvent {
  /** `call` is a call of our own. `syscall` and `signal` are seen by strace. */
  readonly kind:
    | "call"
    | "syscall"
    | "signal"
    | "modes"
    | "resize"
    | "flow"
    | "process"
    | "hangup";
  time: number;
  explanation: Explanation;
  /** For a change that was found by polling, the state that was found. */
  readonly fact?: Fact;
  /** For a call, the name of the C function. */
  readonly call?: string;
}

/** Marks the place of entries that were dropped. */
export interface Gap {
  readonly kind: "gap";
  /** The times of the first and the last dropped entry. */
  readonly time: number;
  readonly until: number;
  readonly explanation: Explanation;
  /** The number of bytes in each direction, and of events. */
  readonly counts: Readonly<Record<"input" | "output" | "events", number>>;
}

/** One item on the timeline. */
export type WireEntry = Transfer | WireEvent | Gap;

/** Appends `length` bytes to `runs`, extending the last run if it has the same text. */
export function appendRun(
  runs: ExplainedRun[],
  length: number,
  explanation: Explanation,
): void {
  const last = runs.at(-1);
  if (last?.explanation.text === explanation.text) last.end += length;
  else runs.push({ end: (last?.end ?? 0) + length, explanation });
}
