import type { WireEntry } from "../../../model/entries.ts";
import {
  type RowOptions,
  type WireRow,
  wireRows,
} from "../../../model/wire_rows.ts";
import type { Canvas } from "../../../screen/canvas.ts";
import { clamp, type Rect } from "../../../screen/rect.ts";
import { STYLE, type Style } from "../../../screen/style.ts";
import {
  clip,
  hang,
  highlight,
  type Line,
  lineWidth,
  pad,
  span,
} from "../../../screen/text.ts";
import { ask, cycle, movement, scrolled } from "../actions.ts";
import {
  type Binding,
  type Context,
  type Panel,
  type Scroll,
  type View,
  WIRE_FILTERS,
} from "../view.ts";
import { WireBrowser } from "../wire_browser.ts";

/** The width of each column, including the space after it. 0 omits the column. */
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
  syscall: ["·", STYLE.strong],
  signal: ["!", STYLE.strong],
  modes: ["≡", STYLE.strong],
  resize: ["□", STYLE.strong],
  flow: ["~", STYLE.plain],
  process: ["*", STYLE.good],
  hangup: ["!", STYLE.bad],
  gap: ["…", STYLE.strong],
};
const MAX_LINES_PER_ROW = 3;
/** How many rows stay in view on each side of the cursor. */
const MARGIN = 2;
/** The minimum heights for column titles, and for keeping the last key in view. */
const [TITLES_HEIGHT, PIN_HEIGHT] = [9, 5];

const KEYS: readonly Binding[] = [
  movement({
    hint: "row",
    help: "pause, and move the cursor; End follows the wire again",
  }, (context, by, key) => {
    const wire = pause(context);
    const atEnd = wire.cursor >= wire.rows.length - 1 && wire.detail === null;
    if (wire.detail !== null && key.startsWith("page")) {
      const rows = context.frame?.scrolls.detail?.rows ?? 1;
      scrollDetail(context, Math.sign(by) * rows);
    } else if (by === Infinity || (by > 0 && atEnd)) context.view.paused = null;
    else wire.select(wire.cursor + by);
  }),
  {
    keys: ["enter"],
    label: "Enter",
    hint: "open",
    help: "open the row, or close it: all its bytes, what they mean, and the " +
      "modes and the foreground job at the time. PgUp and PgDn scroll it",
    run(context): void {
      const wire = pause(context);
      wire.detail = wire.detail === null ? 0 : null;
    },
  },
  {
    keys: ["/"],
    hint: "search",
    help: "find text, hex such as 1b 5b, or a reason, even across rows",
    run: (context) =>
      ask(context, "Search:", (query) => {
        const wire = pause(context);
        wire.find(query);
        if (query !== "" && wire.hits.length === 0) throw noMatch(query);
      }),
  },
  {
    keys: ["left", "right", "<", ">"],
    label: "←→",
    hint: "match",
    help: "go to the previous or the next match; also < and >",
    run({ view }, key): void {
      const wire = view.paused;
      if (!wire?.query) view.notice = [span("Search first, with /")];
      else if (wire.hits.length === 0) throw noMatch(wire.query);
      else wire.step(key === "right" || key === ">" ? 1 : -1);
    },
  },
  {
    keys: ["space"],
    label: "Space",
    hint: "pause",
    help: "hold the timeline still, or follow it again; the pair carries on",
    run: (context) =>
      context.view.paused = context.view.paused ? null : pause(context),
  },
  {
    keys: ["f"],
    hint: "direction",
    help: "show only input, only output, only events, or all",
    run({ view }): void {
      const filters = Object.keys(WIRE_FILTERS) as View["wireFilter"][];
      view.wireFilter = cycle(filters, view.wireFilter);
      view.paused?.show(view.rowOptions);
    },
  },
  {
    keys: ["P"],
    hint: "unmask",
    help: "show or mask what was typed while ICANON was on and ECHO was off",
    run({ view }): void {
      view.showPasswords = !view.showPasswords;
      view.paused?.show(view.rowOptions);
    },
  },
];

