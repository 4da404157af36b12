import type { Canvas } from "../../../screen/canvas.ts";
import { clamp, type Rect } from "../../../screen/rect.ts";
import { STYLE, type Style } from "../../../screen/style.ts";
import {
  clip,
  highlight,
  type Line,
  lineWidth,
  pad,
  span,
  wrap,
} from "../../../screen/text.ts";
import type { WireEntry } from "../../../model/entries.ts";
import {
  type RowOptions,
  type WireRow,
  wireRows,
} from "../../../model/wire_rows.ts";
import type { WireBrowser } from "../wire_browser.ts";

/** Options for {@linkcode drawWire}. */
export interface WireOptions extends Omit<RowOptions, "limit"> {
  entries: readonly WireEntry[];
  /** A view that is held still, to draw instead of the newest entries. */
  paused?: WireBrowser | null;
  /** Whether to mark the row that Enter would open. */
  focused?: boolean;
}

/** The width of each column, with the space after it. 0 leaves it out. */
interface Columns {
  width: number;
  time: number;
  label: number;
  hex: number;
  text: number;
}

const MARKS: Readonly<Record<WireRow["kind"], readonly [string, Style]>> = {
  input: ["→", STYLE.input],
  output: ["←", STYLE.accent],
  read: ["⇒", STYLE.input],
  write: ["⇐", STYLE.accent],
  call: ["·", STYLE.plain],
  modes: ["≡", STYLE.strong],
  resize: ["□", STYLE.strong],
  flow: ["~", STYLE.plain],
  process: ["*", STYLE.good],
  hangup: ["!", STYLE.bad],
  gap: ["…", STYLE.strong],
};
const MOST_LINES = 3;
/** How many rows stay in view on each side of the cursor. */
const MARGIN = 2;
/** From this height, the columns have titles. */
const TITLED = 9;
/** From this height, the last key stays in view. */
const PINNING = 5;

/** The mark and the word for a row's kind, as in `→ input`. */
export function rowLabel({ kind, label }: WireRow): Line {
  const [mark, style] = MARKS[kind];
  return [span(`${mark} ${label}`, style)];
}

/** Draws the timeline, newest last. */
export function drawWire(
  canvas: Canvas,
  area: Rect,
  { entries, paused, focused, ...options }: WireOptions,
): void {
  const titled = area.height >= TITLED && area.width >= 60 ? 1 : 0;
  const rect = { ...area, y: area.y + titled, height: area.height - titled };
  const { height } = rect;
  const rows = paused?.rows ?? wireRows(entries, { ...options, limit: height });
  const columns = columnsFor(rect.width, rows);
  if (titled) canvas.lines(area, [titles(columns)]);
  if (rows.length === 0) {
    return canvas.lines(rect, [[span("Nothing yet.", STYLE.faint)]]);
  }
  const cursor = paused?.cursor ?? rows.length - 1;
  const linesOf = (index: number): Line[] => {
    const row = rows[index]!;
    const query = paused?.found.has(index) ? paused.query : "";
    const marked = index === cursor && focused;
    return rowLines(row, columns, query).map((line) =>
      pad(line, rect.width).map(({ text, style }) => ({
        text,
        style: marked && style !== STYLE.found ? STYLE.selected : style,
        target: { row },
      }))
    );
  };
  /** The first row from which those up to `last` fit in `room`. */
  const above = (last: number, room = height): number => {
    let first = Math.min(last, rows.length - 1);
    room -= linesOf(first).length;
    while (first > 0 && (room -= linesOf(first - 1).length) >= 0) first--;
    return first;
  };
  let top = Math.max(0, above(Infinity) - 1);
  if (paused) {
    const margin = Math.min(MARGIN, height >> 2);
    const wanted = paused.top ?? above(cursor, height >> 1);
    const near = clamp(wanted, [above(cursor + margin), cursor - margin]);
    top = paused.top = Math.min(near, cursor, above(Infinity));
  }
  const lines = rows.slice(top, top + height + 1)
    .flatMap((_, index) => linesOf(top + index));
  if (paused) return canvas.lines(rect, lines);

  // What a key led to soon scrolls it away, so the last one stays at the top.
  const key = height >= PINNING && !focused && lastKey(entries, options);
  if (!key || rows.slice(above(Infinity)).includes(key)) {
    return canvas.lines(rect, lines.slice(-height));
  }
  const [first, second = []] = rowLines(key, columns, "");
  canvas.lines(rect, [
    first!,
    second,
    ...rows.slice(above(Infinity, height - 2)).flatMap((row) =>
      linesOf(rows.indexOf(row))
    ),
  ]);
  const below = { x: rect.x + columns.time, y: rect.y + 1 };
  canvas.write(below, [span("⋮", STYLE.faint)]);
}

