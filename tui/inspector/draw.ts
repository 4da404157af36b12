import { type BoxOptions, drawBox } from "../screen/box.ts";
import type { Canvas } from "../screen/canvas.ts";
import { clamp, type Rect, splitRows } from "../screen/rect.ts";
import { styleOf } from "./explain/modes.ts";
import { HELP_VIEW, layOut, withMargins } from "./layout.ts";
import { drawCallMenu } from "./panels/call_menu.ts";
import { drawCalls } from "./panels/calls.ts";
import { footerLines } from "./panels/footer.ts";
import { drawHeader } from "./panels/header.ts";
import { drawHelp } from "./panels/help.ts";
import { drawModes } from "./panels/modes.ts";
import { drawProcesses, selectedProcess } from "./panels/processes.ts";
import { drawSlave } from "./panels/slave.ts";
import { drawTerminal } from "./panels/terminal.ts";
import { drawWire } from "./panels/wire.ts";
import {
  type Context,
  type Panel,
  PANELS,
  TITLES,
  typedEnd,
  WIRE_KINDS,
} from "./view.ts";

/** A panel's place on the screen. */
interface Place {
  readonly context: Context;
  readonly panel: Panel;
  /** Whether it goes without a border. */
  readonly bare: boolean;
}

const MENU_ROWS = 11;

/** Draws one frame of the inspector. */
export function draw(canvas: Canvas, context: Context): void {
  const { inspector, view, size } = context;
  const hints = footerLines(context, size.columns);
  const { boxes, bare, header, footer } = layOut(
    size,
    view.help === null ? view : HELP_VIEW,
    {
      footerRows: hints.length,
    },
  );
  drawHeader(canvas, header, { inspector });
  for (const panel of PANELS) {
    const box = boxes[panel];
    const place = { context, panel, bare };
    if (box && panel === "terminal") drawEnds(canvas, box, place);
    else if (box) {
      drawPanel(canvas, withMargins(frame(canvas, box, place), size), place);
    }
  }
  canvas.lines(footer, hints.slice(Math.max(0, hints.length - footer.height)));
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
  if (menu) return drawCallMenu(canvas, below({ title: "Make a call" }));
  const swap = end === null ? "" : `${prefix.label} e swaps ends`;
  const note = pair.reading.slave ? swap : "not being read";
  drawSlave(canvas, below({ title: "At the slave", note }), {
    pair,
    showPasswords: view.showPasswords,
    focused: end === "slave",
  });
}

function drawPanel(
  canvas: Canvas,
  rect: Rect,
  { context, panel }: Place,
): void {
  const { view, inspector: { current: pair } } = context;
  const focused = view.focus === panel;
  if (view.help !== null) drawHelp(canvas, rect, context);
  else if (panel === "calls") {
    drawCalls(canvas, rect, {
      pair,
      brief: !focused,
      scroll: focused ? view.callScroll : 0,
    });
  } else if (panel === "modes") {
    drawModes(canvas, rect, {
      readings: pair.readings,
      selected: focused ? view.mode : undefined,
    });
  } else if (panel === "processes") {
    const selected = focused
      ? selectedProcess(pair.readings, view.pid)?.pid
      : undefined;
    drawProcesses(canvas, rect, {
      readings: pair.readings,
      child: pair.child,
      selected,
    });
  } else {
    drawWire(canvas, rect, {
      entries: view.paused ?? pair.wire.entries,
      scroll: view.wireScroll,
      kinds: WIRE_KINDS[view.wireKinds],
      filter: view.filter,
      showPasswords: view.showPasswords,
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
  return drawBox(canvas, box, {
    title: bothEnds ? "Terminal, at the master" : TITLES[panel],
    note: noteFor(panel, context),
    focused: !view.typing && view.focus === panel,
  });
}

function noteFor(
  panel: Panel,
  { inspector: { current }, view }: Context,
): string {
  const { pty, readings: { modes }, emulator: { scrolledBy } } = current;
  switch (panel) {
    case "terminal":
      if (scrolledBy > 0) return `${scrolledBy} lines back`;
      return current.reading.master ? "" : "not being read";
    case "modes":
      return pty && modes ? styleOf(modes) : "";
    case "wire":
      return [
        view.paused && "paused",
        view.wireKinds !== "all" && `${view.wireKinds} only`,
        view.filter && `filter "${view.filter.slice(0, 20)}"`,
        view.showPasswords && "passwords shown",
      ].filter(Boolean).join(" · ") ||
        "→ typed  ← shown · reasons are inferred from the modes";
    default:
      return "";
  }
}
