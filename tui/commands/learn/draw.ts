import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { clamp, inset, type Rect, splitRows } from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { flow, type Line, span } from "../../screen/text.ts";
import { DIAGRAM, drawDiagram } from "./diagram.ts";
import { drawEvidence, evidenceHeight } from "./evidence_panel.ts";
import { SIZE } from "./lab.ts";
import type { Content } from "./content.ts";
import { caption, content } from "./pages.ts";
import { drawPanels, PANEL } from "./panels.ts";
import {
  type ExperimentPage,
  isTyping,
  litSteps,
  type Page,
  type View,
} from "./view.ts";

/** Longer lines are hard to read. */
const WIDEST = 100;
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
  if (body.height < FEWEST_ROWS) return body;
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
  const kept = evidenceHeight(page, rest.width) - 1;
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
  const lines = text.prose && text.lines.length > room
    ? text.lines.filter((line) => line.length > 0)
    : text.lines;
  if (focus !== undefined) view.scroll = focus + 1 - room;
  view.scroll = clamp(view.scroll, [0, lines.length - room]);
  const note = view.scroll + room < lines.length ? "↓ more" : undefined;
  const inside = inset(drawBox(canvas, box, { title, note }), { x: 1 });
  canvas.lines(inside, lines.slice(view.scroll));
}
