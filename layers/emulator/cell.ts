import { hexColor } from "./theme.ts";
import type { IBufferCell } from "./xterm.ts";

/** A place on the screen. The top left is row 0, column 0. */
export interface Position {
  /** How many rows are above it. */
  row: number;
  /** How many cells are to its left. */
  column: number;
}

/** `"#rrggbb"`, an index into the palette (1 is red), or null for the default. */
export type Color = string | number | null;

/** What one place on the screen holds. */
export interface Cell {
  /** A character and its accents: `" "` if blank, `""` in a wide one's right half. */
  text: string;
  /** SGR 1. */
  bold: boolean;
  /** SGR 2. */
  dim: boolean;
  /** SGR 3. */
  italic: boolean;
  /** SGR 4, in any style. */
  underline: boolean;
  /** SGR 7. The two colours are given as they were set, not swapped. */
  inverse: boolean;
  /** The text's colour. */
  foreground: Color;
  /** The colour behind it. */
  background: Color;
}

/** One of xterm.js's cells, as plain data. */
export function readCell(cell: IBufferCell): Cell {
  const color = (value: number, rgb: boolean): Color =>
    rgb ? hexColor(value) : value < 0 ? null : value;
  return {
    text: cell.getChars() || (cell.getWidth() === 0 ? "" : " "),
    bold: Boolean(cell.isBold()),
    dim: Boolean(cell.isDim()),
    italic: Boolean(cell.isItalic()),
    underline: Boolean(cell.isUnderline()),
    inverse: Boolean(cell.isInverse()),
    foreground: color(cell.getFgColor(), cell.isFgRGB()),
    background: color(cell.getBgColor(), cell.isBgRGB()),
  };
}
