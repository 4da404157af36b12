import type { Point, Rect } from "./rect.ts";
import type { Style } from "./style.ts";
import { clip, type Line } from "./text.ts";
import { type Glyph, glyphs } from "./width.ts";

/** How a terminal encodes keys. Zero is the traditional encoding. */
export interface KeyboardEncoding {
  /** The flags of the kitty keyboard protocol. */
  readonly flags: number;
  /** The level of xterm's modifyOtherKeys. */
  readonly modifyOtherKeys: number;
}

/** One frame: a grid of cells. Anything drawn outside it is dropped. */
export class Canvas implements Rect {
  readonly x = 0;
  readonly y = 0;
  readonly width: number;
  readonly height: number;
  /** Each cell's text, row by row. The right half of a wide glyph is empty. */
  readonly cells: string[];
  readonly styles: Style[];
  /** The cursor's position, or undefined to hide it. */
  cursor: Point | undefined;
  /** The DEC private modes that the terminal should have on, such as 1000. */
  modes: readonly number[] = [];
  /** How the terminal should encode keys. */
  keyboard: KeyboardEncoding = { flags: 0, modifyOtherKeys: 0 };
  readonly #targets: { rect: Rect; target: object }[] = [];

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
    this.cells = new Array(width * height).fill(" ");
    this.styles = new Array(width * height).fill("");
  }

  /** Returns the text of one cell. */
  at({ x, y }: Point): string {
    return this.cells[y * this.width + x] ?? " ";
  }

  /** Sets one cell, or two for a wide glyph. The glyph must be printable. */
  put({ x, y }: Point, glyph: Glyph & { style: Style }): void {
    const { cells, styles, width } = this;
    if (x < 0 || y < 0 || x + glyph.width > width || y >= this.height) return;
    const index = y * width + x;
    // Half of a wide glyph cannot be shown.
    if (cells[index] === "") cells[index - 1] = " ";
    if (cells[index + glyph.width] === "") cells[index + glyph.width] = " ";
    cells[index] = glyph.text;
    styles[index] = glyph.style;
    if (glyph.width === 1) return;
    cells[index + 1] = "";
    styles[index + 1] = glyph.style;
  }

  /** Writes `line` from `start`, and returns the column after it. */
  write(start: Point, line: Line): number {
    let { x } = start;
    for (const { text, style, target } of line) {
      const from = x;
      for (const glyph of glyphs(text)) {
        this.put({ x, y: start.y }, {
          text: glyph.text,
          width: glyph.width,
          style,
        });
        x += glyph.width;
      }
      if (!target) continue;
      this.mark({ x: from, y: start.y, width: x - from, height: 1 }, target);
    }
    return x;
  }

  /** Writes as many of `lines` as fit in `rect`, each clipped to it. */
  lines(rect: Rect, lines: readonly Line[]): void {
    lines.slice(0, Math.max(0, rect.height)).forEach((line, row) =>
      this.write({ x: rect.x, y: rect.y + row }, clip(line, rect.width))
    );
  }

  /** Makes `target` the target of a click in `rect`. */
  mark(rect: Rect, target: object): void {
    this.#targets.push({ rect, target });
  }

  /** Returns the click targets at a cell, the topmost last. */
  targetsAt({ x, y }: Point): object[] {
    return this.#targets.filter(({ rect }) =>
      x >= rect.x && x < rect.x + rect.width &&
      y >= rect.y && y < rect.y + rect.height
    ).map(({ target }) => target);
  }

  /** Returns the frame as plain text, without trailing spaces. */
  toString(): string {
    return Array.from(
      { length: this.height },
      (_, y) =>
        this.cells.slice(y * this.width, (y + 1) * this.width).join("")
          .trimEnd(),
    )
      .join("\n");
  }
}
