import { findingLines } from "../../diagnose/report.ts";
import { hint } from "../../widgets/hints.ts";
import { drawModes, MODES_TITLE, modesNote } from "../../widgets/modes.ts";
import { drawProcesses, PROCESSES_TITLE } from "../../widgets/processes.ts";
import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import {
  clamp,
  type Rect,
  splitColumns,
  splitRows,
} from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { hang, type Line, span, wrap } from "../../screen/text.ts";
import { mention, shortName } from "../../diagnose/summary.ts";
import type { Change, Observer } from "./observer.ts";

/** The state that a frame shows. */
export interface Watched {
  observer: Observer;
  /** Oldest first. */
  timeline: readonly Change[];
}

/** On a smaller screen, only the findings and the timeline are drawn. */
const [MIN_COLUMNS, MIN_ROWS] = [60, 16];
const TIMELINE_ROWS = 4;

/** Draws one frame of `watch`. */
export function draw(canvas: Canvas, { observer, timeline }: Watched): void {
  const { width, height } = canvas;
  const { readings, summary, findings } = observer;
  const row = (y: number): Rect => ({ x: 0, y, width, height: 1 });
  const master = summary.master ? mention(summary.master) : "unknown";
  canvas.lines(row(0), [[
    span(" ptyscope watch  ", STYLE.strong),
    span(summary.name, STYLE.accent),
    span(`  owner ${summary.owner}  master ${master}`),
  ]]);
  canvas.lines(row(height - 1), [[
    ...hint("q", "quit"),
    span(
      "  Sampled. Bytes, the emulator's modes and TERM cannot be seen from here.",
      STYLE.faint,
    ),
  ]]);

  let rest: Rect = { x: 0, y: 1, width, height: height - 2 };
  const roomy = width >= MIN_COLUMNS && height >= MIN_ROWS;
  if (roomy) {
    const [top, below] = splitRows(rest, clamp(rest.height >> 1, [7, 14]));
    const [left, right] = splitColumns(top, Math.round(width * 0.52));
    const note = modesNote(readings);
    drawModes(canvas, drawBox(canvas, left, { title: MODES_TITLE, note }), {
      readings,
    });
    drawProcesses(canvas, drawBox(canvas, right, { title: PROCESSES_TITLE }), {
      readings,
    });
    rest = below;
  }
  const maxRows = rest.height - 2 - (roomy ? TIMELINE_ROWS : 0);
  const lines = summary.error === null
    ? findingLines(findings, { width: width - 2, height: maxRows })
    : wrap([span(summary.error, STYLE.bad)], width - 2).slice(0, maxRows);
  const [upper, lower] = splitRows(rest, lines.length + 2);
  const note = findings.some(({ fix }) => fix)
    ? `ptyscope doctor --fix ${shortName(summary.name)}`
    : "";
  canvas.lines(drawBox(canvas, upper, { title: "Findings", note }), lines);
  if (lower.height < 3) return;
  const area = drawBox(canvas, lower, { title: "Timeline" });
  const changes = timeline.slice(-area.height)
    .flatMap((change) => changeLines(change, area.width));
  canvas.lines(area, changes.slice(-area.height));
}

function changeLines({ time, kind, text }: Change, width: number): Line[] {
  const lead = `${time} ${kind.padEnd(7)} `;
  const style = kind === "finding" ? STYLE.bad : STYLE.plain;
  return hang([span(lead, STYLE.faint)], [span(text, style)], width);
}
