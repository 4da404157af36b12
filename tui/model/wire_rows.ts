import { explainOutput } from "../explain/output.ts";
import { explainSequence, type SequenceMeaning } from "../explain/sequences.ts";
import { hex, quote, showToken, tokens } from "../explain/tokens.ts";
import type { Range, Transfer, WireEntry } from "./entries.ts";

/** Which rows to give. */
export interface RowOptions {
  /** Whether to leave passwords unmasked. */
  showPasswords?: boolean;
  /** Only rows of these kinds. By default, all but the calls. */
  kinds?: readonly WireEntry["kind"][];
  /** Only the newest this many. */
  limit?: number;
}

/** Bytes that were treated alike. */
interface Piece {
  /** A binary string. It is empty if masked. */
  readonly token: string;
  /** How many times it came in a row. */
  count: number;
  /** What is known of it beyond its bytes and the modes. */
  readonly reason?: string;
  readonly masked?: boolean;
  /** What the emulator answered to it, if that is known. */
  answers?: readonly string[];
}

const HEX_BYTES = 32;

/** One line of the timeline. An event has only `why`. Words are made on demand. */
export class WireRow {
  readonly entry: WireEntry;
  readonly #piece: Piece;
  #why: string | undefined;

  constructor(entry: WireEntry, piece: Piece) {
    this.entry = entry;
    this.#piece = piece;
  }

  get kind(): WireEntry["kind"] {
    return this.entry.kind;
  }

  get time(): number {
    return this.entry.time;
  }

  /** Its kind in a word, which sets echo and answers apart. */
  get label(): string {
    const { entry } = this;
    if (!("data" in entry)) return entry.kind;
    return entry.echo ? "echo" : entry.reply ? "answer" : entry.kind;
  }

  get masked(): boolean {
    return this.#piece.masked ?? false;
  }

  /** Its bytes as a binary string. Empty if it is masked or an event. */
  get data(): string {
    return this.#piece.token.repeat(this.#piece.count);
  }

