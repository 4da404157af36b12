/** Stands in the cells that a wide character or a tab covers, after its first. */
const COVERED = "";

/** One row of a {@linkcode Page}: its characters, and what was last read of them. */
export class Row {
  /** Whether the text ran on into the next row, or a line feed ended it. */
  ending: "wrap" | "newline" | undefined;
  /** Whether characters were written over others since the row was last blank. */
  overwritten = false;
  /** Whether anything was overwritten or erased since the last read. */
  redrawn = false;
  /** The row's text at the last read, with its newline. */
  seen = "";
  /** A cell that is blank is undefined. The last one never is. */
  #cells: (string | undefined)[] = [];
  /** Characters without a width that came before the first cell. */
  #prefix = "";
  #attached = 0;

  /** The number of columns up to the end of the last character. */
  get width(): number {
    return this.#cells.length;
  }

  get isEmpty(): boolean {
    return this.#cells.length === 0 && this.#prefix === "";
  }

  get text(): string {
    let text = this.#prefix;
    for (const cell of this.#cells) text += cell ?? " ";
    return text;
  }

  /** Whether `next` still starts with a character that did not fit in this row. */
  wrapsInto(next: Row | undefined, columns: number): boolean {
    if (this.ending !== "wrap" || !next?.width) return false;
    if (next.overwritten && next.text.trim() === "") return false;
    const [first, second] = next.#cells;
    return first?.[0] !== "\t" &&
      this.width + (second === COVERED ? 2 : 1) > columns;
  }

  /** Writes a character that fills `width` cells. */
  put(column: number, character: string, width: number): void {
    const cells = this.#cells;
    if (column < cells.length) {
      this.overwritten = this.redrawn = true;
      this.#split(column);
      this.#split(column + width);
    }
    while (cells.length < column) cells.push(undefined);
    cells[column] = character;
    for (let n = 1; n < width; n++) cells[column + n] = COVERED;
    this.#trim();
  }

  /**
   * Adds a character without a width to the one before `column`. Returns how many
   * have been added since the row was last blank.
   */
  attach(column: number, character: string): number {
    const cells = this.#cells;
    if (column === 0) this.#prefix += character;
    else {
      if (cells[column - 1] === undefined) this.put(column - 1, " ", 1);
      cells[this.#startOf(column - 1)] += character;
    }
    return ++this.#attached;
  }

  /** Blanks the cells from `start` up to, but not including, `end`. */
  erase(start = 0, end = Infinity): void {
    if (start === 0) this.#prefix = "";
    this.redrawn ||= start < this.width;
    this.#split(start);
    this.#split(end);
    this.#cells.fill(undefined, start, end);
    this.#trim();
    if (!this.isEmpty) return;
    this.#attached = 0;
    this.overwritten = false;
    this.ending = undefined;
  }

  /** Moves the cells from `column` on to the right, or left if `by` is negative. */
  shift(column: number, by: number, columns: number): void {
    const cells = this.#cells;
    if (column >= cells.length) return;
    // A tab would have another width in its new place.
    for (let at = column; at < cells.length; at++) {
      if (cells[at]?.[0] === "\t") this.erase(at, at + 1);
      else if (cells[at]?.includes("\t")) {
        cells[at] = cells[at]!.replaceAll("\t", "");
      }
    }
    this.#split(column);
    if (by < 0) {
      this.#split(column - by);
      cells.splice(column, -by);
    } else cells.splice(column, 0, ...Array<undefined>(Math.min(by, columns)));
    this.erase(columns);
    this.redrawn = true;
  }

  /** Blanks a wide character or a tab that lies across the left edge of `column`. */
  #split(column: number): void {
    const cells = this.#cells;
    if (cells[column] !== COVERED) return;
    let at = this.#startOf(column);
    do cells[at++] = undefined; while (cells[at] === COVERED);
  }

  #startOf(column: number): number {
    while (this.#cells[column] === COVERED) column--;
    return column;
  }

  #trim(): void {
    const cells = this.#cells;
    while (cells.length > 0 && cells[cells.length - 1] === undefined) {
      cells.pop();
    }
  }
}
