import { combine, explain, type Explanation } from "../explain/explanation.ts";
import { describeEnter } from "../explain/input.ts";
import { explainOutput } from "../explain/output.ts";
import { explainSequence, type SequenceMeaning } from "../explain/sequences.ts";
import {
  hex,
  isText,
  quoteBytes,
  showToken,
  tokens,
} from "../explain/tokens.ts";
import type { Range, Transfer, WireEntry } from "./entries.ts";

/** Options for {@linkcode wireRows}. */
export interface RowOptions {
  /** Whether to leave passwords unmasked. */
  showPasswords?: boolean;
  /** Only rows of these kinds. By default, all but the calls. */
  kinds?: readonly WireEntry["kind"][];
  /** Only the newest this many. */
  limit?: number;
}

/** Consecutive bytes with the same explanation. */
interface Piece {
  /** A binary string. Empty if masked. */
  readonly token: string;
  /** How many times the token is repeated. */
  count: number;
  /** Set where the bytes and the modes are not enough to explain it. */
  readonly explanation?: Explanation;
  readonly masked?: boolean;
  /** The emulator's answers to it, if they are known. */
  answers?: readonly string[];
}

const HEX_BYTES = 32;
const PASSWORD = explain(
  "perhaps a password: ICANON is on and ECHO is off",
  "ICANON",
  "ECHO",
);
const OWN_ECHO = explain("ECHO is off: the program's own echo", "ECHO");

/** One row of the timeline, which is explained on demand. An event has no `text`. */
export class WireRow {
  readonly entry: WireEntry;
  readonly #piece: Piece;
  #explanation: Explanation | undefined;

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

  /** Its kind, with echo and answers distinguished from other transfers. */
  get label(): string {
    const { entry } = this;
    if (entry.kind === "syscall") return "call";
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
    return this.preview(Infinity);
  }

  /** Returns `text` for at most the first `maxBytes`, since a row can hold 64 KiB. */
  preview(maxBytes: number): string {
    const { count, masked } = this.#piece;
    const token = this.#piece.token.slice(0, maxBytes);
    if (masked) return "••••••";
    if (!("data" in this.entry)) return "";
    const shown = this.kind === "read" ? quoteBytes(token) : showToken(token);
    return count > 1 ? `${shown} ×${count}` : shown;
  }

  /** Whether it is text, rather than an escape sequence or a control character. */
  get isText(): boolean {
    return this.kind === "read" || isText(this.#piece.token);
  }

  /** Its meaning, if it is a known escape sequence. */
  get meaning(): SequenceMeaning | undefined {
    const { token } = this.#piece;
    if (!token.startsWith("\x1b") || token.length === 1) return undefined;
    if (this.kind === "input") return explainSequence(token, "terminal");
    if (this.kind === "output") return explainSequence(token, "program");
    return undefined;
  }

  /** For a query, what came of it. `a question` means that a real terminal got it. */
  get outcome(): "answered" | "not answered" | "a question" | undefined {
    const { answers } = this;
    if (answers?.length) return "answered";
    if (!this.meaning?.asks.length) return undefined;
    return answers ? "not answered" : "a question";
  }

  /** The emulator's answers to it, if they are known. */
  get answers(): readonly string[] | undefined {
    return this.#piece.answers;
  }

  get explanation(): Explanation {
    return this.#explanation ??= this.#explain();
  }

  /** The text of its explanation. */
  get why(): string {
    return this.explanation.text;
  }

  #explain(): Explanation {
    const { entry, meaning, outcome } = this;
    const { token, explanation, answers = [] } = this.#piece;
    if (!("data" in entry)) return entry.explanation;
    const isEnter = token === "\r" && this.label === "input";
    const title = isEnter ? describeEnter(entry) : meaning && titleOf(meaning);
    if (entry.reply && !this.masked) {
      const text = `the emulator answers${title ? `. ${title}` : ""}`;
      return combine(text, entry.modes.ICANON && explanation);
    }
    const doubt = meaning?.otherwise && `if no one asked, ${meaning.otherwise}`;
    if (explanation) return combine(title, doubt, explanation);
    if (outcome) {
      const shown = answers.slice(0, 2).map(showToken);
      return combine(title, [outcome, ...shown].join(" "));
    }
    const effect = token.startsWith("\x1b")
      ? combine(title)
      : explainOutput(token, [entry.modes, ...entry.earlier ?? []]);
    return entry.repeats && effect.text === "" ? OWN_ECHO : effect;
  }
}

