// @xterm/addon-serialize is not used, because it leaves out the scroll region, the
// saved cursor, tab stops, character sets and a pending wrap.

import { type Clusters, GRAPHEME_MODE } from "./clusters.ts";
import { savedRow } from "./guards.ts";
import type { KeyboardModes } from "./keyboard_modes.ts";
import { CSI, paint, printCell, setPen } from "./paint.ts";
import {
  type Attributes,
  cellBeforeCursor,
  type Charset,
  createTerminal,
  type IBufferCell,
  lineAt,
  type ScreenState,
  type Terminal,
} from "./xterm.ts";

const MOUSE_MODES = { none: 0, x10: 9, vt200: 1000, drag: 1002, any: 1003 };
/** The blinking variant of each DECSCUSR shape. The steady one is next. */
const CURSOR_STYLES = { block: 1, underline: 3, bar: 5 };
/** The intermediates that designate G0 to G3, and the controls that invoke them. */
const DESIGNATE = "()*+";
const INVOKE = ["", "\x0e", "\x1bn", "\x1bo"];
const TAB_WIDTH = 8;

let charsetNames: Map<Charset, string> | undefined;

/** Returns the letter that designates `charset`: `"B"` for ASCII, `"0"` for lines. */
export function charsetName(charset: Charset): string {
  if (charset === undefined) return "B";
  if (!charsetNames) {
    // xterm.js does not export its table.
    const { _inputHandler, _charsetService } = createTerminal(0)._core;
    charsetNames = new Map([..."0A4CRQKYEZH="].map((name) => {
      _inputHandler.selectCharset(`(${name}`);
      return [_charsetService.charset, name];
    }));
  }
  return charsetNames.get(charset)!;
}

/** Returns output that brings a new terminal of the same size to this one's state. */
export function serialize(
  terminal: Terminal,
  { keyboard, clusters }: { keyboard: KeyboardModes; clusters: Clusters },
): string {
  const { modifyOtherKeys } = keyboard;
  return `${CSI}?${GRAPHEME_MODE}l` + screens(terminal, keyboard) +
    titles(terminal) + inputModes(terminal) +
    (modifyOtherKeys ? `${CSI}>4;${modifyOtherKeys}m` : "") +
    cursor(terminal, clusters.graphemes);
}

function screens(terminal: Terminal, { stacks }: KeyboardModes): string {
  const { buffer } = terminal;
  const { active, normal, alt } = terminal._core.buffers;
  const first = paint(buffer.normal, terminal) + layout(terminal, normal) +
    flagStack(stacks.normal);
  const second = savedCursor(alt, "\x1b7") + flagStack(stacks.alternate);
  if (active === alt) {
    return first + savedCursor(normal, `${CSI}?1049h`) +
      `${CSI}H${CSI}2J${paint(buffer.alternate, terminal)}` +
      layout(terminal, alt) + second;
  }
  // The alternate screen keeps its saved cursor and its flags while it is unused.
  return first + savedCursor(normal, "\x1b7") +
    (second && `${CSI}?47h${second}${CSI}?47l`);
}

/** Sets the tab stops and the scroll region. */
function layout({ cols, rows }: Terminal, screen: ScreenState): string {
  const { tabs, scrollTop, scrollBottom } = screen;
  let output = "";
  for (let column = 1; column < cols; column++) {
    if (Boolean(tabs[column]) === (column % TAB_WIDTH === 0)) continue;
    output += `${CSI}${column + 1}G${tabs[column] ? "\x1bH" : `${CSI}g`}`;
  }
  if (scrollBottom - scrollTop + 1 === rows) return output;
  return `${output}${CSI}${scrollTop + 1};${scrollBottom + 1}r`;
}

