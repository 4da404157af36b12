import type { WindowSize } from "../../../mod.ts";
import {
  clamp,
  inset,
  type Rect,
  splitColumns,
  splitRows,
} from "../../screen/rect.ts";
import type { Panel, View } from "./view.ts";

/** Where everything goes. A panel that is not on show has no box. */
export interface Layout {
  /** The boxes with their borders, which neighbours share. */
  readonly boxes: Partial<Record<Panel, Rect>>;
  /** Whether one panel has the screen, with no border. */
  readonly bare: boolean;
  readonly header: Rect;
  readonly footer: Rect;
}

/** Below this, there is room for one panel only. */
const SMALLEST: WindowSize = { columns: 64, rows: 18 };

/** Lays the screen out above a footer of `footerRows`. */
export function layOut(
  size: WindowSize,
  view: Pick<View, "focus" | "zoom">,
  { footerRows = 1 } = {},
): Layout {
  const { columns: width, rows } = size;
  const { focus, zoom } = view;
  const top = rows >= 5 ? 1 : 0;
  const foot = Math.min(
    footerRows,
    Math.max(1, Math.floor(rows / 3)),
    rows - 1,
  );
  const header = { x: 0, y: 0, width, height: top };
  const footer = { x: 0, y: rows - foot, width, height: foot };
  const body = { x: 0, y: top, width, height: rows - top - foot };
  if (zoom !== null || isSmall(size)) {
    const bare = focus === "terminal" || rows < 8;
    return { boxes: { [focus]: body }, bare, header, footer };
  }

  // A taller footer takes its rows from the wire, so that the terminal keeps its size.
  const usual = rows - 2 - clamp(Math.round((rows - 4) * 0.3), [5, 20]);
  const upperRows = focus === "wire" ? 7 : Math.min(usual, body.height - 2);
  const [upper, wire] = splitRows(body, upperRows);
  const sideWidth = clamp(Math.round(width * 0.38), [34, 64]);
  const [terminal, side] = splitColumns(upper, width - sideWidth + 1);
  return {
    boxes: { terminal, ...layOutSide(side, focus), wire },
    bare: false,
    header,
    footer,
  };
}

/** The help is laid out as a zoomed panel is. */
export const HELP_VIEW = { focus: "wire", zoom: "wire" } as const;

/** What decides the layout now. The help and an open row take the whole screen. */
export function arrangement(view: View): Pick<View, "focus" | "zoom"> {
  return view.help !== null || view.opened ? HELP_VIEW : view;
}

/** Shares the wire's box with the row that is open, which has it all if it is small. */
export function splitForDetail(box: Rect): [Rect | undefined, Rect] {
  if (box.width >= 170) return splitColumns(box, box.width - 85);
  if (box.height < 16) return [undefined, box];
  return splitRows(box, box.height - clamp(box.height >> 1, [12, 20]) + 1);
}

/** The part of a box's inside that holds text. A wide screen affords margins. */
export function withMargins(inside: Rect, { columns }: WindowSize): Rect {
  return inset(inside, { x: columns >= 100 ? 1 : 0 });
}

/** Where the text of the focused panel goes. */
export function contentRect(
  size: WindowSize,
  view: Pick<View, "focus" | "zoom">,
): Rect {
  const { boxes, bare } = layOut(size, view);
  const box = boxes[view.focus]!;
  return withMargins(bare ? box : inset(box, { x: 1, y: 1 }), size);
}

/** Where the child's window is. Only a resize or its own zoom changes that. */
export function terminalRect(
  size: WindowSize,
  { zoom }: Pick<View, "zoom">,
): Rect {
  const view = {
    focus: "terminal",
    zoom: zoom === "terminal" ? zoom : null,
  } as const;
  const { boxes: { terminal }, bare } = layOut(size, view);
  return bare ? terminal! : inset(terminal!, { x: 1, y: 1 });
}

/** The size of the child's window. The emulator needs two columns. */
export function terminalSize(
  size: WindowSize,
  view: Pick<View, "zoom">,
): WindowSize {
  const { width, height } = terminalRect(size, view);
  return { columns: Math.max(2, width), rows: Math.max(1, height) };
}

function isSmall({ columns, rows }: WindowSize): boolean {
  return columns < SMALLEST.columns || rows < SMALLEST.rows;
}

function layOutSide(side: Rect, focus: Panel): Layout["boxes"] {
  if (focus === "wire") return { modes: side };
  if (focus !== "terminal") return { [focus]: side };
  const lines = side.height - 4;
  // The four calls that made the pair, and the slave as it is now.
  const callLines = lines >= 15 ? 5 : Math.min(4, lines - 4);
  const rest = lines - callLines;
  const processLines = Math.max(2, Math.round(rest * 0.28), rest - 18);
  const [calls, below] = splitRows(side, callLines + 2);
  const [modes, processes] = splitRows(below, below.height - processLines - 1);
  return { calls, modes, processes };
}
