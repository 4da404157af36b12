import type { Canvas } from "./canvas.ts";
import { clamp, inset, type Rect } from "./rect.ts";
import { STYLE } from "./style.ts";
import { clip, type Line, lineWidth, span } from "./text.ts";

/** Options for {@linkcode drawBox}. */
export interface BoxOptions {
  title?: string;
  /** Shown at the right of the top border. Of several, the first that fits is shown. */
  note?: string | readonly string[];
  /** Whether the command's own keys act on this panel. */
  focused?: boolean;
  /** Whether typing goes to this panel. */
  active?: boolean;
  /** Whether the title's first letter is the key that focuses this panel. */
  shortcut?: boolean;
}

const [UP, DOWN, LEFT, RIGHT] = [1, 2, 4, 8];
/** The glyph for each set of directions. */
const JOINS = " ╵╷│╴╯╮┤╶╰╭├─┴┬┼";

/**
 * Draws a border that joins those it touches, and returns the inside. Draw boxes
 * that share a border from the top down, so that no title is overwritten.
 */
export function drawBox(
  canvas: Canvas,
  box: Rect,
  options: BoxOptions = {},
): Rect {
  const { note, focused, active } = options;
  const right = box.x + box.width - 1;
  const bottom = box.y + box.height - 1;
  const join = (x: number, y: number, directions: number): void => {
    const existing = Math.max(0, JOINS.indexOf(canvas.at({ x, y })));
    // A highlighted border stays highlighted where another box shares it.
    const shared = existing > 0 && canvas.styles[y * canvas.width + x];
    const style = focused || active ? STYLE.accent : shared || STYLE.faint;
    const text = JOINS[existing | directions]!;
    canvas.put({ x, y }, { text, width: 1, style });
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
  const heading = clip(titleOf(options), box.width - 2);
  const used = canvas.write({ x: box.x + 1, y: box.y }, heading);
  const remark = [note ?? []].flat().filter(Boolean)
    .map((text) => [span(` ${text} `, focused ? STYLE.plain : STYLE.faint)])
    .find((line) => used + lineWidth(line) <= right) ?? [];
  const x = Math.max(used, right - 1 - lineWidth(remark));
  canvas.write({ x, y: box.y }, remark);
  return inset(box, { x: 1, y: 1 });
}

/** Shows on the right border of `box` which part of `total` lines is in view. */
export function drawScrollbar(
  canvas: Canvas,
  box: Rect,
  { first, total }: { first: number; total: number },
): void {
  const track = box.height - 2;
  if (total <= track && first === 0) return;
  const length = clamp(Math.round(track * track / total), [1, track - 1]);
  const share = Math.min(1, first / Math.max(1, total - track));
  const top = box.y + 1 + Math.round(share * (track - length));
  for (let y = top; y < top + length && track > 0; y++) {
    canvas.write({ x: box.x + box.width - 1, y }, [span("┃", STYLE.key)]);
  }
}

function titleOf({ title, focused, active, shortcut }: BoxOptions): Line {
  if (!title) return [];
  if (focused) return [span(` ${title} `, STYLE.badge)];
  if (!shortcut) return [span(` ${title} `, active ? STYLE.key : STYLE.strong)];
  return [
    span(" "),
    span(title[0]!, STYLE.shortcut),
    span(`${title.slice(1)} `, STYLE.strong),
  ];
}
