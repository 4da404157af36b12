import { drawCalls } from "../inspector/panels/calls.ts";
import { drawModes } from "../inspector/panels/modes.ts";
import { drawProcesses } from "../inspector/panels/processes.ts";
import { drawSlave } from "../inspector/panels/slave.ts";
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
import { flow, type Line, span, wrap } from "../screen/text.ts";
import { DIAGRAM, drawDiagram } from "./diagram.ts";
import { evidenceLines } from "./evidence_panel.ts";
import { SIZE } from "./lab.ts";
import { caption, type Content, content } from "./pages.ts";
import type { StepEvidence } from "./trial.ts";
import {
  type ExperimentPage,
  isTyping,
  litSteps,
  type Page,
  type View,
} from "./view.ts";

const PANELS = {
  slave: ["Slave: the program's end", drawSlave],
  modes: ["Line discipline", drawModes],
  processes: ["Processes", drawProcesses],
  calls: ["Calls", drawCalls],
} as const;

/** Longer lines are hard to read. */
const WIDEST = 100;
/** The least that one of the inspector's panels can do with, borders included. */
const PANEL = { width: 40, height: 6 } as const;
/** A larger frame would only be emptier. */
const LARGEST = { width: 156, height: 40 } as const;
/** The rows to leave under the diagram before its screen may grow. */
const ROWS_BELOW = { usual: 28, exploring: 11 } as const;
/** With fewer rows, the text matters more than the diagram. */
const FEWEST_ROWS = 18;

/** Draws a frame of the lessons. */
export function draw(canvas: Canvas, view: View): void {
  const { page, notice } = view;
  const frame = {
    width: Math.min(canvas.width, LARGEST.width),
    height: Math.min(canvas.height, LARGEST.height),
  };
  const beside = frame.width >= WIDEST + PANEL.width;
  const width = beside ? WIDEST : frame.width;
  const text = content(page, clamp(width - 4, [2, WIDEST - 4]));
  const hints = flow(text.hints, { width: frame.width - 2, gap: "  " });
  const footer = notice === "" ? hints : [[span(notice, STYLE.bad)]];
  const row = { x: 1, width: frame.width - 2, height: hints.length };
  canvas.lines({ ...row, y: 0 }, [heading(page)]);
  canvas.lines({ ...row, y: frame.height - hints.length }, footer);

  const body = { x: 0, y: 1, width, height: frame.height - 1 - hints.length };
  const rest = drawPicture(canvas, body, page);
  if (page.kind !== "experiment" || page.closing) {
    return drawText(canvas, rest, { view, text });
  }
  const [box, below] = splitRows(rest, textRows(page, { text, rest }));
  drawText(canvas, box, { view, text });
  const wanted = Math.max(PANEL.height + 2, below.height >> 1);
  if (beside) {
    const side = { ...body, x: width + 1, width: frame.width - width - 1 };
    drawPanels(canvas, side, page);
    drawEvidence(canvas, below, page);
  } else if (page.phase === "predict") drawPanels(canvas, below, page);
  else if (below.height - wanted + 1 < PANEL.height) {
    drawEvidence(canvas, below, page);
  } else {
    const [evidence, panels] = splitRows(below, wanted);
    drawEvidence(canvas, evidence, page);
    drawPanels(canvas, panels, page);
  }
}

/** Draws the diagram if the page has one and it fits, and gives what is left. */
function drawPicture(canvas: Canvas, body: Rect, page: Page): Rect {
  if (page.kind !== "experiment" && page.kind !== "intro") return body;
  if (body.width < DIAGRAM.width || body.height < FEWEST_ROWS) return body;
  const exploring = page.kind === "experiment" && page.phase === "explore";
  const spare = body.height -
    (exploring ? ROWS_BELOW.exploring : ROWS_BELOW.usual);
  const [top, rest] = splitRows(
    body,
    clamp(spare, [DIAGRAM.height, SIZE.rows + 4]),
  );
  if (page.kind !== "experiment" || page.closing) drawDiagram(canvas, top, {});
  else {
    drawDiagram(canvas, top, {
      pair: page.trial.lab.pair,
      route: page.trial.route(litSteps(page)),
      caption: caption(page),
      focused: isTyping(page),
    });
  }
  return rest;
}

