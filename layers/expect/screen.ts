// By path, as its typings would bring the DOM's into every program that uses this.
import unicode from "@xterm/addon-unicode11/lib/addon-unicode11.js";
import xterm from "@xterm/headless";
import type { WindowSize } from "../../mod.ts";

/** A place on the screen. The top left is row 0, column 0. */
export interface CursorPosition {
  /** How many rows are above it. */
  row: number;
  /** How many cells are to its left. */
  column: number;
}

/** A child can set a size of 65535 by 65535, which would take 50 GB. */
const MOST_CELLS = 2000;
/** The sequences that xterm.js carries out by looping as often as they say. */
const REPEATING = "bILMSTZ";
const MOST_REPEATS = 0xffff;
/** The replies to OSC 10 and 11, which only a rendering xterm.js gives. */
const COLOURS = [[10, "ffff/ffff/ffff"], [11, "0000/0000/0000"]] as const;

/** What a terminal would show, and what it would answer. */
export class Screen {
  readonly #terminal = new xterm.Terminal({
    allowProposedApi: true,
    logLevel: "off",
    scrollback: 0,
    windowOptions: { getWinSizeChars: true },
  });

  /** `reply` is given the answer to each query in the output. */
  constructor(reply: (answer: string) => void) {
    const terminal = this.#terminal;
    terminal.loadAddon(new unicode.Unicode11Addon());
    terminal.unicode.activeVersion = "11";
    terminal.onData((answer) => answer !== "" && reply(answer));
    for (const [code, colour] of COLOURS) {
      terminal.parser.registerOscHandler(code, (request) => {
        if (request === "?") reply(`\x1b]${code};rgb:${colour}\x1b\\`);
        return true;
      });
    }
    for (const final of REPEATING) {
      terminal.parser.registerCsiHandler(
        { final },
        ([count]) => Number(count) > MOST_REPEATS,
      );
    }
  }

  /** Whether the program has asked for the other codes of the cursor keys. */
  get applicationCursor(): boolean {
    return this.#terminal.modes.applicationCursorKeysMode;
  }

  get cursor(): CursorPosition {
    const { buffer: { active }, cols } = this.#terminal;
    // After a full row, xterm.js puts it past the edge until the next character.
    return { row: active.cursorY, column: Math.min(active.cursorX, cols - 1) };
  }

  /** The rows, without blanks at their ends or empty rows at the bottom. */
  get text(): string {
    const { buffer: { active }, rows } = this.#terminal;
    return Array.from(
      { length: rows },
      (_, y) => active.getLine(active.baseY + y)!.translateToString().trimEnd(),
    ).join("\n").trimEnd();
  }

  /** Takes on a pty's size, in which 0 means that no one has set it. */
  resize({ columns, rows }: WindowSize): void {
    const terminal = this.#terminal;
    columns = Math.min(columns || 80, MOST_CELLS);
    rows = Math.min(rows || 24, MOST_CELLS);
    // Narrowing sets a timer, which would leak from a test. A change of height
    // alone clears it.
    if (columns !== terminal.cols) terminal.resize(columns, rows + 1);
    terminal.resize(columns, rows);
  }

  /** Shows `text`, at once. */
  write(text: string): void {
    // xterm.js parses on a timer, unless the write follows a user's input. That
    // would add a delay to every chunk and leak from a test.
    this.#terminal.input("", true);
    this.#terminal.write(text);
  }
}
