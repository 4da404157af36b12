// deno-lint-ignore-file no-control-regex

import { Scanner, type Sequence } from "../../../internal/ansi.ts";
import type { WindowSize } from "../../../mod.ts";
import { characterWidth } from "../../emulator/width.ts";
import { Row } from "./row.ts";

/** Some of a page's text. */
export interface PageText {
  all: string;
  /** The part that no read has returned. A line that was redrawn is here whole. */
  unread: string;
}

/** The controls that do not simply add to the end of the text. */
const EDITING = ["\r", "\b", "\x07"];
/** One such control, or a run of other text up to the end of a line. */
const PIECE = /[\r\b\x07]|[^\r\b\x07\n]*\n|[^\r\b\x07\n]+/g;
const TAB_WIDTH = 8;
const ALTERNATE_SCREENS = [47, 1047, 1049];
const AUTO_WRAP = 7;
/** The maximum number of rows or columns, as in the emulator. */
const MAX_SIZE = 2000;
/** How much text is held before it is passed on, whether or not it has a width. */
const MAX_HELD = 2 ** 16;

/**
 * Turns terminal output into the text that a person would see.
 *
 * It follows the cursor as a terminal of the same size does, because programs
 * count wrapped rows when they move up to redraw. Unlike a terminal, it keeps
 * tabs and trailing spaces, joins wrapped rows again, and does not lay text out
 * until something moves the cursor. Text that has scrolled off the top is final.
 */
export class Page {
  readonly #columns: number;
  readonly #height: number;
  readonly #onFinal: (text: PageText) => void;
  readonly #scanner = new Scanner({ newlineEndsString: true });
  /** The screen from its top. It always includes the cursor's row. */
  #rows = [new Row()];
  /** The cursor's column. It equals `#columns` when the next character wraps. */
  #x = 0;
  #y = 0;
  /** Text that follows the cursor and all of `#rows`, and is not laid out yet. */
  #appended = "";
  #saved = { x: 0, y: 0 };
  #top = 0;
  #bottom: number;
  /** The last row that scrolled off, if its line continues in the top row. */
  #wrappedAbove: Row | undefined;
  #autoWrap = true;
  #alternateScreen = false;
  #lastCharacter = "";
  #final: PageText[] = [];

  /** `onFinal` is called with the text that can no longer change. */
  constructor(size: WindowSize, onFinal: (text: PageText) => void) {
    this.#columns = Math.max(2, Math.min(size.columns || 80, MAX_SIZE));
    this.#height = Math.min(size.rows || 24, MAX_SIZE);
    this.#bottom = this.#height - 1;
    this.#onFinal = onFinal;
  }

  /** Whether a program is on the alternate screen, where nothing is kept. */
  get alternateScreen(): boolean {
    return this.#alternateScreen;
  }

