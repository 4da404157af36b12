import { drawCalls } from "../inspector/panels/calls.ts";
import { drawModes } from "../inspector/panels/modes.ts";
import { drawProcesses } from "../inspector/panels/processes.ts";
import { drawSlave } from "../inspector/panels/slave.ts";
import { drawTerminal } from "../inspector/panels/terminal.ts";
import { drawWire } from "../inspector/panels/wire.ts";
import { drawBox } from "../screen/box.ts";
import type { Canvas } from "../screen/canvas.ts";
import {
  clamp,
  inset,
  type Rect,
  splitColumns,
  splitRows,
} from "../screen/rect.ts";
import { STYLE } from "../screen/style.ts";
import { flow, span } from "../screen/text.ts";
import { SIZE } from "./lab.ts";
import { content } from "./pages.ts";
import type { ExperimentPage, Page, View } from "./view.ts";

const PANELS = {
  slave: ["Slave: the program's end", drawSlave],
  modes: ["Line discipline", drawModes],
  processes: ["Processes", drawProcesses],
  calls: ["Calls", drawCalls],
} as const;

/** Longer lines are hard to read. */
const WIDEST_TEXT = 96;
/** The text's box is at least this high, so that the panels seldom move. */
const TEXT_BOX_ROWS = 11;
/** The least that the two rows of panels can do with, borders included. */
const PANEL_ROWS = 8;
const PANEL_COLUMNS = 40;

/** Draws a frame of the lessons. */
export function draw(canvas: Canvas, view: View): void {
  const { page, notice } = view;
  const { width, height } = canvas;
  const { title, lines, focus, hints } = content(
    page,
    clamp(width - 4, [2, WIDEST_TEXT]),
  );
  const footer = flow(hints, { width: width - 2, gap: "  " });
  const row = { x: 1, width: width - 2, height: footer.length };
  canvas.lines({ ...row, y: 0 }, [[span(heading(page), STYLE.strong)]]);
  canvas.lines({ ...row, y: height - footer.length }, footer);

  let box: Rect = { x: 0, y: 1, width, height: height - 1 - footer.length };
  let below: Rect | undefined;
  // On a very small screen the text matters more than the panels.
  if (page.kind === "experiment" && box.height >= PANEL_ROWS + 6) {
    const wanted = Math.max(TEXT_BOX_ROWS, lines.length + 2);
    [box, below] = splitRows(box, Math.min(wanted, box.height - PANEL_ROWS));
  }
  const room = Math.max(1, box.height - 2);
  if (focus !== undefined) view.scroll = focus + 1 - room;
  view.scroll = clamp(view.scroll, [0, lines.length - room]);
  const note = view.scroll + room < lines.length ? "↓ more" : undefined;
  const inside = inset(drawBox(canvas, box, { title, note }), { x: 1 });
  canvas.lines(inside, lines.slice(view.scroll));
  if (below && page.kind === "experiment") drawPanels(canvas, below, page);
  if (notice === "") return;
  const last = { ...inside, y: inside.y + room - 1, height: 1 };
  canvas.lines(last, [[span(notice.padEnd(inside.width), STYLE.bad)]]);
}

function heading(page: Page): string {
  if (page.kind === "menu") return "ptyscope learn: experiments on a real pty";
  const { name, title, experiments: { length } } = page.lesson;
  const place = page.kind === "experiment" ? ` ${page.number}/${length}` : "";
  return `${name}${place}: ${title}`;
}

function drawPanels(canvas: Canvas, area: Rect, page: ExperimentPage): void {
  const { lesson, trial: { experiment, lab: { pair } }, phase, closing } = page;
  if (closing) return void drawBox(canvas, area);
  const [top, bottom] = splitRows(
    area,
    Math.min(SIZE.rows + 2, (area.height + 1) >> 1),
  );
  let [box, rest] = splitColumns(top, Math.min(PANEL_COLUMNS, top.width));
  const focused = phase === "do" || phase === "explore";
  const title = "Terminal: the master's end";
  drawTerminal(canvas, drawBox(canvas, box, { title, focused }), {
    pair,
    focused,
  });

  const wanted = new Set([experiment.panel ?? [], lesson.panels].flat());
  const fitting = Math.round(rest.width / PANEL_COLUMNS - 0.1);
  // The passwords here are the lesson's own, and seeing them is its point.
  const options = { pair, showPasswords: true, brief: true };
  [...wanted].slice(0, fitting).forEach((panel, index, { length }) => {
    const [title, drawPanel] = PANELS[panel];
    [box, rest] = splitColumns(rest, Math.ceil(rest.width / (length - index)));
    drawPanel(canvas, drawBox(canvas, box, { title }), options);
  });
  drawWire(canvas, drawBox(canvas, bottom, { title: "Wire" }), {
    entries: pair.wire.entries,
    showPasswords: true,
  });
}