/** The timeline of bytes and events, newest last. */
export const WIRE_PANEL: Panel = {
  title: "Wire",
  about: "Input and answers are written to the master, and output and echo " +
    "are read from it; read and write are the inspector's own, at the slave. " +
    "Bytes and events are observed. Reasons are inferred from the modes, and " +
    "left out where they cannot be known. Old output is dropped before input " +
    "and events are, and a gap says how much.",
  keys: KEYS,
  draw: drawWire,
  border({ view, pairs }) {
    const unused = view.typing && !pairs.current.wire.entries.some(isKey);
    const usual = unused ? "type to see each byte here" : "";
    return { note: describeView(view) || usual };
  },
};

/** Pauses the wire if it is not paused, and returns the paused copy. */
export function pause({ view, pairs }: Context): WireBrowser {
  const { entries } = pairs.current.wire;
  return view.paused ??= new WireBrowser(entries, view.rowOptions);
}

/** Scrolls the detail of the open row. */
export function scrollDetail({ view, frame }: Context, lines: number): void {
  const wire = view.paused;
  if (wire === null || wire.detail === null) return;
  wire.detail = scrolled(wire.detail, lines, frame?.scrolls.detail);
}

/** Returns the mark and the word for a row's kind, as in `→ input`. */
export function rowLabel({ kind, label }: WireRow): Line {
  const [mark, style] = MARKS[kind];
  return [span(`${mark} ${label}`, style)];
}

function noMatch(query: string): Error {
  return new Error(`There is no match for "${query}"`);
}

function isKey(entry: WireEntry): boolean {
  return entry.kind === "input" && !entry.reply;
}

function describeView({ paused, wireFilter, showPasswords }: View): string {
  const { hit = -1, hits = [], query = "" } = paused ?? {};
  const matches = hit !== -1
    ? `match ${hit + 1} of ${hits.length}`
    : `${hits.length || "no"} match${hits.length > 1 ? "es" : ""}`;
  return [
    query && `"${query.slice(0, 16)}": ${matches}`,
    paused && `paused at ${paused.cursor + 1}/${paused.rows.length}`,
    wireFilter !== "all" && `${wireFilter} only`,
    showPasswords && "passwords shown",
  ].filter(Boolean).join(" · ");
}

function drawWire(canvas: Canvas, area: Rect, context: Context): Scroll | void {
  const { view, frame, pairs: { current: { wire: { entries } } } } = context;
  const { paused, rowOptions } = view;
  const focused = view.focus === "wire";
  const titled = area.height >= TITLES_HEIGHT && area.width >= 60 ? 1 : 0;
  const rect = { ...area, y: area.y + titled, height: area.height - titled };
  const { height } = rect;
  const rows = paused?.rows ??
    wireRows(entries, { ...rowOptions, limit: height });
  const columns = columnsFor(rect.width, rows);
  if (titled) canvas.lines(area, [titles(columns)]);
  if (rows.length === 0) {
    return canvas.lines(rect, [[span("Nothing yet.", STYLE.faint)]]);
  }
  const cursor = paused?.cursor ?? rows.length - 1;
  const formatted: Line[][] = [];
  const linesOf = (index: number): Line[] => {
    const row = rows[index]!;
    const query = paused?.found.has(index) ? paused.query : "";
    const marked = index === cursor && focused;
    return formatted[index] ??= rowLines(row, columns, query).map((line) =>
      pad(line, rect.width).map(({ text, style }) => ({
        text,
        style: marked && style !== STYLE.found ? STYLE.selected : style,
        target: { row },
      }))
    );
  };
  const linesFrom = (top: number): Line[] =>
    rows.slice(top, top + height + 1).flatMap((_, i) => linesOf(top + i));
  /** Returns the earliest row from which all rows up to `last` fit in `room`. */
  const topFor = (last: number, room = height): number => {
    let first = Math.min(last, rows.length - 1);
    room -= linesOf(first).length;
    while (first > 0 && (room -= linesOf(first - 1).length) >= 0) first--;
    return first;
  };
  const lastTop = topFor(Infinity);
  if (paused) {
    const margin = Math.min(MARGIN, height >> 2);
    const wanted = paused.centred
      ? topFor(cursor, height >> 1)
      : frame?.scrolls.wire?.first ?? Infinity;
    const near = clamp(wanted, [topFor(cursor + margin), cursor - margin]);
    const first = Math.min(near, cursor, lastTop);
    canvas.lines(rect, linesFrom(first));
    return { first, total: rows.length, rows: height };
  }

  // A key's effects soon scroll it away, so the last key is pinned at the top.
  const key = height >= PIN_HEIGHT && !focused && lastKey(entries, rowOptions);
  if (!key || rows.includes(key, lastTop)) {
    return canvas.lines(
      rect,
      linesFrom(Math.max(0, lastTop - 1)).slice(-height),
    );
  }
  const [first, second = [], third] = rowLines(key, columns, "");
  const rest = third ? clip([...second, span(" …")], rect.width) : second;
  canvas.lines(rect, [
    first!,
    rest,
    ...linesFrom(topFor(Infinity, height - 2)),
  ]);
  const below = { x: rect.x + columns.time, y: rect.y + 1 };
  canvas.write(below, [span("⋮", STYLE.faint)]);
}

