// The only file that loads xterm.js.

import type { IUnicodeVersionProvider, Terminal } from "@xterm/headless";
// By path, as the package's `module` field names a missing file, which breaks bundlers.
import * as xterm from "@xterm/headless/lib-headless/xterm-headless.mjs";
import { characterWidth } from "./width.ts";

export type {
  IBuffer,
  IBufferCell,
  IBufferLine,
  IModes,
  Terminal,
} from "@xterm/headless";

/** The sequences that xterm.js carries out by looping as often as they say. */
const REPEATING = "bILMSTZ";
const MOST_REPEATS = 0xffff;

const WIDTHS: IUnicodeVersionProvider = {
  version: "ptyscope",
  wcwidth: characterWidth,
  // The lowest bit says that it joins the cell before, and the next two are the cell's width.
  charProperties(codePoint: number, preceding: number): number {
    const width = characterWidth(codePoint);
    return width === 0 && preceding !== 0 ? preceding | 1 : width << 1;
  },
};

/** An xterm.js that has our widths, and that no count can keep busy. */
export function createTerminal(scrollback: number): Terminal {
  const terminal: Terminal = new xterm.Terminal({
    allowProposedApi: true,
    logLevel: "off",
    scrollback,
    scrollOnUserInput: false,
    windowOptions: {
      getCellSizePixels: true,
      getWinSizeChars: true,
      getWinSizePixels: true,
    },
  });
  terminal.unicode.register(WIDTHS);
  terminal.unicode.activeVersion = WIDTHS.version;
  for (const final of REPEATING) {
    terminal.parser.registerCsiHandler(
      { final },
      ([count]) => Number(count) > MOST_REPEATS,
    );
  }
  return terminal;
}

/** Writes `text`, and has it parsed before returning. */
export function writeNow(terminal: Terminal, text: string): void {
  if (text === "") return;
  // xterm.js parses on a timer, unless the write follows a user's input. That
  // would add a delay to every chunk and leak from a test.
  terminal.input("", true);
  terminal.write(text);
}

/** Resizes `terminal`, and leaves no timer behind. */
export function resizeNow(
  terminal: Terminal,
  { columns, rows }: { columns: number; rows: number },
): void {
  // Narrowing sets a timer, which a change of height alone clears.
  if (columns !== terminal.cols) terminal.resize(columns, rows + 1);
  terminal.resize(columns, rows);
}
