import { integer, record } from "../../internal/validate.ts";
import type { WindowSize } from "../../mod.ts";
import { hexColor } from "./theme.ts";
import {
  type IBufferCell,
  type IBufferLine,
  lineAt,
  type Terminal,
} from "./xterm.ts";

/** A position on the screen. The top left is row 0, column 0. */
export interface Position {
  /** The row, counted from the top. */
  row: number;
  /** The column, counted in cells from the left. */
  column: number;
}

/** `"#rrggbb"`, an index into the palette (1 is red), or null for the default. */
export type Color = string | number | null;

/** The character and the style at one position on the screen. */
export interface Cell {
  /**
   * The character, with its accents. It is `" "` in a blank cell, and `""` in the
   * right half of a wide character.
   */
  text: string;
  /** SGR 1. */
  bold: boolean;
  /** SGR 2. */
  dim: boolean;
  /** SGR 3. */
  italic: boolean;
  /** SGR 4, in any style. */
  underline: boolean;
  /** SGR 5. */
  blink: boolean;
  /** SGR 7. `foreground` and `background` are as they were set, not swapped. */
  inverse: boolean;
  /** SGR 8. `text` still has the hidden character. */
  invisible: boolean;
  /** SGR 9. */
  strikethrough: boolean;
  /** The text's colour. */
  foreground: Color;
  /** The colour behind the text. */
  background: Color;
}

/** Converts one of xterm.js's cells to plain data. */
function readCell(cell: IBufferCell): Cell {
  const color = (value: number, rgb: boolean): Color =>
    rgb ? hexColor(value) : value < 0 ? null : value;
  return {
    text: cell.getChars() || (cell.getWidth() === 0 ? "" : " "),
    bold: Boolean(cell.isBold()),
    dim: Boolean(cell.isDim()),
    italic: Boolean(cell.isItalic()),
    underline: Boolean(cell.isUnderline()),
    blink: Boolean(cell.isBlink()),
    inverse: Boolean(cell.isInverse()),
    invisible: Boolean(cell.isInvisible()),
    strikethrough: Boolean(cell.isStrikethrough()),
    foreground: color(cell.getFgColor(), cell.isFgRGB()),
    background: color(cell.getBgColor(), cell.isBgRGB()),
  };
}

/** Returns the cell at `column` of `line`. */
export function cellAt(line: IBufferLine, column: number): Cell {
  const cell = readCell(line.getCell(column)!);
  if (cell.text !== "") return cell;
  // Inserting into a wide character can leave its right half behind, as a blank.
  const left = line.getCell(column - 1);
  return left?.getWidth() === 2
    ? { ...readCell(left), text: "" }
    : { ...cell, text: " " };
}

/** Returns the screen's cells, row by row. */
export function readCells(terminal: Terminal): Cell[][] {
  return Array.from({ length: terminal.rows }, (_, row) => {
    const line = lineAt(terminal, row);
    return Array.from(
      { length: terminal.cols },
      (_, column) => cellAt(line, column),
    );
  });
}

/** Returns the cursor's position. */
export function cursorOf({ buffer, cols }: Terminal): Position {
  const { cursorX, cursorY } = buffer.active;
  // After a full row, xterm.js keeps the cursor past the edge until it wraps.
  return { row: cursorY, column: Math.min(cursorX, cols - 1) };
}

/** Returns `position`, or throws if it is not on a screen of `size`. */
export function validPosition(position: Position, size: WindowSize): Position {
  const { row, column } = record("position", position);
  return {
    row: integer("row", row, [0, size.rows - 1]),
    column: integer("column", column, [0, size.columns - 1]),
  };
}
