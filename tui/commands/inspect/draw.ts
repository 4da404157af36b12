import { type BoxOptions, drawBox, drawScrollbar } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { clamp, type Rect, splitRows } from "../../screen/rect.ts";
import { arrangement, layOut, splitForDetail, withMargins } from "./layout.ts";
import { drawCallMenu } from "./panels/call_menu.ts";
import { drawCalls } from "../../widgets/calls.ts";
import { detailLines } from "./panels/detail.ts";
import { footerLines } from "./panels/footer.ts";
import { drawHeader } from "./panels/header.ts";
import { drawHelp } from "./panels/help.ts";
import { drawModes, modesNote } from "../../widgets/modes.ts";
import { drawProcesses, selectedProcess } from "../../widgets/processes.ts";
import { drawSlave } from "../../widgets/slave.ts";
import { drawTerminal } from "../../widgets/terminal.ts";
import { drawWire } from "./panels/wire.ts";
import {
  type Context,
  type Panel,
  PANELS,
  TITLES,
  typedEnd,
  type View,
} from "./view.ts";

/** A panel's place on the screen. */
interface Place {
  readonly context: Context;
  readonly panel: Panel;
  /** Whether it goes without a border. */
  readonly bare: boolean;
}

const MENU_ROWS = 11;
const INVITATION = "type to see each byte here";
/** Clicks and the wheel, in the encoding that has no limit of size. */
const MOUSE_MODES = [1000, 1006];

/** Draws one frame of the inspector. */
export function draw(canvas: Canvas, context: Context): void {
  const { view, size } = context;
  const hints = footerLines(context, size.columns);
  const { boxes, bare, header, footer } = layOut(size, arrangement(view), {
    footerRows: hints.length,
  });
  drawHeader(canvas, header, context);
  for (const panel of PANELS) {
    const box = boxes[panel];
    const place = { context, panel, bare };
    if (box === undefined) continue;
    if (view.help === null) canvas.mark(box, { panel });
    if (panel === "terminal") drawEnds(canvas, box, place);
    else if (view.help === null && view.opened) drawDetail(canvas, box, place);
    else drawPanel(canvas, box, place);
  }
  canvas.lines(footer, hints.slice(Math.max(0, hints.length - footer.height)));
  // While keys go to the pair, so does the mouse, or else it selects text.
  if (!view.typing) canvas.modes = MOUSE_MODES;
}

/** The terminal, above the menu of calls or the slave if either is wanted. */
function drawEnds(canvas: Canvas, box: Rect, place: Place): void {
  const { context } = place;
  const { view, size, prefix, inspector: { current: pair } } = context;
  const end = view.typing ? typedEnd(context) : null;
  const menu = view.focus === "calls";
  const rows = clamp(menu ? MENU_ROWS : Math.round(box.height / 2), [
    0,
    box.height - 2,
  ]);
  const split = (menu || pair.slave !== null) && rows > 2 &&
    view.focus !== "wire";
  const [upper, lower] = split ? splitRows(box, box.height - rows + 1) : [box];
  const inside = frame(canvas, upper, place);
  const height = inside.height - (place.bare && split ? 1 : 0);
  drawTerminal(canvas, { ...inside, height }, {
    pair,
    focused: end === "master",
  });
  if (lower === undefined) return;
  const below = (options: BoxOptions): Rect =>
    withMargins(drawBox(canvas, lower, options), size);
  if (menu) {
    canvas.mark(lower, { panel: "calls" });
    return drawCallMenu(canvas, below({ title: "Make a call" }));
  }
  const swap = end === null ? "" : `${prefix.label} e swaps ends`;
  const note = pair.reading.slave ? swap : "not being read";
  const active = end === "slave";
  drawSlave(canvas, below({ title: "At the slave", note, active }), {
    pair,
    showPasswords: view.showPasswords,
    focused: active,
  });
}

