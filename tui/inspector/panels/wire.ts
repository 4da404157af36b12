import type { Canvas } from "../../screen/canvas.ts";
import { clamp, type Rect } from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { type Line, pad, span, wrap } from "../../screen/text.ts";
import type { WireEntry } from "../state/wire.ts";
import { type RowOptions, type WireRow, wireRows } from "../state/wire_rows.ts";

/** Options for {@linkcode drawWire}. */
export interface WireOptions extends Omit<RowOptions, "limit"> {
  /** Those of `pair.wire`, or a copy to hold the view still. */
  entries: readonly WireEntry[];
  /** How many of the newest rows to leave out. */
  scroll?: number;
}

const MARKS: Readonly<Record<WireRow["kind"], readonly [string, string]>> = {
  input: ["→", STYLE.input],
  output: ["←", STYLE.accent],
  read: ["⇒", STYLE.input],
  write: ["⇐", STYLE.accent],
  modes: ["≡", STYLE.strong],
  resize: ["□", STYLE.strong],
  flow: ["~", STYLE.plain],
  process: ["*", STYLE.good],
  hangup: ["!", STYLE.bad],
};

/** Draws the timeline, newest last. */
export function drawWire(
  canvas: Canvas,
  rect: Rect,
  { entries, scroll = 0, ...options }: WireOptions,
): void {
  const { width, height } = rect;
  const rows = wireRows(entries, { ...options, limit: height + scroll });
  const lines = rows.slice(0, height).flatMap((row) => rowLines(row, width));
  // At the very top, what wrapped lines push out has to be the newest.
  const atTop = scroll > 0 &&
    !wireRows(entries, {
      ...options,
      limit: height + scroll + 1,
    })[height + scroll];
  canvas.lines(rect, atTop ? lines : lines.slice(-height));
}

function rowLines(
  { kind, time, hex, text, why }: WireRow,
  width: number,
): Line[] {
  const [mark, style] = MARKS[kind];
  const lead = [
    span(width < 60 ? "" : `${time.toFixed(3).padStart(7)} `, STYLE.faint),
    span(`${mark} `, style),
  ];
  const leadWidth = width < 60 ? 2 : 10;
  if (text === "") {
    return hang(lead, { body: [span(why, style)], indent: leadWidth, width });
  }
  const count = clamp(Math.floor((width - 50) / 9), [2, 12]);
  const bytes = hex.length < 3 * count
    ? hex
    : `${hex.slice(0, 3 * count - 1)}…`;
  const start = [...lead, ...pad([span(bytes, STYLE.faint)], 3 * count + 1)];
  const shown = [span(text.slice(0, width), style)];
  if (why === "") return [[...start, ...shown]];
  const column = leadWidth + 3 * count + 1;
  const usual = clamp(Math.floor(width / 7), [6, 30]);
  // Long text may use the room that a short reason leaves.
  const textWidth = clamp(text.length, [
    usual,
    width - column - why.length - 1,
  ]);
  return hang([...start, ...pad(shown, textWidth), span(" ")], {
    body: [span(why)],
    indent: column + textWidth + 1,
    width,
  });
}

/** `lead`, then `body` wrapped so that it stays to the right of it. */
function hang(
  lead: Line,
  { body, indent, width }: { body: Line; indent: number; width: number },
): Line[] {
  if (width - indent < 20) return [[...lead, ...body]];
  return wrap(body, width - indent).map((line, index) => [
    ...index === 0 ? lead : [span(" ".repeat(indent))],
    ...line,
  ]);
}
