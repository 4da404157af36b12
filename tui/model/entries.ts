import type { Termios } from "../../mod.ts";

/** Part of a binary string, from its first index up to its second. */
export type Range = readonly [number, number];

/** Why the bytes from the end of the last reason up to `end` went as they did. */
export interface Reason {
  end: number;
  readonly why: string;
}

/**
 * Bytes at one of the four places: `input` was written to the master, `output`
 * read from it, `read` read from the slave and `write` written to it.
 */
export interface Transfer {
  readonly kind: "input" | "output" | "read" | "write";
  /** Seconds since the pair was made. */
  time: number;
  /** The bytes, one to a character. */
  data: string;
  /** The parts that may be a password. */
  readonly hidden: Range[];
  /** The modes at the time. For echo, those of the input. */
  readonly modes: Termios;
  /** The foreground group at the time, in words. */
  readonly foreground: string | null;
  /** Modes that were replaced so lately that output may be from under them. */
  readonly earlier?: readonly Termios[];
  /** For input and echo, which depend on what came before. */
  readonly reasons?: readonly Reason[];
  /** Whether it is the kernel's echo of input. */
  readonly echo?: boolean;
  /** Whether it repeats the last input, which the kernel did not echo. */
  readonly repeats?: boolean;
  /** Whether the emulator sent it, in answer to a question. */
  readonly reply?: boolean;
  /** What the emulator answered to this output. Absent if a real terminal got it. */
  readonly answers?: { query: string; answer: string }[];
}

/** Something that happened between the bytes. */
export interface WireEvent {
  readonly kind: "call" | "modes" | "resize" | "flow" | "process" | "hangup";
  time: number;
  readonly text: string;
}

/** Stands where entries were left out. */
export interface Gap {
  readonly kind: "gap";
  /** The times of the first and the last of them. */
  readonly time: number;
  readonly until: number;
  readonly text: string;
  /** Bytes in each direction, and a number of events. */
  readonly counts: Readonly<Record<"input" | "output" | "events", number>>;
}

/** One item of the timeline. */
export type WireEntry = Transfer | WireEvent | Gap;

/** Adds `length` bytes to `reasons`, joining neighbours that are alike. */
export function addReason(
  reasons: Reason[],
  length: number,
  why: string,
): void {
  const last = reasons.at(-1);
  if (last?.why === why) last.end += length;
  else reasons.push({ end: (last?.end ?? 0) + length, why });
}
