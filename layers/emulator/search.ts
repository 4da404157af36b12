// Searches the text of the screen.

import { cellAt, cursorOf, type Position } from "./cell.ts";
import type { ExpectResult, Matcher } from "./pattern.ts";
import { type IBufferLine, lineAt, type Terminal } from "./xterm.ts";

/** A match on the screen. */
export interface ScreenMatch {
  result: ExpectResult;
  position: Position;
}

/** Returns the first match in the first of the {@linkcode readings} that has one. */
export function searchScreen(
  terminal: Terminal,
  matcher: Matcher,
): ScreenMatch | undefined {
  for (const rows of readings(terminal)) {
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
      position: { row, column: columnOf(lineAt(terminal, row), offset) },
    };
  }
  return undefined;
}

/**
 * Yields the screen's rows in three forms: with wrapped rows joined, with each row
 * as a line, and joined but with trailing spaces kept.
 */
function* readings(terminal: Terminal): Generator<string[]> {
  const all = Array.from(
    { length: terminal.rows },
    (_, row) => lineAt(terminal, row),
  );
  const written = all.map((line) => line.translateToString(true));
  const wraps = (row: number): boolean => all[row + 1]?.isWrapped ?? false;
  yield written.map((text, row) => wraps(row) ? text : `${text.trimEnd()}\n`);
  yield written.map((text) => `${text.trimEnd()}\n`);
  // A program may move the cursor over a prompt's last space, and not write it.
  const { row, column } = cursorOf(terminal);
  const toCursor = all[row]!.translateToString(false, 0, column);
  if (toCursor.length > written[row]!.length) written[row] = toCursor;
  yield written.map((text, row) => wraps(row) ? text : `${text}\n`);
}

/** Returns the column of the cell that holds `offset` of a row's text. */
function columnOf(line: IBufferLine, offset: number): number {
  let column = 0;
  for (; column < line.length - 1; column++) {
    offset -= cellAt(line, column).text.length;
    if (offset < 0) break;
  }
  return column;
}
