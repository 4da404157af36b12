import { encode } from "../../internal/strings.ts";
import {
  callback,
  flag,
  integer,
  mistyped,
  record,
} from "../../internal/validate.ts";
import type { WindowSize } from "../../mod.ts";
import {
  type Cell,
  cellAt,
  cursorOf,
  type Position,
  readCells,
  validPosition,
} from "./cell.ts";
import { Clusters } from "./clusters.ts";
import { boundedSize, guard, resize } from "./guards.ts";
import { KeyboardModes } from "./keyboard_modes.ts";
import { OutputParser } from "./output.ts";
import { Matcher, type Pattern } from "./pattern.ts";
import { answerQueries, CELL_PIXELS } from "./queries.ts";
import { searchScreen } from "./search.ts";
import { charsetName, serialize } from "./serialize.ts";
import { toSnapshot } from "./snapshot.ts";
import { type SvgOptions, toSvg } from "./svg.ts";
import { type Theme, type ThemeOption, validTheme } from "./theme.ts";
import { createTerminal, lineAt, type Terminal } from "./xterm.ts";

/** Options for an {@linkcode Emulator}. */
export interface EmulatorOptions {
  /** The size of the screen. Defaults to 80 columns and 24 rows. */
  size?: WindowSize;
  /**
   * The number of rows to keep after they scroll off the top, up to a million.
   *
   * @default {1000}
   */
  scrollback?: number;
  /**
   * The colours that are reported to a program that asks, and that `svg` uses.
   *
   * @default {"dark"}
   */
  theme?: ThemeOption;
  /**
   * Whether a grapheme cluster, such as an emoji with a skin tone, fills one cell
   * of one or two columns. Otherwise widths add up as they do for wcwidth(3). A
   * program can change this with mode 2027.
   *
   * @default {false}
   */
  graphemes?: boolean;
  /**
   * Called before `write` returns, with the answer to each query in the output,
   * such as a request for the cursor's position. Write `answer` to the pty.
   * `query` is the escape sequence that asked.
   */
  onAnswer?: (answer: string, query: string) => void;
}

/** Options for {@linkcode Emulator.screen}. */
export interface ScreenOptions {
  /**
   * Whether to begin with the rows that have scrolled off the top.
   *
   * @default {false}
   */
  scrollback?: boolean;
}

/** The modes that a program has set in the terminal. */
export interface EmulatorState {
  /** Whether the alternate screen is shown, as it is in full-screen programs. */
  alternateScreen: boolean;
  /** Whether the cursor is shown (mode 25). */
  cursorVisible: boolean;
  /** Whether text wraps at the right edge (mode 7). */
  autoWrap: boolean;
  /** Whether pasted text is to be enclosed in markers (mode 2004). */
  bracketedPaste: boolean;
  /** Whether changes of focus are to be reported (mode 1004). */
  focusReports: boolean;
  /**
   * Which mouse events are to be reported: presses (`"x10"`, mode 9), releases too
   * (`"vt200"`, 1000), drags too (`"drag"`, 1002), or all motion (`"any"`, 1003).
   */
  mouse: "none" | "x10" | "vt200" | "drag" | "any";
  /** The flags of kitty's keyboard protocol, or 0 if it is off. */
  keyboardFlags: number;
  /** The level of xterm's modifyOtherKeys: 0 (off), 1 or 2. */
  modifyOtherKeys: number;
  /** Whether arrow keys are to send `ESC O` in place of `ESC [` (mode 1). */
  applicationCursorKeys: boolean;
  /** Whether the keypad is in application mode (mode 66, or `ESC =`). */
  applicationKeypad: boolean;
  /** Whether letters are drawn as DEC line-drawing characters. */
  lineDrawing: boolean;
  /** The window's title, or `""` if none was set. */
  title: string;
}

/** A button press, a release, a drag or a turn of the wheel. */
export interface MouseInput extends Position {
  /** xterm's code: 0 to 2 for the buttons, 64 and 65 for the wheel, plus modifiers. */
  button: number;
  /** Whether the button was released. */
  released?: boolean;
}

/**
 * Returns an emulator's xterm.js terminal, with all output applied. This is for
 * the package's own modules, and is not exported from an entry point.
 */
export let terminalOf: (emulator: Emulator) => Terminal;

