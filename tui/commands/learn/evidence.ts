// What crossed a pair, condensed so that a whole experiment fits a few rows.

import { quote } from "../../explain/tokens.ts";
import type { Transfer, WireEntry, WireEvent } from "../../model/entries.ts";
import { type WireRow, wireRows } from "../../model/wire_rows.ts";

/** Bytes at one place. `answer` is what the emulator wrote to the master. */
export type DataKind =
  | "typed"
  | "answer"
  | "echo"
  | "output"
  | "read"
  | "wrote";

/** What a row of evidence is about. A `note` is a reading that a lesson took. */
export type EvidenceKind = DataKind | WireEvent["kind"] | "note";

/** One row of evidence. */
export interface Evidence {
  readonly kind: EvidenceKind;
  /** The bytes in quotes, the call, or the event. */
  readonly text: string;
  /** The reason that matters most. It may be empty. */
  readonly why: string;
  /** The event on the wire, if it is one. */
  readonly event?: WireEvent;
  /** The entries of the wire that its bytes come from. */
  readonly transfers: readonly Transfer[];
}

/** All that is known of one step. */
export interface StepRecord {
  readonly entries: readonly WireEntry[];
  readonly notes: readonly string[];
}

/** Longer data is shown by its length and its end. */
const [MOST_BYTES, TAIL_BYTES] = [48, 8];
/** A flood's reasons are looked for in this many of its last transfers. */
const MOST_EXPLAINED = 40;

/**
 * The evidence of a step. Its bytes at each place are one row, whether they came
 * together or key by key, but each read is a row of its own.
 */
export function condense({ entries, notes }: StepRecord): Evidence[] {
  const groups = Map.groupBy(
    entries,
    (entry) =>
      isTransfer(entry) && entry.kind !== "read" ? kindOf(entry) : entry,
  );
  const whole = entries.every(({ kind }) => kind !== "gap");
  const event = (kind: EvidenceKind, text: string): Evidence => (
    { kind, text, why: "", transfers: [] }
  );
  return [
    ...[...groups.values()].flatMap((group) => {
      const first = group[0]!;
      if (isTransfer(first)) return bytesRow(group as Transfer[], { whole });
      if (first.kind === "gap") return [];
      return { ...event(first.kind, first.explanation.text), event: first };
    }),
    ...notes.map((text) => event("note", text)),
  ];
}

/** The reasons that the inspector gives for `transfers`, each with its bytes. */
export function reasons(
  transfers: readonly Transfer[],
): WireRow[] {
  return wireRows(transfers.slice(-MOST_EXPLAINED), {
    showPasswords: true,
    limit: MOST_EXPLAINED,
  }).filter(({ why }) => why !== "");
}

function isTransfer(entry: WireEntry): entry is Transfer {
  return "data" in entry;
}

function kindOf(transfer: Transfer): DataKind {
  switch (transfer.kind) {
    case "input":
      return transfer.reply ? "answer" : "typed";
    case "output":
      return transfer.echo ? "echo" : "output";
    case "read":
      return "read";
    case "write":
      return "wrote";
  }
}

/** `whole` is whether the wire kept all of the step, so that it can be counted. */
function bytesRow(
  transfers: readonly Transfer[],
  { whole }: { whole: boolean },
): Evidence {
  const kind = kindOf(transfers[0]!);
  const data = transfers.map(({ data }) => data).join("");
  const length = whole ? `${data.length} bytes` : "a flood";
  const text = data.length > MOST_BYTES
    ? `${length}, ending ${quote(data.slice(-TAIL_BYTES))}`
    : data === ""
    ? "0 bytes"
    : quote(data);
  // The label of a read or a write says all that its reason would.
  const silent = kind === "wrote" || (kind === "read" && data !== "");
  return { kind, text, why: silent ? "" : mainReason(transfers), transfers };
}

/**
 * The longest sequence, or else a control character, says more than text does.
 * Among texts, the one with the longest reason does.
 */
function mainReason(transfers: readonly Transfer[]): string {
  const all = reasons(transfers);
  const weight = ({ data }: WireRow): number =>
    data.startsWith("\x1b")
      ? data.length
      : Number(/[^ -~\x80-\xff]/.test(data));
  const [main] = all.toSorted((a, b) =>
    weight(b) - weight(a) || (weight(a) ? 0 : b.why.length - a.why.length)
  );
  if (main === undefined) return "";
  const isText = main.text.startsWith('"');
  if (isText || all.every(({ why }) => why === main.why)) return main.why;
  return `${quote(main.data).slice(1, -1)}: ${main.why}`;
}