  write(output: string): void {
    for (const token of this.#scanner.scan(output)) {
      if (typeof token !== "string") this.#apply(token);
      else if (!this.#alternateScreen) this.#print(token);
      this.#checkWrapAbove();
    }
    this.#passOn();
  }

  /** Returns the text that is not final yet. */
  peek(): PageText {
    this.#scrollAppended();
    this.#passOn();
    return this.#textOf(this.#lastRow() + 1, this.#appended);
  }

  /** Marks all that `peek` returns as read. */
  markRead(): void {
    this.#layOut();
    this.#passOn();
    const last = this.#lastRow();
    this.#rows.forEach((row, y) => {
      row.seen = y > last ? "" : this.#rowText(y, y < last);
      row.redrawn = false;
    });
  }

  #print(output: string): void {
    let text = output.replace(/\r\n/g, "\n");
    // On long output, this is much faster than a regular expression.
    const edits = EDITING.some((control) => text.includes(control));
    if (edits) text = text.replace(/(?<!\r)\r+\n/g, "\n");
    else if (this.#atEnd()) return this.#append(text);
    for (const piece of text.match(PIECE)!) {
      if (piece === "\x07") continue;
      if (piece === "\r" || piece === "\b") {
        this.#layOut();
        this.#moveTo(piece === "\r" ? 0 : this.#column() - 1, this.#y);
      } else if (this.#atEnd()) this.#append(piece);
      else this.#draw(piece);
    }
  }

  /** Whether new text would only be added to the end of what there is. */
  #atEnd(): boolean {
    if (this.#appended !== "") return true;
    const row = this.#row();
    if (row.isEmpty && this.#rows[this.#y - 1]?.ending === "wrap") return false;
    return this.#y === this.#rows.length - 1 && this.#x === row.width &&
      !row.overwritten && !row.ending && this.#autoWrap && this.#top === 0 &&
      this.#bottom === this.#height - 1;
  }

  #append(text: string): void {
    this.#appended += text;
    const limit = Math.max(MAX_HELD, 4 * this.#columns * this.#height);
    if (this.#appended.length <= limit) return;
    this.#scrollAppended();
    const appended = this.#appended;
    if (appended.length <= limit / 2) return;
    // The lines are very long. The cut is at the start of a row if they are ASCII.
    let cut = appended.length - Math.ceil(limit / 4);
    const lineStart = appended.lastIndexOf("\n", cut - 1) + 1 || -this.#x;
    cut -= (cut - lineStart) % this.#columns;
    this.#finalize(appended.codePointAt(cut - 1)! > 0xffff ? cut + 1 : cut);
  }

  /** Finalizes the lines that `#appended` scrolls off, without laying them out. */
  #scrollAppended(): void {
    let newline = this.#appended.length;
    for (let n = 0; n < this.#height; n++) {
      if (newline === 0) return;
      newline = this.#appended.lastIndexOf("\n", newline - 1);
      if (newline === -1) return;
    }
    this.#finalize(newline + 1);
  }

  /** Finalizes all rows, and the first `length` characters of `#appended`. */
  #finalize(length: number): void {
    const start = this.#appended.slice(0, length);
    this.#final.push(this.#textOf(this.#lastRow() + 1, start));
    this.#appended = this.#appended.slice(length);
    this.#rows = [new Row()];
    this.#x = this.#y = 0;
    this.#wrappedAbove = undefined;
  }

  #passOn(): void {
    if (this.#final.length === 0) return;
    const texts = this.#final.splice(0);
    const all = texts.map(({ all }) => all).join("");
    const same = texts.every(({ all, unread }) => all === unread);
    const unread = same ? all : texts.map(({ unread }) => unread).join("");
    this.#onFinal({ all, unread });
  }

  #layOut(): void {
    this.#scrollAppended();
    const text = this.#appended;
    this.#appended = "";
    this.#draw(text);
  }

  #draw(text: string): void {
    for (const character of text) {
      const code = character.codePointAt(0)!;
      // With ONLCR off, a terminal would keep the column. Lines read better.
      if (character === "\n") this.#lineFeed(0);
      else if (character === "\t") this.#tab();
      else if (code < 0x20 || (code >= 0x7f && code < 0xa0)) {
        this.#attach(character);
      } else this.#put(character, characterWidth(code));
    }
  }

  #put(character: string, width: number): void {
    if (width === 0) return this.#attach(character);
    if (this.#x + width > this.#columns) {
      if (this.#autoWrap) {
        this.#row().erase(this.#x);
        this.#lineFeed(0, "wrap");
      } else if (width > 1) return;
      else this.#x = this.#columns - 1;
    }
    this.#row().put(this.#x, character, width);
    this.#x += width;
    this.#lastCharacter = character;
  }

  #attach(character: string): void {
    if (this.#row().attach(this.#x, character) > MAX_HELD) this.#finalize(0);
  }

  #tab(): void {
    const x = this.#x;
    const stop = Math.min(x + TAB_WIDTH - x % TAB_WIDTH, this.#columns - 1);
    if (x >= this.#row().width) {
      if (stop > x) this.#row().put(x, "\t", stop - x);
      else this.#attach("\t");
    }
    this.#x = Math.max(x, stop);
  }

  #lineFeed(x: number, ending: Row["ending"] = "newline"): void {
    this.#row().ending = ending;
    if (this.#y !== this.#bottom) return this.#moveTo(x, this.#y + 1);
    this.#x = x;
    if (this.#top === 0) {
      this.#checkWrapAbove();
      // The text that wraps is not in the next row yet, so `#wraps` cannot tell.
      const stillWrapping = ending === "wrap" && this.#y === 0;
      this.#final.push(this.#textOf(1, "", !stillWrapping));
      this.#wrappedAbove = this.#wraps(0) ? this.#rows[0] : undefined;
    }
    this.#scroll(this.#top, 1);
  }

  /** Scrolls the region from row `top` up by `count`, or down if that is negative. */
  #scroll(top: number, count: number): void {
    const rows = this.#rows;
    while (rows.length <= this.#bottom) rows.push(new Row());
    const [from, to] = count > 0 ? [top, this.#bottom] : [this.#bottom, top];
    for (let n = Math.min(Math.abs(count), this.#bottom + 1 - top); n--;) {
      rows.splice(from, 1);
      rows.splice(to, 0, new Row());
    }
  }

  #apply(sequence: Sequence): void {
    const { kind, id } = sequence;
    if (id === "m" || (kind !== "csi" && kind !== "esc")) return;
    const { params } = sequence;
    if (id === "?h" || id === "?l") return this.#setModes(params, id === "?h");
    if (kind === "esc" && id === "c") this.#alternateScreen = false;
    if (this.#alternateScreen) return;
    // Compilers and grep erase to the end of the line after each colour.
    if (id === "K" && params[0] === 0 && this.#appended !== "") return;
    this.#layOut();
    if (kind === "esc") this.#applyEscape(id);
    else this.#applyCsi(id, params);
  }

  #setModes(modes: number[], on: boolean): void {
    if (modes.some((mode) => ALTERNATE_SCREENS.includes(mode))) {
      this.#layOut();
      this.#x = this.#column();
      this.#alternateScreen = on;
    }
    if (!modes.includes(AUTO_WRAP)) return;
    this.#layOut();
    this.#autoWrap = on;
  }

  #applyEscape(id: string): void {
    switch (id) {
      case "7": // DECSC
        return this.#applyCsi("s", []);
      case "8": // DECRC
        return this.#applyCsi("u", []);
      case "D": // IND
        return this.#lineFeed(this.#column());
      case "E": // NEL
        return this.#lineFeed(0);
      case "M": // RI
        if (this.#y === this.#top) this.#scroll(this.#top, -1);
        return this.#applyCsi("A", []);
      case "c": // RIS
        this.#autoWrap = true;
        this.#saved = { x: 0, y: 0 };
        this.#applyCsi("r", []);
        return this.#eraseDisplay(2);
    }
  }

  #applyCsi(id: string, [first = 0, second = 0]: number[]): void {
    const [x, y, count] = [this.#column(), this.#y, first || 1];
    const [top, bottom] = [this.#top, this.#bottom];
    switch (id) {
      case "A": // CUU
      case "F": // CPL
        return this.#moveTo(
          id === "A" ? x : 0,
          y >= top ? Math.max(y - count, top) : y - count,
        );
      case "B": // CUD
      case "E": // CNL
        return this.#moveTo(
          id === "B" ? x : 0,
          y <= bottom ? Math.min(y + count, bottom) : y + count,
        );
      case "C": // CUF
        return this.#moveTo(x + count, y);
      case "D": // CUB
        return this.#moveTo(x - count, y);
      case "G": // CHA
      case "`": // HPA
        return this.#moveTo(count - 1, y);
      case "d": // VPA
        return this.#moveTo(x, count - 1);
      case "H": // CUP
      case "f": // HVP
        return this.#moveTo((second || 1) - 1, count - 1);
      case "J": // ED
        return this.#eraseDisplay(first);
      case "K": // EL
        return this.#eraseLine(first);
      case "X": // ECH
        this.#x = x;
        return this.#row().erase(x, x + count);
      case "@": // ICH
      case "P": // DCH
        this.#x = x;
        return this.#row().shift(x, id === "@" ? count : -count, this.#columns);
      case "L": // IL
      case "M": // DL
        if (y < top || y > bottom) return this.#moveTo(x, y);
        this.#x = 0;
        return this.#scroll(y, id === "M" ? count : -count);
      case "S": // SU
      case "T": // SD
        return this.#scroll(top, id === "S" ? count : -count);
      case "b": // REP
        return this.#draw(
          this.#lastCharacter.repeat(Math.min(count, this.#columns)),
        );
      case "r": { // DECSTBM
        const last = Math.min(second || this.#height, this.#height);
        if (last <= count) return;
        [this.#top, this.#bottom] = [count - 1, last - 1];
        return this.#moveTo(0, 0);
      }
      case "s": // SCOSC
        this.#saved = { x, y };
        return;
      case "u": // SCORC
        return this.#moveTo(this.#saved.x, this.#saved.y);
    }
  }

  /** Erases after the cursor (0), before it (1), or all (2) of its row. */
  #eraseLine(part: number): void {
    if (part > 2) return;
    const row = this.#row();
    row.erase(part === 0 ? this.#x : 0, part === 1 ? this.#x + 1 : Infinity);
    const above = this.#rows[this.#y - 1];
    if (row.isEmpty && above?.ending === "wrap") above.ending = "newline";
  }

  /** The same for the screen. The text that has scrolled off is never erased. */
  #eraseDisplay(part: number): void {
    if (part > 2) return;
    this.#eraseLine(part);
    if (part !== 1) this.#rows.length = this.#y + 1;
    if (part !== 0) this.#rows.slice(0, this.#y).forEach((row) => row.erase());
  }

  #moveTo(x: number, y: number): void {
    this.#x = Math.max(0, Math.min(x, this.#columns - 1));
    this.#y = Math.max(0, Math.min(y, this.#height - 1));
    while (this.#rows.length <= this.#y) this.#rows.push(new Row());
  }

  #column(): number {
    return Math.min(this.#x, this.#columns - 1);
  }

  #row(): Row {
    return this.#rows[this.#y]!;
  }

  /** The last row that has text or the cursor. */
  #lastRow(): number {
    return Math.max(this.#y, this.#rows.findLastIndex((row) => !row.isEmpty));
  }

  /** Whether row `y` and the next are one line. */
  #wraps(y: number): boolean {
    return this.#rows[y]!.wrapsInto(this.#rows[y + 1], this.#columns);
  }

  /** Ends the line that scrolled off, if the rest of it has been erased. */
  #checkWrapAbove(): void {
    if (this.#wrappedAbove?.wrapsInto(this.#rows[0], this.#columns) === false) {
      this.#final.push({ all: "\n", unread: "\n" });
      this.#wrappedAbove = undefined;
    }
  }

  /** The text of row `y`, with a newline if it ends a line. */
  #rowText(y: number, isFollowed: boolean): string {
    const row = this.#rows[y]!;
    if (this.#wraps(y)) return row.text;
    // Programs pad with spaces to cover what was there.
    const text = row.overwritten ? row.text.trimEnd() : row.text;
    return isFollowed || row.ending === "newline" ? `${text}\n` : text;
  }

  /** The text of the first `count` rows, and then `suffix`. */
  #textOf(count: number, suffix: string, isFollowed = false): PageText {
    let [all, unread, line, seen, redrawn] = ["", "", "", "", false];
    for (let y = 0; y < count; y++) {
      const isLast = y === count - 1;
      line += this.#rowText(y, !isLast || isFollowed) + (isLast ? suffix : "");
      seen += this.#rows[y]!.seen;
      redrawn ||= this.#rows[y]!.redrawn;
      if (!isLast && this.#wraps(y)) continue;
      all += line;
      const grew = (!redrawn || line === seen) && line.startsWith(seen);
      unread += grew ? line.slice(seen.length) : line;
      [line, seen, redrawn] = ["", "", false];
    }
    return { all, unread };
  }
}