function lastKey(
  entries: readonly WireEntry[],
  options: RowOptions,
): WireRow | undefined {
  const typed = entries.findLast((e) => e.kind === "input" && !e.reply);
  return typed && wireRows([typed], { ...options, limit: 1 })[0];
}

function columnsFor(width: number, rows: readonly WireRow[]): Columns {
  const longest = rows.at(-1)?.time.toFixed(3).length ?? 0;
  return {
    width,
    time: width < 60 ? 0 : Math.max(5, longest) + 1,
    label: width < 60 ? 2 : 10,
    hex: 3 * clamp(Math.floor((width - 60) / 10), [2, 12]) + 1,
    text: clamp(Math.floor((width - 40) / 4), [11, 30]),
  };
}

function titles({ time, label, hex, text }: Columns): Line {
  const words = "time ".padStart(time) + "  what".padEnd(label) +
    "hex".padEnd(hex) + "text".padEnd(text) + "why";
  return [span(words, STYLE.faint)];
}

function rowLines(row: WireRow, columns: Columns, query: string): Line[] {
  const { kind, time, hex, text, why } = row;
  const { width } = columns;
  const [mark, style] = MARKS[kind];
  const when = columns.time ? `${time.toFixed(3)} `.padStart(columns.time) : "";
  const lead = [
    span(when, STYLE.faint),
    ...pad(columns.time ? rowLabel(row) : [span(mark, style)], columns.label),
  ];
  const marked = (line: Line): Line => highlight(line, query, STYLE.found);
  if (text === "") {
    return hang(lead, marked(reason(why)), width);
  }

  const room = columns.hex - 2;
  const bytes = hex.length > room ? `${hex.slice(0, room)}…` : hex;
  const start = [...lead, ...pad([span(bytes, STYLE.faint)], columns.hex)];
  const left = width - lineWidth(start);
  // Long text may use the room that a short reason leaves, and half in any case.
  const most = why ? Math.max(left - why.length - 2, left >> 1) : left;
  const wanted = query.toLowerCase();
  const at = query ? text.toLowerCase().indexOf(wanted) : -1;
  const from = at + query.length < most ? 0 : Math.max(0, at - (most >> 2));
  const part = `${from > 0 ? "…" : ""}${text.slice(from, from + width)}`;
  // A match across rows, or in hex, is not in any one row's words.
  const whole = query && at === -1 && !why.toLowerCase().includes(wanted);
  const look = whole ? STYLE.found : textStyle(row);
  const shown = clip(marked([span(part, look)]), most);
  if (why === "") return [[...start, ...shown]];
  const cell = Math.max(columns.text, lineWidth(shown) + 2);
  return hang([...start, ...pad(shown, cell)], marked(reason(why)), width);
}

/** What was typed stands out, as the cause of the rows below it. */
function textStyle({ label, kind, text }: WireRow): Style {
  if (label === "input") return STYLE.typed;
  return text.startsWith('"') ? STYLE.plain : MARKS[kind][1];
}

/** A reason, with the words that the eye should catch set off. */
function reason(why: string): Line {
  return why.split(/(\bSIG[A-Z]+\b|\bnot answered$|\banswered\b|a question$)/)
    .map((part, index) => {
      if (index % 2 === 0) return span(part);
      return span(part, /^(SIG|not)/.test(part) ? STYLE.bad : STYLE.good);
    });
}

/** `lead`, then `body` wrapped so that it stays to the right of it. */
function hang(lead: Line, body: Line, width: number): Line[] {
  const indent = lineWidth(lead);
  if (width - indent < 20) return [[...lead, ...body]];
  return wrap(clip(body, MOST_LINES * (width - indent - 8)), width - indent)
    .map((line, index) => [
      ...index === 0 ? lead : [span(" ".repeat(indent))],
      ...line,
    ]);
}