  /** Its first bytes in hex, without repeats. */
  get hex(): string {
    return this.masked ? "••" : hex(this.#piece.token.slice(0, HEX_BYTES));
  }

  get text(): string {
    const { token, count, masked } = this.#piece;
    if (masked) return "••••••";
    if (!("data" in this.entry)) return "";
    const shown = this.kind === "read" ? quote(token) : showToken(token);
    return count > 1 ? `${shown} ×${count}` : shown;
  }

  /** What it means, if it is an escape sequence that is known. */
  get meaning(): SequenceMeaning | undefined {
    const { token } = this.#piece;
    if (!token.startsWith("\x1b") || token.length === 1) return undefined;
    if (this.kind === "input") return explainSequence(token, "terminal");
    if (this.kind === "output") return explainSequence(token, "program");
    return undefined;
  }

  /** Whether it asks the terminal something. */
  get isQuestion(): boolean {
    return Boolean(this.#piece.answers?.length || this.meaning?.asks.length);
  }

  /** The emulator's answers to it, where it is known what the terminal did. */
  get answers(): readonly string[] | undefined {
    return this.#piece.answers;
  }

  get why(): string {
    return this.#why ??= this.#explain().filter(Boolean).join("; ");
  }

  #explain(): (string | false | undefined)[] {
    const { entry, meaning, answers } = this;
    const { token, reason } = this.#piece;
    if (!("data" in entry)) return [entry.text];
    const named = meaning && titleOf(meaning);
    if (entry.reply && !this.masked) {
      const held = entry.modes.ICANON && reason;
      return [`the emulator answers${named ? `. ${named}` : ""}`, held];
    }
    const doubt = meaning?.otherwise && `if no one asked, ${meaning.otherwise}`;
    if (reason !== undefined) return [named, doubt, reason];
    if (this.isQuestion) {
      const shown = answers?.slice(0, 2).map(showToken).join(" ");
      const outcome = shown ? `answered ${shown}` : "not answered";
      return [named, answers ? outcome : "a question"];
    }
    const candidates = [entry.modes, ...entry.earlier ?? []];
    return [
      (token.startsWith("\x1b") ? named : explainOutput(token, candidates)) ||
      (entry.repeats && "ECHO is off: the program's own echo"),
    ];
  }
}

/** The rows of each entry, and what they were made from. */
const cache = new WeakMap<WireEntry, { key: string; rows: WireRow[] }>();

/** The rows for `entries`, oldest first. A password is one row whatever its length. */
export function wireRows(
  entries: readonly WireEntry[],
  { showPasswords = false, kinds, limit = Infinity }: RowOptions = {},
): WireRow[] {
  const rows: WireRow[] = [];
  for (let i = entries.length - 1; i >= 0 && rows.length < limit; i--) {
    const entry = entries[i]!;
    if (!(kinds?.includes(entry.kind) ?? entry.kind !== "call")) continue;
    for (const row of rowsOf(entry, showPasswords).toReversed()) {
      if (rows.length < limit && !sameSecret(row, rows.at(-1))) rows.push(row);
    }
  }
  return rows.reverse();
}

/** Whether two rows that follow each other mask parts of one password. */
export function sameSecret(row: WireRow, other: WireRow | undefined): boolean {
  return row.masked && other?.masked === true && other.kind === row.kind;
}

/** The rows of one entry. */
export function rowsOf(entry: WireEntry, showPasswords: boolean): WireRow[] {
  const key = "data" in entry
    ? `${entry.data.length} ${showPasswords ? 0 : entry.hidden.length}`
    : "";
  const cached = cache.get(entry);
  if (cached?.key === key) return cached.rows;
  const pieces = "data" in entry
    ? piecesOf(entry, showPasswords ? [] : entry.hidden)
    : [{ token: "", count: 1 }];
  const rows = pieces.map((piece) => new WireRow(entry, piece));
  cache.set(entry, { key, rows });
  return rows;
}

function titleOf({ name, summary }: SequenceMeaning): string {
  return name && name !== summary ? `${name}: ${summary}` : summary;
}

function piecesOf(entry: Transfer, hidden: readonly Range[]): Piece[] {
  const { data, kind, modes } = entry;
  const reason = kind === "input" && modes.ICANON && !modes.ECHO
    ? "perhaps a password: ICANON is on and ECHO is off"
    : "the same as what was masked earlier";
  const pieces: Piece[] = [];
  const add = (piece: Piece): void => {
    const last = pieces.at(-1);
    const repeats = last?.token === piece.token && last.reason === piece.reason;
    if (repeats) last.count++;
    else pieces.push(piece);
  };
  let at = 0;
  for (const [from, to] of hidden.toSorted(([a], [b]) => a - b)) {
    if (from > at) split(entry, [at, from]).forEach(add);
    add({ token: "", count: 1, reason, masked: true });
    at = Math.max(at, to);
  }
  if (at < data.length || at === 0) {
    split(entry, [at, data.length]).forEach(add);
  }
  if (entry.answers) pairAnswers(pieces, entry.answers);
  return pieces;
}

/** Cuts part of `entry` into tokens, and those again where the reason changes. */
function split(entry: Transfer, [from, to]: Range): Piece[] {
  const { kind, reasons } = entry;
  const data = entry.data.slice(from, to);
  if (kind === "read" || kind === "write") {
    const read = data === ""
      ? "the slave's read gives 0: end of file"
      : "read from the slave";
    const reason = kind === "read" ? read : "written to the slave";
    return [{ token: data, count: 1, reason }];
  }
  if (!reasons) return tokens(data).map((token) => ({ token, count: 1 }));
  let start = 0;
  return reasons.flatMap(({ end, why: reason }) => {
    const part = entry.data.slice(Math.max(start, from), Math.min(end, to));
    start = end;
    return tokens(part).map((token) => ({ token, count: 1, reason }));
  });
}

/** Gives each piece its answers, unless one answer's question cannot be found. */
function pairAnswers(
  pieces: Piece[],
  answers: NonNullable<Transfer["answers"]>,
): void {
  const byQuery = Map.groupBy(answers, ({ query }) => query);
  const sequences = pieces.filter(({ token }) => token.startsWith("\x1b"));
  const asked = Map.groupBy(sequences, ({ token }) => token);
  if ([...byQuery.keys()].some((query) => !asked.has(query))) return;
  for (const [query, askers] of asked) {
    const given = byQuery.get(query)?.map(({ answer }) => answer) ?? [];
    const each = given.length / askers.reduce((n, { count }) => n + count, 0);
    for (const piece of askers) {
      piece.answers = given.splice(0, Math.ceil(each * piece.count));
    }
  }
}
