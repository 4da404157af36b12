import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import {
  clamp,
  inset,
  type Rect,
  splitColumns,
  splitRows,
} from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { flow, type Line, span } from "../../screen/text.ts";
import { drawCalls } from "../../widgets/calls.ts";
import { drawModes } from "../../widgets/modes.ts";
import { drawProcesses } from "../../widgets/processes.ts";
import { drawSlave } from "../../widgets/slave.ts";
import { DIAGRAM, drawDiagram } from "./diagram.ts";
import { drawEvidence, evidenceHeight } from "./evidence_panel.ts";
import { SIZE } from "./lab.ts";
import type { Panel } from "./lesson.ts";
import { caption, type PageText, pageText } from "./pages.ts";
import {
  type ExperimentPage,
  isTyping,
  litSteps,
  type Page,
  type View,
} from "./view.ts";

/** Longer lines are hard to read. */
const MAX_TEXT_WIDTH = 100;
/** A larger frame would only be emptier. */
const MAX_FRAME = { width: 156, height: 40 } as const;
/** The rows to leave under the diagram before its screen may grow. */
const ROWS_BELOW = { usual: 28, exploring: 11 } as const;
/** With fewer rows, the text matters more than the diagram. */
const MIN_ROWS_FOR_DIAGRAM = 18;

/** The minimum size of a panel, borders included. */
const PANEL = { width: 40, height: 6 } as const;

const PANELS = {
  slave: ["Slave: the program's end", drawSlave],
  modes: ["Line discipline", drawModes],
  processes: ["Processes", drawProcesses],
  calls: ["Calls", drawCalls],
} as const;

/**
 * Draws a frame. Returns how far its text is scrolled, which is `view.scroll`
 * limited to what the text allows.
 */
export function draw(canvas: Canvas, view: Readonly<View>): number {
  const { page, notice } = view;
  const frame = {
    width: Math.min(canvas.width, MAX_FRAME.width),
    height: Math.min(canvas.height, MAX_FRAME.height),
  };
  const beside = frame.width >= MAX_TEXT_WIDTH + PANEL.width;
  const width = beside ? MAX_TEXT_WIDTH : frame.width;
  const text = pageText(page, clamp(width - 4, [2, MAX_TEXT_WIDTH - 4]));
  const hints = flow(text.hints, { width: frame.width - 2, gap: "  " });
  const footer = notice === "" ? hints : [[span(notice, STYLE.bad)]];
  const row = { x: 1, width: frame.width - 2, height: hints.length };
  canvas.lines({ ...row, y: 0 }, [heading(page)]);
  canvas.lines({ ...row, y: frame.height - hints.length }, footer);

  const body = { x: 0, y: 1, width, height: frame.height - 1 - hints.length };
  const rest = placeDiagram(canvas, body, page);
  if (page.kind !== "experiment" || page.closing) {
    return drawText(canvas, rest, { text, scroll: view.scroll });
  }
  const [box, below] = splitRows(rest, textRows(page, { text, rest }));
  const scroll = drawText(canvas, box, { text, scroll: view.scroll });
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
  return scroll;
}

/** Draws the diagram if the page has one and it fits, and returns the area left. */
function placeDiagram(canvas: Canvas, body: Rect, page: Page): Rect {
  if (page.kind !== "experiment" && page.kind !== "intro") return body;
  if (body.height < MIN_ROWS_FOR_DIAGRAM) return body;
  const exploring = page.kind === "experiment" && page.phase === "explore";
  const spare = body.height -
    (exploring ? ROWS_BELOW.exploring : ROWS_BELOW.usual);
  const [top, rest] = splitRows(
    body,
    clamp(spare, [DIAGRAM.height, SIZE.rows + 4]),
  );
  if (page.kind !== "experiment" || page.closing) {
    drawDiagram(canvas, top, { stages: page.lesson.nested ? [{}, {}] : [{}] });
    return rest;
  }
  const { trial, trial: { lab } } = page;
  drawDiagram(canvas, top, {
    stages: [lab, lab.inner ?? []].flat().map((each) => ({
      pair: each.pair,
      route: trial.route(litSteps(page), each),
    })),
    stalled: !lab.relaying,
    caption: caption(page),
    focused: isTyping(page),
  });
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

/** Returns the text's height. It scrolls rather than push marked evidence off the screen. */
function textRows(
  page: ExperimentPage,
  { text, rest }: { text: PageText; rest: Rect },
): number {
  const wanted = text.lines.length + 2;
  if (page.phase !== "result") return Math.min(wanted, rest.height);
  const kept = evidenceHeight(page, rest.width) - 1;
  return Math.min(wanted, Math.max(rest.height - kept, rest.height >> 1));
}

/** Draws the page's text, and returns how far it is scrolled. */
function drawText(
  canvas: Canvas,
  box: Rect,
  { text, scroll }: { text: PageText; scroll: number },
): number {
  const { title, focus } = text;
  const room = Math.max(1, box.height - 2);
  // When space is short, drop the gaps between paragraphs before scrolling.
  const lines = text.prose && text.lines.length > room
    ? text.lines.filter((line) => line.length > 0)
    : text.lines;
  const wanted = focus === undefined ? scroll : focus + 1 - room;
  const top = clamp(wanted, [0, lines.length - room]);
  const note = top + room < lines.length ? "↓ more" : undefined;
  const inside = inset(drawBox(canvas, box, { title, note }), { x: 1 });
  canvas.lines(inside, lines.slice(top));
  return top;
}

/** Returns the panels that suit an experiment in its present state, best first. */
function panelsOf({ lesson, trial, phase }: ExperimentPage): Panel[] {
  const panels = [trial.experiment.panel ?? [], lesson.panels].flat()
    // This panel says in words what the modes do, which is often the answer.
    .filter((panel) => panel !== "modes" || phase !== "predict")
    // A program's reads of the slave cannot be seen.
    .map((panel) =>
      panel === "slave" && trial.lab.pair.child ? "processes" : panel
    );
  return [...new Set(panels)];
}

/** Draws the inspector's panels: stacked at the side, or as many as fit in a row. */
function drawPanels(
  canvas: Canvas,
  area: Rect,
  page: ExperimentPage,
): void {
  if (area.height < 3) return;
  const { lab } = page.trial;
  const stacked = area.x > 0;
  const wanted = panelsOf(page);
  const panels = stacked
    ? wanted
    : wanted.slice(0, Math.max(1, area.width / PANEL.width));
  let [box, rest] = [area, area];
  panels.forEach((panel, index) => {
    const [name, drawPanel] = PANELS[panel];
    const inner = panel === "processes" ? lab.inner : undefined;
    const { pair } = inner ?? lab;
    const title = lab.inner ? `${name} (${inner ? "inner" : "outer"})` : name;
    const left = panels.length - index;
    [box, rest] = stacked
      ? splitRows(rest, Math.ceil(rest.height / left))
      : splitColumns(rest, Math.ceil(rest.width / left));
    const margin = box.width > PANEL.width + 2 ? 1 : 0;
    const inside = inset(drawBox(canvas, box, { title }), { x: margin });
    // The passwords here are the lesson's own, and seeing them is its point.
    const options = {
      pair,
      readings: pair.readings,
      child: pair.child,
      showPasswords: true,
      brief: true,
    };
    drawPanel(canvas, inside, options);
  });
}
