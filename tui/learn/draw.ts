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
/** The rows that the text, the evidence and the panels are ever likely to want. */
const ROOMY = 28;
/** With fewer rows, the text matters more than the diagram. */
const FEWEST_ROWS = 18;

/** Draws a frame of the lessons. */
export function draw(canvas: Canvas, view: View): void {
  const { page } = view;
  const experiment = page.kind === "experiment" && !page.closing
    ? page
    : undefined;
  const beside = canvas.width >= WIDEST + PANEL.width;
  const width = beside ? WIDEST : canvas.width;
  const text = content(page, clamp(width - 4, [2, WIDEST - 4]));
  const footer = flow(text.hints, { width: canvas.width - 2, gap: "  " });
  const row = { x: 1, width: canvas.width - 2, height: footer.length };
  canvas.lines({ ...row, y: 0 }, [heading(page)]);
  canvas.lines({ ...row, y: canvas.height - footer.length }, footer);

  let rest: Rect = {
    x: 0,
    y: 1,
    width,
    height: canvas.height - 1 - footer.length,
  };
  const side = { ...rest, x: width + 1, width: canvas.width - width - 1 };
  const illustrated = page.kind === "experiment" || page.kind === "intro";
  if (illustrated && width >= DIAGRAM.width && rest.height >= FEWEST_ROWS) {
    let top: Rect;
    const rows = clamp(rest.height - ROOMY, [DIAGRAM.height, SIZE.rows + 4]);
    [top, rest] = splitRows(rest, rows);
    drawDiagram(canvas, top, experiment ? diagramOf(experiment) : {});
  }
  if (experiment === undefined) return drawText(canvas, rest, { view, text });

  const [box, below] = splitRows(rest, textRows(experiment, { text, rest }));
  drawText(canvas, box, { view, text });
  if (beside) drawPanels(canvas, side, experiment);
  if (below.height < 3) return;
  if (experiment.phase === "predict" && !beside) {
    return drawPanels(canvas, below, experiment);
  }
  const wanted = Math.max(PANEL.height + 2, below.height >> 1);
  if (beside || below.height - wanted + 1 < PANEL.height) {
    return drawEvidence(canvas, below, experiment);
  }
  const [evidence, panels] = splitRows(below, wanted);
  drawEvidence(canvas, evidence, experiment);
  drawPanels(canvas, panels, experiment);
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

function diagramOf(page: ExperimentPage): Parameters<typeof drawDiagram>[2] {
  const { trial } = page;
  return {
    pair: trial.lab.pair,
    route: trial.route(litSteps(page)),
    caption: caption(page),
    focused: isTyping(page),
  };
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
  if (view.notice === "") return;
  const last = { x: 0, y: canvas.height - 1, width: canvas.width, height: 1 };
  canvas.lines(last, [[span(` ${view.notice}`.padEnd(last.width), STYLE.bad)]]);
}

function evidenceOf(
  { trial, phase }: ExperimentPage,
): ReturnType<typeof trial.evidence> {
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
