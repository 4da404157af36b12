// Turns xterm.js's lines back into output.

import { GRAPHEME_MODE } from "./clusters.ts";
import { characterWidth } from "./width.ts";
import type {
  Attributes,
  IBuffer,
  IBufferCell,
  IBufferLine,
  Terminal,
} from "./xterm.ts";

export const CSI = "\x1b[";
const DEFAULT_STYLE = `${CSI}m`;
/** A packed colour: two bits for the kind, and then an index or an RGB value. */
const [COLOR_BITS, KIND_SHIFT] = [0x3ffffff, 24];
const [DEFAULT, ANSI, INDEXED] = [0, 1, 2];
/** Any wide character. */
const WIDE = "\u3000";

/** Returns the sequences that set the pen to `style`, whatever it was. */
export function setPen(style: Attributes): string {
  if (style.fg === 0 && style.bg === 0) return DEFAULT_STYLE;
  const { underlineStyle = 1, underlineColor = 0 } = style.hasExtendedAttrs()
    ? style.extended
    : {};
  const codes = [
    style.isBold() && 1,
    style.isDim() && 2,
    style.isItalic() && 3,
    style.isUnderline() && (underlineStyle > 1 ? `4:${underlineStyle}` : 4),
    style.isBlink() && 5,
    style.isInverse() && 7,
    style.isInvisible() && 8,
    style.isStrikethrough() && 9,
    style.isOverline() && 53,
    colorCode(30, style.fg),
    colorCode(40, style.bg),
    // xterm.js stores SGR 59, the default, with every bit set.
    underlineColor !== COLOR_BITS && colorCode(50, underlineColor),
  ].filter(Boolean);
  return `${CSI}0${codes.map((code) => `;${code}`).join("")}m` +
    (style.isProtected() ? `${CSI}1"q` : "");
}

function colorCode(base: number, packed: number): string {
  const kind = (packed & COLOR_BITS) >> KIND_SHIFT;
  const low = packed & 0xff;
  if (kind === DEFAULT) return "";
  if (kind === ANSI) return `${base + (low < 8 ? low : low + 52)}`;
  if (kind === INDEXED) return `${base + 8};5;${low}`;
  return `${base + 8};2;${packed >> 16 & 0xff};${packed >> 8 & 0xff};${low}`;
}

/** Returns output that prints a cell's `text` in `width` columns, with mode 2027 off. */
export function printCell(text: string, width: number): string {
  if (text.length === 1) return text;
  const [first, ...rest] = Array.from(
    text,
    (character) => characterWidth(character.codePointAt(0)!),
  );
  return first === width && !rest.some(Boolean)
    ? text
    : `${CSI}?${GRAPHEME_MODE}h${text}${CSI}?${GRAPHEME_MODE}l`;
}

/** Returns output that draws `buffer` from the top left of an empty screen. */
export function paint(buffer: IBuffer, { cols, rows }: Terminal): string {
  const painter = new Painter(buffer, cols);
  // A first line that continues a lost one: wrap onto row 1, and delete row 0.
  if (buffer.getLine(0)!.isWrapped && rows > 1) {
    painter.output = `${CSI}${cols}G${WIDE}${CSI}H${CSI}M`;
  }
  for (let index = 0; index < buffer.length; index++) {
    const next = index + 1 < buffer.length
      ? buffer.getLine(index + 1)
      : undefined;
    painter.draw(buffer.getLine(index)!, next);
  }
  return painter.output + DEFAULT_STYLE;
}

class Painter {
  output = "";
  readonly #columns: number;
  readonly #cell: IBufferCell & Attributes;
  #pen = DEFAULT_STYLE;
  /** The last result of {@linkcode setPen}, since most cells have their neighbour's style. */
  #lastStyle = { fg: 0, bg: 0, pen: DEFAULT_STYLE };
  /** The cursor's column. It equals `#columns` while a wrap is pending. */
  #column = 0;

  constructor(buffer: IBuffer, columns: number) {
    this.#columns = columns;
    this.#cell = buffer.getNullCell() as IBufferCell & Attributes;
  }

  /** Draws `line`, and goes to `next`. Only a real wrap marks that as a continuation. */
  draw(line: IBufferLine, next: IBufferLine | undefined): void {
    const last = this.#columns - 1;
    const endsEmpty = this.#load(line, last).getChars() === "";
    this.#drawCells(line, next?.isWrapped && endsEmpty ? last : this.#columns);
    if (!next) return;
    if (!next.isWrapped) {
      // A line that scrolls in is filled with the pen's background.
      this.#usePen(DEFAULT_STYLE);
      this.output += "\r\n";
    } else if (this.#column <= last) {
      // A wide character wraps from the last column, and leaves that empty.
      this.#moveTo(last);
      this.#usePen(this.#penOf(this.#load(line, last)));
      this.output += `${WIDE}\r`;
    } else if (this.#load(next, 0).getChars().length !== 1) {
      this.output += " \r";
    }
    this.#column = 0;
  }

  #drawCells(line: IBufferLine, end: number): void {
    for (let column = 0; column < end;) {
      const cell = this.#load(line, column);
      const width = cell.getWidth() || 1;
      // Shifting cells can push half of a wide character over the edge.
      const text = column + width > this.#columns ? "" : cell.getChars();
      // Erasing sets only the background, so any other style needs a space.
      const erasable = cell.fg === 0 && cell.bg === (cell.bg & COLOR_BITS);
      if (text === "" && erasable) {
        column = this.#drawEmptyRun(line, column);
        continue;
      }
      this.#moveTo(column);
      this.#usePen(this.#penOf(cell));
      this.output += text ? printCell(text, width) : " ";
      this.#column = column += text ? width : 1;
    }
  }

  /** Draws the empty cells from `start` that have one background. Returns their end. */
  #drawEmptyRun(line: IBufferLine, start: number): number {
    const { bg } = this.#cell;
    const pen = this.#penOf(this.#cell);
    let end = start + 1;
    for (; end < this.#columns; end++) {
      const cell = this.#load(line, end);
      if (cell.getChars() !== "" || cell.fg !== 0 || cell.bg !== bg) break;
    }
    // Wrapping onto the line may have left a character or a background there.
    if (line.isWrapped || bg !== 0) {
      this.#moveTo(start);
      this.#usePen(pen);
      this.output += `${CSI}${end - start}X`;
    }
    return end;
  }

  #load(line: IBufferLine, column: number): IBufferCell & Attributes {
    line.getCell(column, this.#cell);
    return this.#cell;
  }

  #penOf(style: Attributes): string {
    const { fg, bg } = style;
    const last = this.#lastStyle;
    if (fg !== last.fg || bg !== last.bg || style.hasExtendedAttrs()) {
      this.#lastStyle = { fg, bg, pen: setPen(style) };
    }
    return this.#lastStyle.pen;
  }

  #moveTo(column: number): void {
    if (column !== this.#column) this.output += `${CSI}${column + 1}G`;
    this.#column = column;
  }

  #usePen(pen: string): void {
    if (pen !== this.#pen) this.output += this.#pen = pen;
  }
}