/**
 * A terminal without a window. It interprets a program's output, keeps the screen,
 * and answers the program's queries. Every method is synchronous.
 *
 * @example Read the screen
 * ```ts
 * import assert from "node:assert/strict";
 * import { Emulator } from "@ptyscope/pty/emulator";
 *
 * using emulator = new Emulator({ size: { columns: 40, rows: 10 } });
 * emulator.write("working...\r\x1b[K\x1b[32mdone\x1b[m");
 * assert.equal(emulator.screen(), "done");
 * assert.equal(emulator.cell({ row: 0, column: 0 }).foreground, 2);
 * ```
 */
export class Emulator implements Disposable {
  readonly #terminal: Terminal;
  readonly #output: OutputParser;
  readonly #clusters: Clusters;
  readonly #keyboard: KeyboardModes;
  readonly #onAnswer: EmulatorOptions["onAnswer"];
  #theme: Theme;
  #disposed = false;

  static {
    terminalOf = (emulator) => emulator.#current();
  }

  /** Creates an emulator with an empty screen. */
  constructor(options: EmulatorOptions = {}) {
    const { size, scrollback = 1000, theme, graphemes = false, onAnswer } =
      record("options", options);
    this.#theme = validTheme(theme);
    this.#onAnswer = onAnswer === undefined
      ? undefined
      : callback("onAnswer", onAnswer);
    const terminal = createTerminal(
      integer("scrollback", scrollback, [0, 1e6]),
    );
    guard(terminal);
    this.#terminal = terminal;
    this.#output = new OutputParser(terminal);
    this.#clusters = new Clusters(terminal, flag("graphemes", graphemes));
    this.#keyboard = new KeyboardModes(terminal);
    answerQueries(terminal, {
      theme: () => this.#theme,
      clusters: this.#clusters,
    });
    if (size !== undefined) this.resize(size);
  }