function lastKey(
  entries: readonly WireEntry[],
  options: RowOptions,
): WireRow | undefined {
  const typed = entries.findLast(isKey);
  return typed && wireRows([typed], { ...options, limit: 1 })[0];
}

function columnsFor(width: number, rows: readonly WireRow[]): Columns {
  const longest = rows.at(-1)?.time.toFixed(3).length ?? 0;
  return {
    width,
    time: width < 60 ? 0 : Math.max(5, longest) + 1,
    label: width < 60 ? 2 : 10,
    hex: 3 * clamp(Math.floor((width - 60) / 10), [2, 6]) + 1,
    text: clamp(Math.floor((width - 40) / 4), [11, 30]),
  };
}

function titles({ time, label, hex, text }: Columns): Line {
  const words = "time ".padStart(time) + "  what".padEnd(label) +
    "hex".padEnd(hex) + "text".padEnd(text) + "why";
  return [span(words, STYLE.faint)];
}

function rowLines(row: WireRow, columns: Columns, query: string): Line[] {
  const { kind, time, hex, why } = row;
  const { width } = columns;
  // A character has at most four bytes. A match may be anywhere in the text.
  const text = query ? row.text : row.preview(4 * width);
  const [mark, style] = MARKS[kind];
  const when = columns.time ? `${time.toFixed(3)} `.padStart(columns.time) : "";
  const lead = [
    span(when, STYLE.faint),
    ...pad(columns.time ? rowLabel(row) : [span(mark, style)], columns.label),
  ];
  const marked = (line: Line): Line => highlight(line, query, STYLE.found);
  const reason = marked(styledReason(row));
  if (text === "") return wrapReason(lead, reason, width);

  // The hex of a sequence or of longer text is in the row's detail.
  const bytes = hex.length < columns.hex - 1 && !row.meaning ? hex : "";
  const start = [...lead, ...pad([span(bytes, STYLE.faint)], columns.hex)];
  const left = width - lineWidth(start);
  // Long text may use the room that a short reason leaves, and at least half.
  const textRoom = why ? Math.max(left - why.length - 2, left >> 1) : left;
  const wanted = query.toLowerCase();
  const at = query ? text.toLowerCase().indexOf(wanted) : -1;
  const from = at + query.length < textRoom
    ? 0
    : Math.max(0, at - (textRoom >> 2));
  const part = `${from > 0 ? "…" : ""}${text.slice(from, from + width)}`;
  // A match across rows, or in hex, is not in this row's text, so all of it is marked.
  const whole = query && at === -1 && !why.toLowerCase().includes(wanted);
  const look = whole ? STYLE.found : textStyle(row);
  const shown = clip(marked([span(part, look)]), textRoom);
  if (why === "") return [[...start, ...shown]];
  const cell = Math.max(columns.text, lineWidth(shown) + 2);
  return wrapReason([...start, ...pad(shown, cell)], reason, width);
}

/** Typed input stands out, because it causes the rows below it. */
function textStyle({ label, kind, isText }: WireRow): Style {
  if (label === "input") return STYLE.typed;
  return isText ? STYLE.plain : MARKS[kind][1];
}

/** Returns a row's reason, with its signal and the outcome of a query emphasised. */
function styledReason({ explanation, outcome }: WireRow): Line {
  const { text, signal = "" } = explanation;
  const line = highlight([span(text)], signal, STYLE.bad);
  const style = outcome === "not answered" ? STYLE.bad : STYLE.good;
  return highlight(line, outcome ?? "", style);
}

function wrapReason(lead: Line, reason: Line, width: number): Line[] {
  const room = width - lineWidth(lead);
  if (room < 20) return [[...lead, ...reason]];
  return hang(lead, clip(reason, MAX_LINES_PER_ROW * (room - 8)), width);
}
