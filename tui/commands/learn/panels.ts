// The inspector's panels, beside or below an experiment.

import { drawCalls } from "../../widgets/calls.ts";
import { drawModes } from "../../widgets/modes.ts";
import { drawProcesses } from "../../widgets/processes.ts";
import { drawSlave } from "../../widgets/slave.ts";
import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import {
  inset,
  type Rect,
  splitColumns,
  splitRows,
} from "../../screen/rect.ts";
import type { ExperimentPage } from "./view.ts";

/** The least that a panel can do with, borders included. */
export const PANEL = { width: 40, height: 6 } as const;

const PANELS = {
  slave: ["Slave: the program's end", drawSlave],
  modes: ["Line discipline", drawModes],
  processes: ["Processes", drawProcesses],
  calls: ["Calls", drawCalls],
} as const;

/** Draws the lesson's panels: stacked at the side, or as many as fit in a row. */
export function drawPanels(
  canvas: Canvas,
  area: Rect,
  page: ExperimentPage,
): void {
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
    child: pair.child,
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
    const margin = box.width > PANEL.width + 2 ? 1 : 0;
    const inside = inset(drawBox(canvas, box, { title }), { x: margin });
    drawPanel(canvas, inside, options);
  });
}