function heading(page: Page): Line {
  const [name, title] = page.kind === "menu"
    ? ["ptyscope learn", "experiments on a real pty"]
    : [page.lesson.name, page.lesson.title];
  const place = page.kind === "experiment"
    ? ` ${page.number}/${page.lesson.experiments.length}`
    : "";
  return [span(name + place, STYLE.key), span(`: ${title}`, STYLE.strong)];
}

/** The text scrolls rather than push marked evidence off the screen. */
function textRows(
  page: ExperimentPage,
  { text, rest }: { text: Content; rest: Rect },
): number {
  const wanted = text.lines.length + 2;
  if (page.phase !== "result") return Math.min(wanted, rest.height);
  const marked = evidenceOf(page).filter(({ marked }) => marked).length;
  const kept = marked + observed(page, rest.width - 4).length + 1;
  return Math.min(wanted, Math.max(rest.height - kept, rest.height >> 1));
}

function drawText(
  canvas: Canvas,
  box: Rect,
  { view, text }: { view: View; text: Content },
): void {
  const { title, focus } = text;
  const room = Math.max(1, box.height - 2);
  // The gaps between paragraphs go before any words do.
  const lines = text.lines.length > room && focus === undefined && text.prose
    ? text.lines.filter((line) => line.length > 0)
    : text.lines;
  if (focus !== undefined) view.scroll = focus + 1 - room;
  view.scroll = clamp(view.scroll, [0, lines.length - room]);
  const note = view.scroll + room < lines.length ? "↓ more" : undefined;
  const inside = inset(drawBox(canvas, box, { title, note }), { x: 1 });
  canvas.lines(inside, lines.slice(view.scroll));
}

function evidenceOf(
  { trial, phase }: ExperimentPage,
): StepEvidence[] {
  return trial.evidence({ exploring: phase === "explore" })
    .filter(({ step }) => step > 0);
}

function observed({ trial, phase }: ExperimentPage, width: number): Line[] {
  if (phase !== "result") return [];
  const { saw, skipped } = trial.observation!;
  return wrap(
    [span(skipped ? "" : "Observed: ", STYLE.strong), span(saw)],
    width,
  );
}

function drawEvidence(canvas: Canvas, box: Rect, page: ExperimentPage): void {
  if (box.height < 3) return;
  const inside = inset(drawBox(canvas, box, { title: "Evidence" }), { x: 1 });
  const summary = observed(page, inside.width);
  const lines = evidenceLines(evidenceOf(page), {
    width: inside.width,
    height: inside.height - summary.length,
    lit: litSteps(page),
  });
  const waiting = [span("What crosses the pty will show here.", STYLE.faint)];
  const all = [...lines, ...summary];
  canvas.lines(inside, all.length > 0 ? all : [waiting]);
}

/** As many of the lesson's panels as fit, along the longer side of `area`. */
function drawPanels(canvas: Canvas, area: Rect, page: ExperimentPage): void {
  if (area.height < 3) return;
  const { lesson, trial: { experiment, lab: { pair } } } = page;
  const stacked = area.x > 0;
  const wanted = [...new Set([experiment.panel ?? [], lesson.panels].flat())];
  const panels = stacked
    ? wanted
    : wanted.slice(0, Math.max(1, area.width / PANEL.width));
  // The passwords here are the lesson's own, and seeing them is its point.
  const options = {
    pair,
    readings: pair.readings,
    showPasswords: true,
    brief: true,
  };
  let [box, rest] = [area, area];
  panels.forEach((panel, index) => {
    const [title, drawPanel] = PANELS[panel];
    const left = panels.length - index;
    [box, rest] = stacked
      ? splitRows(rest, Math.ceil(rest.height / left))
      : splitColumns(rest, Math.ceil(rest.width / left));
    drawPanel(canvas, drawBox(canvas, box, { title }), options);
  });
}
