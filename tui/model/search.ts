import { toBinary } from "../../internal/ansi.ts";
import { encode } from "../../internal/strings.ts";
import type { WireRow } from "./wire_rows.ts";

/** The indexes of the rows that one match spans, in order. */
export type Hit = readonly number[];

const HEX = /^[\da-f]{2}( [\da-f]{2})*$/i;
/** Replaces masked and dropped bytes. It is not a byte, so no match can cross it. */
const BARRIER = "\uffff";

/**
 * Finds `query` in each row's text and explanation, ignoring case. Also finds it,
 * as text or as hex, in each direction's bytes, even across rows.
 */
export function search(rows: readonly WireRow[], query: string): Hit[] {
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
