// The only file that loads xterm.js.
//
// Its public API cannot parse synchronously, or report the scroll region, the pen
// or the saved cursor. So this folder also uses the private members declared
// here, and deno.json pins the exact version.

import type {
  IBufferCell,
  IBufferLine,
  IFunctionIdentifier,
  Terminal as PublicTerminal,
} from "@xterm/headless";
// By path, as the package's `module` field names a missing file, which breaks bundlers.
import * as xterm from "@xterm/headless/lib-headless/xterm-headless.mjs";

export type { IBuffer, IBufferCell, IBufferLine } from "@xterm/headless";

/** An xterm.js terminal, with its private members. */
export interface Terminal extends PublicTerminal {
  readonly _core: Core;
}

/** A style: the pen's, a cell's, or the one saved with the cursor. */
export interface Attributes
  extends Omit<IBufferCell, "getChars" | "getCode" | "getWidth"> {
  /** The colours and flags, packed. Both are 0 in the default style. */
  fg: number;
  bg: number;
  extended: {
    underlineStyle: number;
    /** Packed as the colour in `fg` is. */
    underlineColor: number;
    clone(): Attributes["extended"];
  };
  hasExtendedAttrs(): number;
  updateExtended(): void;
  isProtected(): number;
}

/** Maps ASCII characters to those of a character set. Undefined is ASCII itself. */
export type Charset = Readonly<Record<string, string>> | undefined;

/** The state of the normal or the alternate screen. */
export interface ScreenState {
  /** The cursor. `x` equals the number of columns while a wrap is pending. */
  x: number;
  y: number;
  /** The number of scrollback lines. */
  ybase: number;
  scrollTop: number;
  scrollBottom: number;
  tabs: Record<number, boolean | undefined>;
  savedX: number;
  /** Counted from the oldest scrollback line. */
  savedY: number;
  savedCurAttrData: Attributes;
  savedCharset: Charset;
  lines: {
    length: number;
    set(index: number, line: unknown): void;
    get(index: number): {
      getString(column: number): string;
      getWidth(column: number): number;
      setCell(column: number, cell: IBufferCell): void;
      resize(columns: number, fill: IBufferCell): void;
    };
  };
  getNullCell(): IBufferCell;
  clear(): void;
}

interface Core {
  readonly buffers: Record<"active" | "normal" | "alt", ScreenState>;
  readonly coreMouseService: { activeEncoding: string };
  readonly coreService: {
    isCursorHidden: boolean;
    modes: { insertMode: boolean };
    decPrivateModes: {
      wraparound: boolean;
      cursorStyle?: "block" | "underline" | "bar";
      cursorBlink?: boolean;
    };
  };
  readonly _charsetService: {
    /** The active set. */
    charset: Charset;
    /** Which of G0 to G3 is active. */
    glevel: number;
    _charsets: Charset[];
  };
  readonly _inputHandler: {
    _curAttrData: Attributes;
    _windowTitle: string;
    _windowTitleStack: string[];
    /** `precedingJoinState` is 0 unless the last action printed a character. */
    _parser: { precedingJoinState: number };
    parse(text: string): void;
    print(codePoints: Uint32Array, start: number, end: number): void;
    insertChars(sequence: { params: number[] }): boolean;
    restoreCursor(): boolean;
    selectCharset(designation: string): boolean;
  };
  /** Unlike the public method, this lets `handler` change the parameters. */
  registerCsiHandler(
    id: IFunctionIdentifier,
    handler: (sequence: { params: Int32Array }) => boolean,
  ): void;
}

/** Creates an 80 by 24 terminal. */
export function createTerminal(scrollback: number): Terminal {
  return new xterm.Terminal({
    allowProposedApi: true,
    logLevel: "off",
    scrollback,
    windowOptions: {
      getCellSizePixels: true,
      getWinSizeChars: true,
      getWinSizePixels: true,
      pushTitle: true,
      popTitle: true,
    },
  });
}

/** Returns a row of the screen. Negative rows are in the scrollback. */
export function lineAt(terminal: Terminal, row: number): IBufferLine {
  const buffer = terminal.buffer.active;
  return buffer.getLine(buffer.baseY + row)!;
}

/** Returns the cell that ends at the cursor, unless that cell is empty. */
export function cellBeforeCursor(
  terminal: Terminal,
): { text: string; width: number } | undefined {
  const { x, y, ybase, lines } = terminal._core.buffers.active;
  const line = lines.get(ybase + y);
  const width = line.getWidth(x - 1) === 0 ? 2 : 1;
  if (x < width || line.getWidth(x - width) !== width) return undefined;
  const text = line.getString(x - width);
  return text === "" ? undefined : { text, width };
}

/** Calls `callback` before a full reset (RIS). */
export function onReset(terminal: Terminal, callback: () => void): void {
  terminal.parser.registerEscHandler({ final: "c" }, () => {
    callback();
    return false;
  });
}
