import type { WindowSize } from "../../../mod.ts";
import {
  clamp,
  inset,
  type Rect,
  splitColumns,
  splitRows,
} from "../../screen/rect.ts";
import type { PanelName, PaneName, View } from "./view.ts";

/** What the layout depends on, other than the size of the screen. */
interface Arrangement {
  readonly view:
    & Pick<View, "focus" | "zoom">
    & Partial<Pick<View, "help" | "detailOpen">>;
  /** Whether the inspector holds the slave. */
  readonly slave?: boolean;
  /** Returns how many lines the findings need at a width. */
  findingLines?(width: number): number;
  /** Whether the program uses every row of its window, so that none may be covered. */
  readonly fullScreen?: boolean;
  readonly footerRows?: number;
}

/** Where a pane goes. */
interface Place {
  /** Its box, including the border, which neighbours share. */
  readonly box: Rect;
  /** Whether it has no border. */
  readonly bare: boolean;
  /** Where its content goes. */
  readonly inside: Rect;
}

/** Where everything goes. */
export interface Layout {
  /** The visible panes, in the order of drawing. */
  readonly places: ReadonlyMap<PaneName, Place>;
  readonly header: Rect;
  readonly footer: Rect;
}

type Boxes = Partial<Record<PaneName, Rect>>;

/** A smaller screen shows one panel at a time. */
const SMALLEST: WindowSize = { columns: 64, rows: 18 };
const MENU_ROWS = 11;

/** Lays out the screen. */
export function layOut(size: WindowSize, arrangement: Arrangement): Layout {
  const { columns: width, rows } = size;
  const { view, footerRows = 1 } = arrangement;
  const top = rows >= 5 ? 1 : 0;
  const foot = Math.min(
    footerRows,
    Math.max(1, Math.floor(rows / 3)),
    rows - 1,
  );
  const body = { x: 0, y: top, width, height: rows - top - foot };
  const helping = typeof view.help === "number";
  const alone = view.zoom !== null || width < SMALLEST.columns ||
    rows < SMALLEST.rows;
  let boxes: Boxes;
  if (helping) boxes = { help: body };
  else if (view.detailOpen) boxes = layOutDetail(body);
  else {
    const { terminal, ...others }: Boxes = alone
      ? { [view.focus]: body }
      : layOutPanels(body, { focus: view.focus, rows });
    boxes = { ...terminal && layOutEnds(terminal, arrangement), ...others };
    Object.assign(boxes, layOutFindings(boxes, arrangement));
  }

  const places = new Map<PaneName, Place>();
  for (const [name, box] of Object.entries(boxes) as [PaneName, Rect][]) {
    const bare = alone && name === (helping ? "help" : view.focus) &&
      (name === "terminal" || rows < 8);
    // A wide screen has room for margins, but the child's window has none.
    const margin = width >= 100 && name !== "terminal" ? 1 : 0;
    // Without a border of its own, the terminal must leave that of the pane below.
    const height = box.height -
      (bare && (boxes.slave || boxes.findings) ? 1 : 0);
    const inside = bare
      ? inset({ ...box, height }, { x: margin })
      : inset(box, { x: 1 + margin, y: 1 });
    places.set(name, { box, bare, inside });
  }
  return {
    places,
    header: { x: 0, y: 0, width, height: top },
    footer: { x: 0, y: rows - foot, width, height: foot },
  };
}

/** Returns where the content of the focused panel goes. */
export function contentRect(
  size: WindowSize,
  { focus, zoom }: Pick<View, "focus" | "zoom">,
): Rect {
  return layOut(size, { view: { focus, zoom } }).places.get(focus)!.inside;
}

/** Returns the child's window. Only a resize or zooming the terminal changes it. */
export function terminalRect(
  size: WindowSize,
  { zoom }: Pick<View, "zoom">,
): Rect {
  const focus = "terminal";
  return contentRect(size, { focus, zoom: zoom === focus ? zoom : null });
}

/** Returns the size of the child's window. The emulator needs two columns. */
export function terminalSize(
  size: WindowSize,
  view: Pick<View, "zoom">,
): WindowSize {
  const { width, height } = terminalRect(size, view);
  return { columns: Math.max(2, width), rows: Math.max(1, height) };
}

function layOutPanels(
  body: Rect,
  { focus, rows }: { focus: PanelName; rows: number },
): Boxes {
  // A taller footer takes its rows from the wire, so that the terminal keeps its size.
  const usual = rows - 2 - clamp(Math.round((rows - 4) * 0.3), [5, 20]);
  const upperRows = focus === "wire" ? 7 : focus === "calls"
    ? Math.max(
      Math.min(MENU_ROWS, body.height - 6),
      Math.round(body.height * 0.55),
    )
    : Math.min(usual, body.height - 2);
  const [upper, lower] = splitRows(body, upperRows);
  const sideWidth = clamp(Math.round(body.width * 0.38), [34, 64]);
  const [terminal, side] = splitColumns(upper, body.width - sideWidth + 1);
  // A call with its result and effect needs the full width.
  if (focus === "calls") return { terminal, modes: side, calls: lower };
  return { terminal, ...layOutSide(side, focus), wire: lower };
}

function layOutSide(side: Rect, focus: PanelName): Boxes {
  if (focus === "wire") return { modes: side };
  if (focus !== "terminal") return { [focus]: side };
  const lines = side.height - 4;
  // The four calls that made the pair, and the slave's current state.
  const callLines = lines >= 15 ? 5 : Math.min(4, lines - 4);
  const rest = lines - callLines;
  const processLines = Math.max(2, Math.round(rest * 0.28), rest - 18);
  const [calls, below] = splitRows(side, callLines + 2);
  const [modes, processes] = splitRows(below, below.height - processLines - 1);
  return { calls, modes, processes };
}

/** Puts the menu of calls or the slave below the terminal. */
function layOutEnds(box: Rect, { view: { focus }, slave }: Arrangement): Boxes {
  if (focus === "calls") {
    if (box.height < MENU_ROWS + 2) return { menu: box };
    const [terminal, menu] = splitRows(box, box.height - MENU_ROWS + 1);
    return { terminal, menu };
  }
  const rows = Math.round(box.height / 2);
  if (!slave || rows <= 2 || focus === "wire") return { terminal: box };
  const [terminal, lower] = splitRows(box, box.height - rows + 1);
  return { terminal, slave: lower };
}

/** Gives the findings the last rows of the terminal, or of the wire. */
function layOutFindings(boxes: Boxes, arrangement: Arrangement): Boxes {
  const { view: { focus }, fullScreen, findingLines } = arrangement;
  const name = fullScreen ? "wire" : "terminal";
  const box = boxes[name];
  if (!box || boxes.slave || focus === "calls" || focus === "wire") return {};
  const most = fullScreen ? box.height - 2 : Math.round(box.height / 2);
  // Leave room for a border and margins.
  const rows = Math.min((findingLines?.(box.width - 4) ?? 0) + 2, most);
  if (rows <= 2) return {};
  const [rest, findings] = splitRows(box, box.height - rows + 1);
  return { [name]: rest, findings };
}

/** Shares `box` between the wire and a row's detail, which takes all of a small one. */
function layOutDetail(box: Rect): Boxes {
  if (box.width < 170 && box.height < 16) return { detail: box };
  const [wire, detail] = box.width >= 170
    ? splitColumns(box, box.width - 85)
    : splitRows(box, box.height - clamp(box.height >> 1, [12, 20]) + 1);
  return { wire, detail };
}
