// What crossed a pair, condensed so that a whole experiment fits a few rows.

import { type Explanation, UNEXPLAINED } from "../../explain/explanation.ts";
import { quoteBytes } from "../../explain/tokens.ts";
import type { Transfer, WireEntry, WireEvent } from "../../model/entries.ts";
import { type WireRow, wireRows } from "../../model/wire_rows.ts";

/** Where bytes were seen. `answer` is what the emulator wrote to the master. */
type DataKind =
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
  /** The most telling explanation of its bytes. Its text may be empty. */
  readonly remark: Explanation;
  /** The event on the wire, if it is one. */
  readonly event?: WireEvent;
  /** The entries of the wire that its bytes come from. */
  readonly transfers: readonly Transfer[];
}

/** What was recorded during one step. */
export interface StepRecord {
  readonly entries: readonly WireEntry[];
  readonly notes: readonly string[];
}

/** Longer data is shown by its length and its end. */
const [MAX_BYTES, TAIL_BYTES] = [48, 8];
/** Only this many of a flood's last transfers are explained. */
const MAX_EXPLAINED = 40;

/**
 * Returns the evidence of a step. All bytes of one kind share a row, whether they
 * came together or key by key, but each read has a row of its own.
 */
export function condense({ entries, notes }: StepRecord): Evidence[] {
  const groups = Map.groupBy(
    entries,
    (entry) =>
      isTransfer(entry) && entry.kind !== "read" ? kindOf(entry) : entry,
  );
  const whole = entries.every(({ kind }) => kind !== "gap");
  const event = (kind: EvidenceKind, text: string): Evidence => (
    { kind, text, remark: UNEXPLAINED, transfers: [] }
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

/** Returns the inspector's rows for `transfers` that have an explanation. */
export function explainedRows(
  transfers: readonly Transfer[],
): WireRow[] {
  return wireRows(transfers.slice(-MAX_EXPLAINED), {
    showPasswords: true,
    limit: MAX_EXPLAINED,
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
  const text = data.length > MAX_BYTES
    ? `${length}, ending ${quoteBytes(data.slice(-TAIL_BYTES))}`
    : data === ""
    ? "0 bytes"
    : quoteBytes(data);
  // The label of a read or a write says all that a remark would.
  const silent = kind === "wrote" || (kind === "read" && data !== "");
  const remark = silent ? UNEXPLAINED : mainRemark(transfers);
  return { kind, text, remark, transfers };
}

/**
 * Picks one explanation: that of the longest escape sequence, or else of a
 * control character, or else the longest one for plain text.
 */
function mainRemark(transfers: readonly Transfer[]): Explanation {
  const all = explainedRows(transfers);
  const weight = ({ data }: WireRow): number =>
    data.startsWith("\x1b")
      ? data.length
      : Number(/[^ -~\x80-\xff]/.test(data));
  const [main] = all.toSorted((a, b) =>
    weight(b) - weight(a) || (weight(a) ? 0 : b.why.length - a.why.length)
  );
  if (main === undefined) return UNEXPLAINED;
  const { explanation, isText, data } = main;
  if (isText || all.every(({ why }) => why === main.why)) return explanation;
  const text = `${quoteBytes(data).slice(1, -1)}: ${explanation.text}`;
  return { ...explanation, text };
}
