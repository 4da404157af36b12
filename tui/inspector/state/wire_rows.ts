import { treat } from "../explain/input.ts";
import { explainEcho, explainOutput } from "../explain/output.ts";
import { describeInput } from "../explain/sequences.ts";
import { hex, quote, showToken, tokens } from "../explain/tokens.ts";
import type { Transfer, WireEntry } from "./wire.ts";

/** One line of the timeline. An event has only `why`. */
export interface WireRow {
  readonly kind: WireEntry["kind"];
  readonly time: number;
  readonly hex: string;
  readonly text: string;
  readonly why: string;
  readonly masked?: boolean;
}

/** Which rows to give. */
export interface RowOptions {
  /** Whether to leave passwords unmasked. */
  showPasswords?: boolean;
  /** Only rows of these kinds. */
  kinds?: readonly WireEntry["kind"][];
  /** Only rows that show this text, in any case. */
  filter?: string;
  /** Only the newest this many. */
  limit?: number;
}

/** Bytes that were treated alike. */
interface Piece {
  data: string;
  why: string;
  masked?: boolean;
}

/** The rows of each transfer, and what they were made from. */
const cache = new WeakMap<Transfer, { key: unknown; rows: WireRow[] }>();

/**
 * The rows for `entries`, oldest first. A filter sees what the screen would,
 * and a password is one row whatever its length.
 */
export function wireRows(
  entries: readonly WireEntry[],
  { showPasswords = false, kinds, filter = "", limit = Infinity }: RowOptions =
    {},
): WireRow[] {
  const wanted = filter.toLowerCase();
  const rows: WireRow[] = [];
  for (let i = entries.length - 1; i >= 0 && rows.length < limit; i--) {
    const entry = entries[i]!;
    if (kinds && !kinds.includes(entry.kind)) continue;
    for (const row of rowsOf(entry, showPasswords).toReversed()) {
      const later = rows.at(-1);
      if (row.masked && later?.masked && later.kind === row.kind) continue;
      if (rows.length < limit && shows(row, wanted)) rows.push(row);
    }
  }
  return rows.reverse();
}

function shows({ hex, text, why }: WireRow, wanted: string): boolean {
  return wanted === "" ||
    `${hex} ${text} ${why}`.toLowerCase().includes(wanted);
}

function rowsOf(entry: WireEntry, showPasswords: boolean): WireRow[] {
  const { kind, time } = entry;
  if (!("data" in entry)) {
    return [{ kind, time, hex: "", text: "", why: entry.text }];
  }
  const key = showPasswords || entry.hidden;
  const cached = cache.get(entry);
  if (cached?.key === key) return cached.rows;

  const rows: WireRow[] = [];
  if (entry.skipped > 0) {
    const why =
      `${entry.skipped} bytes were shown in the terminal and not kept here`;
    rows.push({ kind, time, hex: "…", text: "…", why });
  }
  const pieces = piecesOf(entry, showPasswords);
  for (let i = 0, count; i < pieces.length; i += count) {
    const { data, why, masked } = pieces[i]!;
    for (
      count = 1;
      !masked && pieces[i + count]?.data === data &&
      pieces[i + count]?.why === why;
    ) count++;
    const shown = kind === "read" ? quote(data) : showToken(data);
    const text = count > 1 ? `${shown} ×${count}` : shown;
    rows.push(
      masked
        ? { kind, time, hex: "••", text: "••••••", why, masked }
        : { kind, time, hex: hex(data.slice(0, 32)), text, why },
    );
  }
  cache.set(entry, { key, rows });
  return rows;
}

function piecesOf(entry: Transfer, showPasswords: boolean): Piece[] {
  const { data, kind } = entry;
  const hidden = showPasswords
    ? []
    : entry.hidden.toSorted(([a], [b]) => a - b);
  const why = kind === "input"
    ? "a password: ICANON is on and ECHO is off"
    : "a password that was typed earlier";
  const pieces: Piece[][] = [];
  let at = 0;
  for (const [from, to] of hidden) {
    if (from > at) pieces.push(explain(entry, [at, from]));
    pieces.push([{ data: "", why, masked: true }]);
    at = Math.max(at, to);
  }
  if (at < data.length || at === 0) {
    pieces.push(explain(entry, [at, data.length]));
  }
  return pieces.flat();
}

function explain(entry: Transfer, [from, to]: [number, number]): Piece[] {
  const { kind, modes, repeats } = entry;
  const data = entry.data.slice(from, to);
  if (kind === "input") return explainInput(data, entry);
  if (kind === "write") return [{ data, why: "written to the slave" }];
  if (kind === "read") {
    const why = data === ""
      ? "the slave's read gives 0: end of file"
      : "read from the slave";
    return [{ data, why }];
  }
  const echoed = Math.max(0, (entry.echoed ?? 0) - from);
  const repeat = repeats ? "ECHO is off: the program's own echo" : "";
  return [
    ...tokens(data.slice(0, echoed))
      .map((data) => ({ data, why: explainEcho(data, modes) })),
    ...tokens(data.slice(echoed))
      .map((data) => ({ data, why: explainOutput(data, modes) || repeat })),
  ];
}

function explainInput(data: string, entry: Transfer): Piece[] {
  const { modes, foreground, reply } = entry;
  const pieces: Piece[] = [];
  let { quoted } = entry;
  for (const token of tokens(data)) {
    const first = pieces.length;
    for (const character of token) {
      const { role, why } = treat(character.charCodeAt(0), {
        modes,
        foreground,
        quoted,
      });
      quoted = role === "quote";
      const last = pieces.length > first ? pieces.at(-1) : undefined;
      if (last?.why === why) last.data += character;
      else pieces.push({ data: character, why });
    }
    const name = token.startsWith("\x1b") ? describeInput(token) : undefined;
    const piece = pieces[first]!;
    if (name) piece.why = reply ? name : `${name}; ${piece.why}`;
    if (reply) piece.why = `the emulator answers. ${piece.why}`;
  }
  return pieces;
}
