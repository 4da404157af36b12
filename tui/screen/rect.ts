/** A cell, counted from 0 at the top left. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

/** A rectangle of cells. It may be empty. */
export interface Rect extends Point {
  readonly width: number;
  readonly height: number;
}

/** Shrinks `rect` by `x` cells at each side, and `y` at the top and the bottom. */
export function inset(rect: Rect, { x = 0, y = 0 }: Partial<Point>): Rect {
  return {
    x: rect.x + x,
    y: rect.y + y,
    width: Math.max(0, rect.width - 2 * x),
    height: Math.max(0, rect.height - 2 * y),
  };
}

/** Splits a box into one of `height` and one below it. They share a border. */
export function splitRows(box: Rect, height: number): [Rect, Rect] {
  return [
    { ...box, height },
    { ...box, y: box.y + height - 1, height: box.height - height + 1 },
  ];
}

/** Splits a box into one of `width` and one beside it. They share a border. */
export function splitColumns(box: Rect, width: number): [Rect, Rect] {
  return [
    { ...box, width },
    { ...box, x: box.x + width - 1, width: box.width - width + 1 },
  ];
}

/** Limits `value` to the range. Returns `low` if it is above `high`. */
export function clamp(value: number, [low, high]: [number, number]): number {
  return Math.max(low, Math.min(high, value));
}
