// Reading and searching what an emulator shows.

import { integer, record } from "../../internal/validate.ts";
import { type Cell, type Position, readCell } from "../emulator/cell.ts";
import type { Emulator } from "../emulator/emulator.ts";
import type { IBufferLine } from "../emulator/xterm.ts";
import type { ExpectResult, Matcher } from "./pattern.ts";

/** A match on the screen. */
export interface ScreenMatch {
  result: ExpectResult;
  position: Position;
}

/** Gives `position` if it is on the screen. */
export function validPosition(
  { size }: Emulator,
  position: Position,
): Position {
  const { row, column } = record("position", position);
  return {
    row: integer("row", row, [0, size.rows - 1]),
    column: integer("column", column, [0, size.columns - 1]),
  };
}

export function cellAt(emulator: Emulator, position: Position): Cell {
  const { row, column } = validPosition(emulator, position);
  return readCell(lineAt(emulator, row).getCell(column)!);
}

/** A text that changes whenever the screen looks different. */
export function fingerprint(emulator: Emulator): string {
  const { cursor, size: { columns } } = emulator;
  const cells = lines(emulator).flatMap((line) =>
    Array.from(
      { length: columns },
      (_, column) => Object.values(readCell(line.getCell(column)!)),
    )
  );
  return `${cursor.row},${cursor.column},${cells}`;
}

/** The first match in the first reading of the screen that has one. */
export function searchScreen(
  emulator: Emulator,
  matcher: Matcher,
): ScreenMatch | undefined {
  for (const rows of readings(emulator)) {
    const text = rows.join("").replace(/(?<!\n)\n+$/, "");
    const hit = matcher.find(text);
    if (hit === undefined) continue;
    const { start, ...found } = hit;
    let [row, offset] = [0, start];
    while (row < rows.length - 1 && offset >= rows[row]!.length) {
      offset -= rows[row++]!.length;
    }
    return {
      result: { before: text.slice(0, start), ...found },
      position: { row, column: columnOf(lineAt(emulator, row), offset) },
    };
  }
  return undefined;
}

/**
 * The ways to read the screen, as a text for each row: with wrapped rows joined,
 * with every row a line, and joined but with the blanks that end a line.
 */
function* readings(emulator: Emulator): Generator<string[]> {
  const all = lines(emulator);
  const written = all.map((line) => line.translateToString(true));
  const runsOn = (row: number): boolean => all[row + 1]?.isWrapped ?? false;
  yield written.map((text, row) => runsOn(row) ? text : `${text.trimEnd()}\n`);
  yield written.map((text) => `${text.trimEnd()}\n`);
  // A program may move the cursor over a prompt's last space, and not write it.
  const { row, column } = emulator.cursor;
  const toCursor = all[row]!.translateToString(false, 0, column);
  if (toCursor.length > written[row]!.length) written[row] = toCursor;
  yield written.map((text, row) => runsOn(row) ? text : `${text}\n`);
}

/** The column of the cell that holds `offset` of a row's text. */
function columnOf(line: IBufferLine, offset: number): number {
  let column = 0;
  for (; column < line.length - 1; column++) {
    offset -= readCell(line.getCell(column)!).text.length;
    if (offset < 0) break;
  }
  return column;
}

function lines(emulator: Emulator): IBufferLine[] {
  const length = emulator.size.rows;
  return Array.from({ length }, (_, row) => lineAt(emulator, row));
}

function lineAt({ buffer }: Emulator, row: number): IBufferLine {
  return buffer.getLine(buffer.baseY + row)!;
}