/** Recreates the saved cursor, and stores it with `save`. */
function savedCursor(screen: ScreenState, save: string): string {
  const { savedX, savedCurAttrData: pen, savedCharset } = screen;
  const row = savedRow(screen);
  const isDefault = !(savedX || row || pen.fg || pen.bg || savedCharset);
  if (isDefault && save === "\x1b7") return "";
  return `${moveTo(row, savedX)}${setPen(pen)}` +
    `\x1b(${charsetName(savedCharset)}${save}\x1b(B${CSI}m`;
}

function flagStack([first, ...pushed]: number[]): string {
  return (first ? `${CSI}=${first}u` : "") +
    pushed.map((flags) => `${CSI}>${flags}u`).join("");
}

function titles({ _core: { _inputHandler: handler } }: Terminal): string {
  const all = [...handler._windowTitleStack, handler._windowTitle];
  if (all.length === 1 && all[0] === "") return "";
  return all.map((title) => `\x1b]2;${title}\x07`).join(`${CSI}22;2t`);
}

/** Sets the modes that do not affect how the rest is drawn. */
function inputModes({ modes, options, _core }: Terminal): string {
  const { isCursorHidden, decPrivateModes } = _core.coreService;
  const { cursorStyle, cursorBlink } = decPrivateModes;
  const { activeEncoding } = _core.coreMouseService;
  const mouse = MOUSE_MODES[modes.mouseTrackingMode];
  return [
    modes.applicationCursorKeysMode && "?1h",
    options.cursorBlink && "?12h",
    options.convertEol && "20h",
    isCursorHidden && "?25l",
    modes.reverseWraparoundMode && "?45h",
    mouse && `?${mouse}h`,
    modes.sendFocusMode && "?1004h",
    activeEncoding === "SGR" && "?1006h",
    activeEncoding === "SGR_PIXELS" && "?1016h",
    modes.bracketedPasteMode && "?2004h",
    modes.synchronizedOutputMode && "?2026h",
    cursorStyle && `${CURSOR_STYLES[cursorStyle] + (cursorBlink ? 0 : 1)} q`,
  ].filter(Boolean).map((mode) => CSI + mode).join("") +
    (modes.applicationKeypadMode ? "\x1b=" : "");
}

/** Sets the cursor, the pen, and the modes that affect printing. */
function cursor(terminal: Terminal, graphemes: boolean): string {
  const { modes, cols, _core } = terminal;
  const { _curAttrData: pen, _parser } = _core._inputHandler;
  const { x, y, scrollTop } = _core.buffers.active;
  const row = modes.originMode ? y - scrollTop : y;
  const origin = modes.originMode ? `${CSI}?6h` : "";
  const printing = setPen(pen) + charsets(terminal) +
    (modes.insertMode ? `${CSI}4h` : "") +
    (modes.wraparoundMode ? "" : `${CSI}?7l`) +
    (graphemes ? `${CSI}?${GRAPHEME_MODE}h` : "");
  const last = cellBeforeCursor(terminal);
  // The next output may repeat the character just printed, or continue its
  // cluster, and any sequence would prevent that. So it is printed again, last.
  const justPrinted = last && _parser.precedingJoinState !== 0;
  if (!justPrinted && x < cols) return origin + moveTo(row, x) + printing;

  // Printing is also the only way to leave a wrap pending.
  const { text, width } = last ?? { text: " ", width: 1 };
  const style = setPen(
    lineAt(terminal, y).getCell(x - width) as IBufferCell & Attributes,
  );
  const start = origin + moveTo(row, x - width);
  const reprint = printCell(text, width);
  if (justPrinted && (graphemes || reprint === text)) {
    return start + (modes.insertMode ? `${CSI}${width}P` : "") + printing +
      text;
  }
  return start + style + reprint + printing;
}

function charsets({ _core: { _charsetService: service } }: Terminal): string {
  return service._charsets.map((charset, level) =>
    charset ? `\x1b${DESIGNATE[level]}${charsetName(charset)}` : ""
  ).join("") + INVOKE[service.glevel];
}

function moveTo(row: number, column: number): string {
  return `${CSI}${row + 1};${column + 1}H`;
}