/** Each entry's rows. The key changes when the entry does. */
const cache = new WeakMap<WireEntry, { key: string; rows: WireRow[] }>();

/** Returns the rows for `entries`, oldest first. A password is one row whatever its length. */
export function wireRows(
  entries: readonly WireEntry[],
  { showPasswords = false, kinds, limit = Infinity }: RowOptions = {},
): WireRow[] {
  const rows: WireRow[] = [];
  for (let i = entries.length - 1; i >= 0 && rows.length < limit; i--) {
    const entry = entries[i]!;
    if (!(kinds?.includes(entry.kind) ?? entry.kind !== "call")) continue;
    for (const row of rowsOf(entry, showPasswords).toReversed()) {
      if (rows.length < limit && !samePassword(row, rows.at(-1))) {
        rows.push(row);
      }
    }
  }
  return rows.reverse();
}

/** Whether two consecutive rows mask parts of one password. */
export function samePassword(
  row: WireRow,
  other: WireRow | undefined,
): boolean {
  return row.masked && other?.masked === true && other.kind === row.kind;
}

/** Returns the rows of one entry. */
export function rowsOf(entry: WireEntry, showPasswords: boolean): WireRow[] {
  const key = "data" in entry
    ? `${entry.data.length} ${showPasswords ? 0 : entry.hidden.length} ${
      entry.runs?.findLast((run) => run.explanation.recipients)?.explanation
        .text
    }`
    : entry.explanation.text;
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
  const explanation = kind === "input" && modes.ICANON && !modes.ECHO
    ? PASSWORD
    : explain("the same as what was masked earlier");
  const pieces: Piece[] = [];
  const add = (piece: Piece): void => {
    const last = pieces.at(-1);
    const repeats = last?.token === piece.token &&
      last.explanation?.text === piece.explanation?.text;
    if (repeats) last.count++;
    else pieces.push(piece);
  };
  let at = 0;
  for (const [from, to] of hidden.toSorted(([a], [b]) => a - b)) {
    if (from > at) split(entry, [at, from]).forEach(add);
    add({ token: "", count: 1, explanation, masked: true });
    at = Math.max(at, to);
  }
  if (at < data.length || at === 0) {
    split(entry, [at, data.length]).forEach(add);
  }
  if (entry.answers) pairAnswers(pieces, entry.answers);
  return pieces;
}

/** Splits part of `entry` into tokens, and also wherever the explanation changes. */
function split(entry: Transfer, [from, to]: Range): Piece[] {
  const { kind, runs } = entry;
  const data = entry.data.slice(from, to);
  if (kind === "read" || kind === "write") {
    const read = data === ""
      ? "the slave's read returns 0: end of file"
      : "read from the slave";
    const explanation = explain(
      kind === "read" ? read : "written to the slave",
    );
    return [{ token: data, count: 1, explanation }];
  }
  if (!runs) return tokens(data).map((token) => ({ token, count: 1 }));
  let start = 0;
  return runs.flatMap(({ end, explanation }) => {
    const part = entry.data.slice(Math.max(start, from), Math.min(end, to));
    start = end;
    return tokens(part).map((token) => ({ token, count: 1, explanation }));
  });
}

/** Assigns each answer to its query. Does nothing if any query cannot be found. */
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
