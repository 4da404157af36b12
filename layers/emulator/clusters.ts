import { characterWidth, clusterWidth } from "./width.ts";
import { cellBeforeCursor, onReset, type Terminal } from "./xterm.ts";

/** A cell's maximum length, in UTF-16 code units. The longest emoji has 15. */
export const MAX_CELL_LENGTH = 32;
/** The private mode that turns grapheme clusters on. */
export const GRAPHEME_MODE = 2027;
/** No code point before the combining accents joins a cell. */
const FIRST_JOINER = 0x300;

/**
 * Decides which characters share a cell. A zero-width character joins the cell
 * before the cursor, and is dropped if that is blank or full. With `graphemes`, so
 * does the rest of a grapheme cluster, such as an emoji's skin tone.
 */
export class Clusters {
  /** Whether mode 2027 is set. */
  graphemes: boolean;
  readonly #terminal: Terminal;
  readonly #print: (codes: Uint32Array, start: number, end: number) => void;
  /** The cell's new width while a character is being joined to it, and else 0. */
  #joinedWidth = 0;

  constructor(terminal: Terminal, graphemes: boolean) {
    this.graphemes = graphemes;
    this.#terminal = terminal;
    const handler = terminal._core._inputHandler;
    this.#print = handler.print.bind(handler);
    // A width provider alone cannot see the cell, or drop a character.
    handler.print = (codes, start, end) => this.#printRun(codes, start, end);
    terminal.unicode.register({
      version: "ptyscope",
      wcwidth: characterWidth,
      // Bit 0 says that the character joins, and the next two are the width.
      charProperties: (code) =>
        this.#joinedWidth
          ? this.#joinedWidth << 1 | 1
          : characterWidth(code) << 1,
    });
    terminal.unicode.activeVersion = "ptyscope";
    for (const final of ["h", "l"]) {
      terminal.parser.registerCsiHandler({ prefix: "?", final }, (modes) => {
        if (modes.includes(GRAPHEME_MODE)) this.graphemes = final === "h";
        return false;
      });
    }
    onReset(terminal, () => this.graphemes = graphemes);
  }

  #printRun(codes: Uint32Array, start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const code = codes[at]!;
      if (code < FIRST_JOINER) continue;
      if (!this.graphemes && characterWidth(code) > 0) continue;
      this.#printCells(codes, start, at);
      start = this.#join(codes, at) ? at + 1 : at;
    }
    this.#printCells(codes, start, end);
  }

  /** Prints characters that each start a cell. */
  #printCells(codes: Uint32Array, start: number, end: number): void {
    if (start === end) return;
    const { cols, _core } = this.#terminal;
    if (_core.coreService.decPrivateModes.wraparound) {
      return this.#print(codes, start, end);
    }
    // Without wrapping, xterm.js would overwrite half of a wide character at the edge.
    const screen = _core.buffers.active;
    for (let at = start; at < end; at++) {
      screen.x = Math.min(screen.x, cols - 1);
      const fits = screen.x + characterWidth(codes[at]!) <= cols;
      if (fits) this.#print(codes, at, at + 1);
      else _core._inputHandler._parser.precedingJoinState = 0;
    }
  }

  /** Joins or drops `codes[at]`. Returns false if it needs a cell of its own. */
  #join(codes: Uint32Array, at: number): boolean {
    const { _parser: parser } = this.#terminal._core._inputHandler;
    const justPrinted = parser.precedingJoinState !== 0;
    const cell = cellBeforeCursor(this.#terminal);
    const zeroWidth = characterWidth(codes[at]!) === 0;
    // trim() also makes V8 flatten the text, which as a rope takes ten times the memory.
    if (!cell || (cell.text.trim() === "" && !justPrinted)) return zeroWidth;
    const text = cell.text + String.fromCodePoint(codes[at]!);
    let width = this.graphemes && justPrinted ? clusterWidth(text) : undefined;
    if (width === undefined && !zeroWidth) return false;
    if (text.length > MAX_CELL_LENGTH) return true;
    width = Math.max(cell.width, width ?? 0);
    if (width > cell.width && !this.#makeRoom()) return true;
    parser.precedingJoinState = cell.width << 1;
    this.#joinedWidth = width;
    this.#print(codes, at, at + 1);
    this.#joinedWidth = 0;
    if (!justPrinted) parser.precedingJoinState = 0;
    return true;
  }

  /** Makes room for the last cell to become wide. Returns false if there is none. */
  #makeRoom(): boolean {
    const { cols, modes, _core } = this.#terminal;
    if (_core.buffers.active.x >= cols) return modes.wraparoundMode;
    if (modes.insertMode) _core._inputHandler.insertChars({ params: [1] });
    return true;
  }
}
