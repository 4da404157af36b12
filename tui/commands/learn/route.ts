// Which parts of the diagram a step's evidence lights.

import type { ModeName } from "../../explain/explanation.ts";
import {
  explainInput,
  type InputContext,
  type InputEffect,
} from "../../explain/input.ts";
import { LINE_ENDS } from "../../model/discipline.ts";
import type { Transfer } from "../../model/entries.ts";
import type { Pair } from "../../model/pair.ts";
import { type Evidence, type EvidenceKind, explainedRows } from "./evidence.ts";

/** A place in the diagram, or a wire between two. */
export type Part =
  | "master"
  | "slave"
  | "program"
  /** From the keyboard to the master. */
  | "keys"
  /** From the emulator to the master. */
  | "answer"
  /** From the master to the line discipline. */
  | "in"
  /** From the line discipline to the program. */
  | "read"
  /** From the program to the line discipline. */
  | "write"
  /** From input to output, inside the line discipline. */
  | "echo"
  /** From the line discipline to the screen. */
  | "out";

/** Where a step's bytes went, and what acted on them. */
export interface Route {
  readonly parts: ReadonlySet<Part>;
  /** The modes that acted on the bytes. */
  readonly modes: ReadonlySet<ModeName>;
  /** The signal that the kernel raised, and whether a process received it. */
  readonly signal?: { readonly name: string; readonly delivered: boolean };
}

const PARTS: Readonly<Partial<Record<EvidenceKind, readonly Part[]>>> = {
  typed: ["keys", "master", "in"],
  answer: ["answer", "master", "in"],
  read: ["slave", "read", "program"],
  wrote: ["program", "slave", "write"],
  output: ["slave", "write", "out", "master"],
  echo: ["echo", "out", "master"],
  process: ["program"],
};
/** The calls that act on each end. */
const CALLS = {
  master: ["posix_openpt", "getpt", "openpty", "forkpty", "ioctl", "tcsetattr"],
  slave: [
    "openpty",
    "forkpty",
    "ptsname",
    "ptsname_r",
    "grantpt",
    "unlockpt",
    "open",
  ],
};

/**
 * Returns the route of the steps whose evidence on `pair` is `rows`. `signal` is
 * one that they are known to have caused, though the wire does not show it.
 */
export function routeOf(
  rows: readonly Evidence[],
  { pair, signal: known }: { pair: Pair; signal?: Deno.Signal },
): Route {
  const { child, reading, readings: { queues } } = pair;
  // A program's reads cannot be seen, so an empty input queue stands for them.
  const programHasRead = child !== null && !queues?.input;
  const unread = rows.length > 0 && !reading.master && queues?.output;
  const parts = new Set<Part>(unread ? ["slave", "write"] : []);
  const modes = new Set<ModeName>();
  const light = (some: readonly Part[] = []): void =>
    some.forEach((part) => parts.add(part));
  let signal: Route["signal"];
  const replied = rows.some(({ kind }) => kind === "output");
  for (const { kind, event, transfers } of rows) {
    light(PARTS[kind]);
    if (kind === "echo" && transfers[0]!.modes.ECHO) modes.add("ECHO");
    for (const end of ["master", "slave"] as const) {
      if (CALLS[end].includes(event?.call ?? "")) parts.add(end);
    }
    for (const { explanation } of event ? [event] : explainedRows(transfers)) {
      for (const name of explanation.modes) modes.add(name);
    }
    if (kind === "resize" || kind === "hangup") {
      const name = event?.explanation.signal;
      if (name) signal = { name, delivered: true };
    }
    for (const [{ role, explanation }, input] of effects(transfers)) {
      const name = explanation.signal;
      if (name) signal = { name, delivered: input.foreground !== null };
      // With VMIN above 1, only a reply shows that a read has returned.
      const ready = input.modes.ICANON
        ? LINE_ENDS.includes(role)
        : role === "data" && (input.modes.VMIN <= 1 || replied);
      if (ready && programHasRead) light(PARTS.read);
    }
  }
  if (known) signal = { name: known, delivered: true };
  if (signal?.delivered) parts.add("program");
  return { parts, modes, signal };
}

/** Yields what the line discipline did with each byte of input in `transfers`. */
function* effects(
  transfers: readonly Transfer[],
): Generator<[InputEffect, Transfer]> {
  let quoted = false;
  for (const input of transfers.filter(({ kind }) => kind === "input")) {
    const { data, modes, foreground } = input;
    for (const character of data) {
      const context: InputContext = { modes, foreground, quoted };
      const effect = explainInput(character.charCodeAt(0), context);
      quoted = effect.role === "quote";
      yield [effect, input];
    }
  }
}
