import type { Canvas } from "./canvas.ts";
import { inset, type Rect } from "./rect.ts";
import { STYLE } from "./style.ts";
import { clip, lineWidth, span } from "./text.ts";

/** Options for {@linkcode drawBox}. */
export interface BoxOptions {
  title?: string;
  /** Shown at the right of the top border, if there is room. */
  note?: string;
  /** Whether keys go to it. */
  focused?: boolean;
}

const [UP, DOWN, LEFT, RIGHT] = [1, 2, 4, 8];
/** The glyph for each set of directions. */
const JOINS = " ╵╷│╴┘┐┤╶└┌├─┴┬┼";

/**
 * Draws a border that joins those it touches, and gives the inside. Draw boxes
 * that share a border from the top down, so that each title stays.
 */
export function drawBox(
  canvas: Canvas,
  box: Rect,
  { title, note, focused }: BoxOptions = {},
): Rect {
  const right = box.x + box.width - 1;
  const bottom = box.y + box.height - 1;
  const join = (x: number, y: number, directions: number): void => {
    const existing = Math.max(0, JOINS.indexOf(canvas.at({ x, y })));
    const text = JOINS[existing | directions]!;
    canvas.put({ x, y }, { text, width: 1, style: STYLE.faint });
  };
  for (let x = box.x; x <= right; x++) {
    const directions = (x > box.x ? LEFT : 0) | (x < right ? RIGHT : 0);
    join(x, box.y, directions);
    join(x, bottom, directions);
  }
  for (let y = box.y; y <= bottom; y++) {
    const directions = (y > box.y ? UP : 0) | (y < bottom ? DOWN : 0);
    join(box.x, y, directions);
    join(right, y, directions);
  }
  const style = focused ? STYLE.badge : STYLE.strong;
  const heading = title ? clip([span(` ${title} `, style)], box.width - 2) : [];
  const used = canvas.write({ x: box.x + 1, y: box.y }, heading);
  const remark = note ? [span(` ${note} `)] : [];
  const x = right - 1 - lineWidth(remark);
  if (x > used) canvas.write({ x, y: box.y }, remark);
  return inset(box, { x: 1, y: 1 });
}
