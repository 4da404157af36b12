import { clamp } from "../../screen/rect.ts";
import type { WireEntry } from "../../model/entries.ts";
import { type Hit, search } from "../../model/search.ts";
import {
  type RowOptions,
  type WireRow,
  wireRows,
} from "../../model/wire_rows.ts";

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
