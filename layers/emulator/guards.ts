// Bounds the work and the memory that output can cost, and corrects xterm.js
// where output would make it throw, or leave it in a state that no sequence can
// restore. A handler that returns false lets xterm.js's own handler run next.
//
// The other bounds: a sequence's length (output.ts), a cell's (clusters.ts) and
// the keyboard flag stack's (keyboard_modes.ts). xterm.js itself bounds the number
// of parameters, the title stack, and the counts that insert, delete or erase cells.

import type { WindowSize } from "../../mod.ts";
import {
  cellBeforeCursor,
  onReset,
  type ScreenState,
  type Terminal,
} from "./xterm.ts";

/** A child can set a size of 65535 by 65535, which would take 50 GB. */
const MAX_DIMENSION = 2000;
/** A sequence with a larger count is ignored. */
const MAX_COUNT = 0xffff;

/** Installs the bounds and the corrections. */
export function guard(terminal: Terminal): void {
  limitCounts(terminal);
  // xterm.js keeps an entry for each hyperlink (OSC 8), even after it is overwritten.
  terminal.parser.registerOscHandler(8, () => true);
  correctErase(terminal);
  correctRestoreCursor(terminal);
  onReset(terminal, () => terminal._core.coreService.isCursorHidden = false);
}

/** Resizes `terminal` to a size from {@linkcode boundedSize}. */
export function resize(
  terminal: Terminal,
  { columns, rows }: WindowSize,
): void {
  const { active, normal, alt } = terminal._core.buffers;
  const { lines } = normal;
  // Reflow stores the rows that overflow the scrollback at negative indexes, which
  // would wrap around and overwrite the screen.
  const { set } = Object.getPrototypeOf(lines) as typeof lines;
  lines.set = (index, line) => {
    if (index >= 0) set.call(lines, index, line);
  };
  // Reflow passes a paragraph's new rows as arguments, which can overflow the
  // stack. Each step trims them to the scrollback.
  while (terminal.cols > 4 * columns) terminal.resize(terminal.cols >> 2, rows);
  // Narrowing starts a timer, which a change of height alone clears.
  terminal.resize(columns, rows + 1);
  terminal.resize(columns, rows);
  // The cursor may no longer follow the last character printed.
  terminal._core._inputHandler._parser.precedingJoinState = 0;
  // An unused alternate screen would keep its old height, as scrollback.
  if (active !== alt) alt.clear();
  for (const screen of [normal, alt]) {
    screen.savedY = Math.min(screen.savedY, screen.ybase + rows - 1);
    cropLines(screen, columns);
  }
}

/** Returns the size that the screen has for a pty's size, in which 0 means unset. */
export function boundedSize({ columns, rows }: WindowSize): WindowSize {
  return {
    // xterm.js needs room for a wide character.
    columns: Math.max(2, Math.min(columns || 80, MAX_DIMENSION)),
    rows: Math.min(rows || 24, MAX_DIMENSION),
  };
}

/** Returns the row of the saved cursor. */
export function savedRow({ savedY, ybase }: ScreenState): number {
  return Math.max(savedY - ybase, 0);
}

/** xterm.js keeps text beyond the edge of the alternate screen, and half characters. */
function cropLines(screen: ScreenState, columns: number): void {
  const empty = screen.getNullCell();
  for (let index = 0; index < screen.lines.length; index++) {
    const line = screen.lines.get(index);
    line.resize(columns, empty);
    if (line.getWidth(columns - 1) === 2) line.setCell(columns - 1, empty);
  }
}

/** Reduces each count that xterm.js loops over to one that shows the same screen. */
function limitCounts(terminal: Terminal): void {
  const limit = (finals: string, reduce: (count: number) => number): void => {
    for (const final of finals) {
      terminal._core.registerCsiHandler({ final }, ({ params }) => {
        if (params[0]! > MAX_COUNT) return true;
        params[0] = reduce(params[0]!);
        return false;
      });
    }
  };
  // IL, DL, SU and SD move rows. CHT and CBT move over tab stops.
  limit("LMST", (count) => Math.min(count, terminal.rows));
  limit("IZ", (count) => Math.min(count, terminal.cols));
  // REP loses whole rows beyond a screenful, which would have scrolled away.
  limit("b", (count) => {
    const cell = cellBeforeCursor(terminal);
    if (!cell) return 1;
    const perRow = Math.floor(terminal.cols / cell.width);
    const max = perRow * Math.ceil((terminal.rows + 1) / cell.text.length);
    return count > max ? max + (count - max) % perRow : count;
  });
}

function correctErase(terminal: Terminal): void {
  for (const prefix of ["", "?"]) {
    terminal._core.registerCsiHandler({ prefix, final: "J" }, ({ params }) => {
      const screen = terminal._core.buffers.active;
      // Erasing up to the last cell throws. It is the same as erasing everything.
      const atEnd = screen.y === terminal.rows - 1 &&
        screen.x >= terminal.cols - 1;
      if (params[0] === 1 && atEnd) params[0] = 2;
      // The saved cursor would not follow when the scrollback is erased.
      if (params[0] === 3) screen.savedY = savedRow(screen);
      return false;
    });
  }
}

/** xterm.js restores the active character set and the underline only in part. */
function correctRestoreCursor({ _core }: Terminal): void {
  const { _inputHandler: handler, _charsetService: charsets } = _core;
  const restore = handler.restoreCursor.bind(handler);
  handler.restoreCursor = () => {
    restore();
    charsets._charsets[charsets.glevel] = charsets.charset;
    const pen = handler._curAttrData;
    pen.extended = pen.extended.clone();
    pen.extended.underlineColor = pen.extended.underlineStyle = 0;
    if (pen.isUnderline()) pen.extended.underlineStyle = 1;
    pen.updateExtended();
    return true;
  };
}