/** The wire, with the row that is open. */
function drawDetail(canvas: Canvas, box: Rect, place: Place): void {
  const { view, size } = place.context;
  const wire = view.paused!;
  const [list, detail] = splitForDetail(box);
  if (list) drawPanel(canvas, list, place);
  const title = "Row";
  const rect = withMargins(drawBox(canvas, detail, { title }), size);
  const lines = detailLines(wire.row!, rect.width);
  const hidden = lines.length - rect.height;
  wire.detail = clamp(wire.detail!, [0, hidden]);
  wire.detailRows = rect.height;
  const note = wire.detail < hidden ? "PgDn for more" : "";
  drawBox(canvas, detail, { title, note, focused: true });
  canvas.lines(rect, lines.slice(wire.detail));
  drawScrollbar(canvas, detail, { first: wire.detail, total: lines.length });
  canvas.mark(detail, { detail: true });
}

function drawPanel(canvas: Canvas, box: Rect, place: Place): void {
  const { context, panel } = place;
  const { view, size, inspector: { current: pair } } = context;
  const { readings, child, wire: { entries } } = pair;
  const rect = withMargins(frame(canvas, box, place), size);
  const focused = view.focus === panel;
  if (view.help !== null) {
    const extent = drawHelp(canvas, rect, context);
    if (!place.bare) drawScrollbar(canvas, box, extent);
  } else if (panel === "calls") {
    const scroll = focused ? view.callScroll : 0;
    drawCalls(canvas, rect, { pair, brief: !focused, scroll });
  } else if (panel === "modes") {
    const selected = focused ? view.mode : undefined;
    drawModes(canvas, rect, { readings, selected });
  } else if (panel === "processes") {
    const selected = focused && selectedProcess(readings, view.pid)?.pid;
    drawProcesses(canvas, rect, {
      readings,
      child,
      selected: selected || undefined,
    });
  } else {
    const { paused, rowOptions } = view;
    drawWire(canvas, rect, { entries, paused, focused, ...rowOptions });
    if (!paused || place.bare) return;
    drawScrollbar(canvas, box, {
      first: paused.top ?? 0,
      total: paused.rows.length,
    });
  }
}

/** Draws a panel's border, and gives its inside. */
function frame(
  canvas: Canvas,
  box: Rect,
  { context, panel, bare }: Place,
): Rect {
  const { view, inspector } = context;
  if (bare) return box;
  if (view.help !== null) {
    return drawBox(canvas, box, { title: "Help", focused: true });
  }
  const bothEnds = panel === "terminal" && inspector.current.slave !== null;
  const here = view.focus === panel;
  return drawBox(canvas, box, {
    title: bothEnds ? "Terminal, at the master" : TITLES[panel],
    note: noteFor(panel, context, box),
    focused: here && !view.typing && !view.opened,
    active: here && view.typing && typedEnd(context) === "master",
    shortcut: !view.typing,
  });
}

function noteFor(
  panel: Panel,
  { inspector: { current }, view }: Context,
  box: Rect,
): BoxOptions["note"] {
  const { readings, reading, wire, emulator: { scrolledBy } } = current;
  switch (panel) {
    case "terminal":
      if (scrolledBy > 0) return `${scrolledBy} lines back`;
      return reading.master ? "" : "not being read";
    case "calls":
      // A taller panel has a line for it.
      return readings.file && box.height < 7 ? `now ${readings.file.path}` : "";
    case "modes":
      return modesNote(readings);
    case "wire": {
      const unused = view.typing &&
        !wire.entries.some((entry) => entry.kind === "input" && !entry.reply);
      return wireNote(view) || (unused ? INVITATION : "reasons are inferred");
    }
    default:
      return "";
  }
}

function wireNote({ paused, wireKinds, showPasswords }: View): string {
  const { hit = -1, hits = [], query = "" } = paused ?? {};
  const matches = hit !== -1
    ? `match ${hit + 1} of ${hits.length}`
    : `${hits.length || "no"} match${hits.length > 1 ? "es" : ""}`;
  return [
    query && `"${query.slice(0, 16)}": ${matches}`,
    paused && `paused at ${paused.cursor + 1}/${paused.rows.length}`,
    wireKinds !== "all" && `${wireKinds} only`,
    showPasswords && "passwords shown",
  ].filter(Boolean).join(" · ");
}
