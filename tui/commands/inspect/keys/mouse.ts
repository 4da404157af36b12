import { Canvas } from "../../../screen/canvas.ts";
import type { Point } from "../../../screen/rect.ts";
import { draw } from "../draw.ts";
import type { Context, Target } from "../view.ts";
import { show } from "./actions.ts";
import { pause } from "./wire.ts";

const [LEFT, WHEEL_UP, WHEEL_DOWN] = [0, 64, 65];
const WHEEL_LINES = 3;

/** What is at a place on the screen. Only a frame knows that, so it draws one. */
export function targetAt(context: Context, place: Point): Target {
  const canvas = new Canvas(context.size.columns, context.size.rows);
  draw(canvas, context);
  return Object.assign({}, ...canvas.targetsAt(place));
}

/** Acts on a click or a turn of the wheel, and gives the keys that it stands for. */
export function useMouse(
  context: Context,
  button: number,
  target: Target,
): string[] {
  const { view } = context;
  if (![LEFT, WHEEL_UP, WHEEL_DOWN].includes(button)) return [];
  view.focus = target.panel ?? view.focus;
  if (button === LEFT) return click(context, target);
  const key = button === WHEEL_UP ? "up" : "down";
  if (target.detail) {
    view.paused?.scrollDetail(key === "up" ? -WHEEL_LINES : WHEEL_LINES);
    return [];
  }
  if (!target.panel && view.help === null) return [];
  const selects = target.panel === "modes" || target.panel === "processes";
  return Array(selects ? 1 : WHEEL_LINES).fill(key);
}

function click(context: Context, target: Target): string[] {
  const { view } = context;
  const { key, pair, mode, pid, row } = target;
  if (pair) show(context, pair);
  view.mode = mode ?? view.mode;
  view.pid = pid ?? view.pid;
  if (row) {
    const again = view.paused?.row === row;
    const wire = pause(context);
    wire.select(wire.rows.indexOf(row));
    if (again) return ["enter"];
  }
  return key ? [key] : [];
}
