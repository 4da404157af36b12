import { toBinary } from "../../../internal/ansi.ts";
import { encode } from "../../../internal/strings.ts";
import { clamp } from "../../screen/rect.ts";
import type { WireEntry } from "../../model/entries.ts";
import {
  type RowOptions,
  type WireRow,
  wireRows,
} from "../../model/wire_rows.ts";

/** The indexes of the rows that one match spans, in order. */
type Hit = readonly number[];

const HEX = /^[\da-f]{2}( [\da-f]{2})*$/i;
/** Replaces masked and dropped bytes. It is not a byte, so no match can cross it. */
const BARRIER = "\uffff";

/** The wire as it was when it was paused, with a cursor on one of its rows. */
export class WireBrowser {
  rows: readonly WireRow[] = [];
  cursor = 0;
  /** Whether the cursor jumped to a match, and so is drawn in the middle. */
  centred = false;
  /** How far the detail of the cursor's row is scrolled, or null if it is closed. */
  detail: number | null = null;
  query = "";
  hits: readonly Hit[] = [];
  /** The rows that are part of a hit. */
  found: ReadonlySet<number> = new Set();
  readonly #entries: readonly WireEntry[];

  constructor(entries: readonly WireEntry[], options: RowOptions) {
    this.#entries = [...entries];
    this.show(options);
  }

  get row(): WireRow | undefined {
    return this.rows[this.cursor];
  }

  /** The index of the hit that starts at the cursor, or -1. */
  get hit(): number {
    return this.hits.findIndex(([first]) => first === this.cursor);
  }

  /** Rebuilds the rows, and keeps the cursor at the same time. */
  show(options: RowOptions): void {
    const time = this.row?.time;
    this.rows = wireRows(this.#entries, options);
    const index = this.rows.findIndex((row) => row.time >= (time ?? Infinity));
    this.select(index === -1 ? Infinity : index);
    this.#search();
  }

  select(index: number): void {
    this.cursor = clamp(index, [0, this.rows.length - 1]);
    this.detail &&= 0;
    this.centred = false;
  }

  /** Searches for `query`, and goes to the nearest hit above the cursor. */
  find(query: string): void {
    this.query = query;
    this.#search();
    this.#goToHit(this.hits.findLast(([first]) => first! <= this.cursor), 0);
  }

  /** Goes to the next hit or the previous one, wrapping around at the ends. */
  step(by: 1 | -1): void {
    const { hits, cursor } = this;
    if (by === 1) this.#goToHit(hits.find(([first]) => first! > cursor), 0);
    else this.#goToHit(hits.findLast(([first]) => first! < cursor), -1);
  }

  #search(): void {
    this.hits = search(this.rows, this.query);
    this.found = new Set(this.hits.flat());
  }

  #goToHit(hit: Hit | undefined, fallback: number): void {
    const first = (hit ?? this.hits.at(fallback))?.[0];
    if (first === undefined) return;
    this.select(first);
    this.centred = true;
  }
}

/**
 * Finds `query` in each row's text and explanation, ignoring case. Also finds it,
 * as text or as hex, in each direction's bytes, even across rows.
 */
function search(rows: readonly WireRow[], query: string): Hit[] {
  if (query === "") return [];
  const wanted = query.toLowerCase();
  const hits = new Map<number, Hit>();
  for (const [index, { text, why }] of rows.entries()) {
    const shown = `${text}\n${why}`.toLowerCase();
    if (shown.includes(wanted)) hits.set(index, [index]);
  }
  // A shell may put colours between the letters of a word.
  const plain = ({ data }: WireRow): string =>
    data.startsWith("\x1b") ? "" : lowerAscii(data);
  const spanning = [
    ...across(rows, lowerAscii(toBinary(encode(query))), plain),
    ...HEX.test(query) ? across(rows, fromHex(query), (row) => row.data) : [],
  ];
  for (const hit of spanning) hits.set(hit[0]!, hit);
  return [...hits.values()].sort(([a], [b]) => a! - b!);
}

function* across(
  rows: readonly WireRow[],
  needle: string,
  bytesOf: (row: WireRow) => string,
): Generator<Hit> {
  for (const kind of ["input", "output", "read", "write"]) {
    const parts: { index: number; end: number }[] = [];
    let stream = "";
    for (const [index, row] of rows.entries()) {
      const { entry } = row;
      const lost = entry.kind === "gap" &&
        entry.counts[kind === "input" || kind === "read" ? "input" : "output"];
      if (row.kind !== kind && !lost) continue;
      const bytes = lost || row.masked ? BARRIER : bytesOf(row);
      if (bytes !== "") parts.push({ index, end: (stream += bytes).length });
    }
    for (let at = 0, part = 0; (at = stream.indexOf(needle, at)) !== -1;) {
      while (parts[part]!.end <= at) part++;
      let last = part;
      while (parts[last]!.end < at + needle.length) last++;
      yield parts.slice(part, last + 1).map(({ index }) => index);
      at += needle.length;
    }
  }
}

function lowerAscii(binary: string): string {
  return binary.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
}

function fromHex(pairs: string): string {
  return String.fromCharCode(...pairs.split(" ").map((n) => parseInt(n, 16)));
}
