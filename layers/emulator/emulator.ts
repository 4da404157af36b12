import { encode } from "../../internal/strings.ts";
import type { WindowSize } from "../../mod.ts";
import type { Position } from "./cell.ts";
import { answerQueries, QUERY } from "./queries.ts";
import { type Theme, type ThemeOption, validTheme } from "./theme.ts";
import {
  createTerminal,
  type IBuffer,
  type IModes,
  resizeNow,
  type Terminal,
  writeNow,
} from "./xterm.ts";

/** Options for an {@linkcode Emulator}. */
export interface EmulatorOptions {
  /** Defaults to 80 by 24. */
  size?: WindowSize;
  /** How many rows to keep above the screen. Defaults to none. */
  scrollback?: number;
  /** The colours that it tells a program that asks. */
  theme?: ThemeOption;
  /**
   * Called during `write` with each answer, and the escape sequence that asked,
   * as it was written. `query` is empty if that was malformed or very long.
   */
  onAnswer?: (answer: string, query: string) => void;
}

/** A press, a release, a drag or a turn of the wheel. */
export interface MouseEvent extends Position {
  /** xterm's code: 0 to 2 for the buttons, 64 and 65 for the wheel, plus modifiers. */
  button: number;
  released?: boolean;
}

/** A child can set a size of 65535 by 65535, which would take 50 GB. */
const MOST_CELLS = 2000;
const [CURSOR, SGR_MOUSE] = [25, 1006];
/** The start of a sequence, at the end of the text. */
// deno-lint-ignore no-control-regex
const UNFINISHED = /\x1b(?:\[[ -?]*|[\]P][ -~]*\x1b?)?$/;
const LONGEST_QUERY = 256;

/** The terminal at a pty's master: it shows what is read, and answers queries. */
export class Emulator implements Disposable {
  /** The colours that it tells a program that asks. */
  theme: Theme;
  readonly #terminal: Terminal;
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  /** The private modes that xterm.js follows but does not tell. */
  readonly #privateModes = new Set([CURSOR]);
  #unfinished = "";
  #query = "";

  constructor({ size, scrollback = 0, theme, onAnswer }: EmulatorOptions = {}) {
    this.theme = validTheme(theme);
    this.#terminal = createTerminal(scrollback);
    this.#terminal.onData((answer) => {
      if (answer !== "") onAnswer?.(answer, this.#query);
    });
    answerQueries(this.#terminal, () => this.theme);
    this.#followModes();
    if (size) this.resize(size);
  }

  /** The screen and its scrollback. */
  get buffer(): IBuffer {
    return this.#terminal.buffer.active;
  }

  /** The modes that the program has set. */
  get modes(): IModes {
    return this.#terminal.modes;
  }

  get size(): WindowSize {
    return { columns: this.#terminal.cols, rows: this.#terminal.rows };
  }

  get cursor(): Position {
    const { cursorX, cursorY } = this.buffer;
    // After a full row, xterm.js puts it past the edge until the next character.
    return { row: cursorY, column: Math.min(cursorX, this.#terminal.cols - 1) };
  }

  get cursorVisible(): boolean {
    return this.#privateModes.has(CURSOR);
  }

  /** The screen's rows, without blanks at their ends or empty rows at the bottom. */
  get text(): string {
    return this.textFrom(this.buffer.baseY);
  }

  /** As `text`, from line `first` of the buffer, where 0 is the oldest. */
  textFrom(first: number): string {
    const { buffer } = this;
    return Array.from(
      { length: buffer.baseY + this.#terminal.rows - first },
      (_, y) => buffer.getLine(first + y)?.translateToString().trimEnd(),
    ).join("\n").trimEnd();
  }

  /** Shows `output`, at once. */
  write(output: string | Uint8Array): void {
    let text = this.#unfinished;
    text += typeof output === "string"
      ? output
      : this.#decoder.decode(output, { stream: true });
    // Each query is written whole and by itself, so that an answer is known to be its.
    this.#unfinished = UNFINISHED.exec(text.slice(-LONGEST_QUERY))?.[0] ?? "";
    let from = 0;
    for (const { 0: query, index } of text.matchAll(QUERY)) {
      writeNow(this.#terminal, text.slice(from, index));
      writeNow(this.#terminal, this.#query = query);
      this.#query = "";
      from = index + query.length;
    }
    const end = text.length - this.#unfinished.length;
    writeNow(this.#terminal, text.slice(from, end));
  }

  /** Takes on a pty's size, in which 0 means that no one has set it. */
  resize({ columns, rows }: WindowSize): void {
    resizeNow(this.#terminal, {
      // xterm.js needs room for a wide character.
      columns: Math.max(2, Math.min(columns || 80, MOST_CELLS)),
      rows: Math.min(rows || 24, MOST_CELLS),
    });
  }

  /** Moves `buffer.viewportY` down by `lines`, or up if that is negative. */
  scroll(lines: number): void {
    const most = this.buffer.length;
    this.#terminal.scrollLines(Math.max(-most, Math.min(most, lines)));
  }

  /**
   * What the program is sent for `event`: nothing, if it has not asked for such
   * events or its encoding cannot reach the place.
   */
  encodeMouse({ button, released, row, column }: MouseEvent): Uint8Array {
    const tracking = this.modes.mouseTrackingMode;
    if (tracking === "none" || (tracking === "x10" && released)) {
      return new Uint8Array();
    }
    const [x, y] = [column + 1, row + 1];
    if (this.#privateModes.has(SGR_MOUSE)) {
      return encode(`\x1b[<${button};${x};${y}${released ? "m" : "M"}`);
    }
    const codes = [released ? button | 3 : button, x, y].map((n) => n + 32);
    if (codes.some((code) => code > 0xff)) return new Uint8Array();
    return Uint8Array.of(...encode("\x1b[M"), ...codes);
  }

  [Symbol.dispose](): void {
    this.#terminal.dispose();
  }

  /** Each handler gives false, so that xterm.js's own runs too. */
  #followModes(): void {
    const { parser } = this.#terminal;
    const set = this.#privateModes;
    for (const final of ["h", "l"]) {
      parser.registerCsiHandler({ prefix: "?", final }, (modes) => {
        for (const mode of [CURSOR, SGR_MOUSE]) {
          if (modes.includes(mode)) set[final === "h" ? "add" : "delete"](mode);
        }
        return false;
      });
    }
    // DECSTR and RIS: a soft and a full reset.
    parser.registerCsiHandler({ intermediates: "!", final: "p" }, () => {
      set.add(CURSOR);
      return false;
    });
    parser.registerEscHandler({ final: "c" }, () => {
      set.add(CURSOR).delete(SGR_MOUSE);
      return false;
    });
  }
}