  /** The size of the screen. */
  get size(): WindowSize {
    return { columns: this.#terminal.cols, rows: this.#terminal.rows };
  }

  /** The colours that are reported to a program, and that `svg` uses. They can be set. */
  get theme(): Theme {
    return this.#theme;
  }

  set theme(theme: ThemeOption) {
    this.#theme = validTheme(theme);
  }

  /**
   * Interprets a program's output.
   *
   * @param output Text, or UTF-8 bytes. It may end inside a character or an escape
   * sequence.
   */
  write(output: string | Uint8Array): void {
    if (typeof output !== "string" && !(output instanceof Uint8Array)) {
      throw mistyped("output", "a string or a Uint8Array", output);
    }
    if (this.#disposed) return;
    for (const answer of this.#output.write(output)) {
      this.#onAnswer?.(...answer);
    }
  }

  /**
   * Changes the size of the screen, and rewraps its lines.
   *
   * @param size A pty's size. 0 means 80 columns or 24 rows. The screen has at
   * least 2 columns, and at most 2000 columns and 2000 rows.
   */
  resize(size: WindowSize): void {
    const { columns, rows } = boundedSize({
      columns: integer("columns", record("size", size).columns, [0, 0xffff]),
      rows: integer("rows", size.rows, [0, 0xffff]),
    });
    const same = columns === this.#terminal.cols &&
      rows === this.#terminal.rows;
    if (!same && !this.#disposed) resize(this.#current(), { columns, rows });
  }

  /**
   * Returns the text on the screen: a line for each row, without trailing spaces
   * or empty rows at the bottom.
   */
  screen(options: ScreenOptions = {}): string {
    const { scrollback = false } = record("options", options);
    const terminal = this.#current();
    const above = flag("scrollback", scrollback)
      ? terminal.buffer.active.baseY
      : 0;
    return Array.from(
      { length: above + terminal.rows },
      (_, index) =>
        lineAt(terminal, index - above).translateToString(true).trimEnd(),
    ).join("\n").trimEnd();
  }

  /** Returns the cursor's position. */
  cursor(): Position {
    return cursorOf(this.#current());
  }

  /**
   * Returns the character at `position`, with its style.
   *
   * @throws {RangeError} If the position is off the screen.
   */
  cell(position: Position): Cell {
    const { row, column } = validPosition(position, this.size);
    return cellAt(lineAt(this.#current(), row), column);
  }

  /**
   * Searches the screen. A match may continue over a wrapped line, or end in a
   * prompt's trailing space.
   *
   * @returns The position where the first match starts, or null.
   */
  find(pattern: Pattern): Position | null {
    return searchScreen(this.#current(), new Matcher(pattern))?.position ??
      null;
  }

  /** Returns the modes that the program has set. */
  state(): EmulatorState {
    // Plain text changes no mode, so it can stay deferred.
    const { buffer, modes, _core } = this.#terminal;
    return {
      alternateScreen: buffer.active.type === "alternate",
      cursorVisible: !_core.coreService.isCursorHidden,
      autoWrap: modes.wraparoundMode,
      bracketedPaste: modes.bracketedPasteMode,
      focusReports: modes.sendFocusMode,
      mouse: modes.mouseTrackingMode,
      keyboardFlags: this.#keyboard.flags,
      modifyOtherKeys: this.#keyboard.modifyOtherKeys,
      applicationCursorKeys: modes.applicationCursorKeysMode,
      applicationKeypad: modes.applicationKeypadMode,
      lineDrawing: charsetName(_core._charsetService.charset) === "0",
      title: _core._inputHandler._windowTitle,
    };
  }

  /**
   * Returns the screen with its styles and its cursor, as text for a snapshot test.
   * Each row starts with `|`, and the lines under it mark its styles.
   *
   * @example Compare a snapshot
   * ```ts
   * import assert from "node:assert/strict";
   * import { Emulator } from "@ptyscope/pty/emulator";
   *
   * using emulator = new Emulator();
   * emulator.write("\x1b[1;31merror:\x1b[m no such file");
   * assert.equal(
   *   emulator.snapshot(),
   *   "|error: no such file\n" +
   *     " ^^^^^^ bold red\n" +
   *     "                    ^ cursor\n",
   * );
   * ```
   */
  snapshot(): string {
    return toSnapshot(readCells(this.#current()), this.#visibleCursor());
  }

  /** Returns a picture of the screen, as an SVG document. */
  svg(options: SvgOptions = {}): string {
    const { theme = this.#theme, title } = record("options", options);
    const cells = readCells(this.#current());
    return toSvg(cells, this.#visibleCursor(), { theme, title });
  }

  /**
   * Returns output that brings a new terminal of the same size to this state, so
   * that both show the same for any further output. It covers both screens, the
   * scrollback, the modes, the scroll region, the pen, the saved cursor and a
   * half-read sequence. It contains no query.
   *
   * @example Restore a screen in the middle of a sequence
   * ```ts
   * import assert from "node:assert/strict";
   * import { Emulator } from "@ptyscope/pty/emulator";
   *
   * using first = new Emulator();
   * using second = new Emulator();
   * first.write("one \x1b[3");
   * second.write(first.serialize());
   * for (const emulator of [first, second]) emulator.write("1mtwo");
   * assert.equal(second.snapshot(), first.snapshot());
   * ```
   */
  serialize(): string {
    const modes = { keyboard: this.#keyboard, clusters: this.#clusters };
    return serialize(this.#current(), modes) + this.#output.halfRead;
  }

  /**
   * Encodes a mouse event as the program has asked.
   *
   * @returns The bytes to write to the pty. They are empty if the program has not
   * asked for such events, or if its encoding cannot express the event.
   * @throws {RangeError} If the position is off the screen.
   */
  encodeMouse(event: MouseInput): Uint8Array {
    const { row, column } = validPosition(event, this.size);
    const { button, released } = event;
    const { modes: { mouseTrackingMode: tracking }, _core } = this.#terminal;
    const wanted = tracking !== "none" && !(tracking === "x10" && released);
    if (!wanted || button !== (button & 0xff)) return new Uint8Array();
    const encoding = _core.coreMouseService.activeEncoding;
    const [x, y] = encoding === "SGR_PIXELS"
      ? [column * CELL_PIXELS.width + 1, row * CELL_PIXELS.height + 1]
      : [column + 1, row + 1];
    if (encoding !== "DEFAULT") {
      return encode(`\x1b[<${button};${x};${y}${released ? "m" : "M"}`);
    }
    const codes = [released ? button | 3 : button, x, y].map((n) => n + 32);
    if (codes.some((code) => code > 0xff)) return new Uint8Array();
    return Uint8Array.of(...encode("\x1b[M"), ...codes);
  }

  /** Makes `write` and `resize` do nothing. The last screen stays readable. */
  [Symbol.dispose](): void {
    // The terminal holds no timer or handle, only memory.
    this.#disposed = true;
  }

  #current(): Terminal {
    this.#output.flush();
    return this.#terminal;
  }

  #visibleCursor(): Position | undefined {
    return this.state().cursorVisible ? this.cursor() : undefined;
  }
}
