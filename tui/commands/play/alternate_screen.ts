// deno-lint-ignore-file no-control-regex

const SWITCH = /\x1b\[\?(?:47|1047|1049)([hl])/g;
const LONGEST_SWITCH = "\x1b[?1049h".length;
/** A full-screen program has drawn every cell again long before this much. */
const LIMIT = 1 << 20;

/**
 * Keeps what a recording has drawn on the alternate screen. A terminal forgets
 * that when it is given back, and there is no program to ask for a redraw.
 */
export class AlternateScreen {
  #active = false;
  #drawing = "";
  /** The end of the output so far, where a switch may have begun. */
  #tail = "";

  /** What draws it again. Empty while the normal screen is shown. */
  get drawing(): string {
    return this.#drawing;
  }

  /** Takes the next output. */
  feed(output: string): void {
    const text = this.#tail + output;
    const last = [...text.matchAll(SWITCH)].at(-1);
    const fresh = last ? text.slice(last.index + last[0].length) : text;
    this.#tail = fresh.slice(1 - LONGEST_SWITCH);
    if (last) {
      this.#active = last[1] === "h";
      this.#drawing = this.#active ? fresh : "";
    } else if (this.#active) this.#drawing += output;
    if (this.#drawing.length < 2 * LIMIT) return;
    const start = this.#drawing.indexOf("\x1b", this.#drawing.length - LIMIT);
    this.#drawing = start === -1 ? "" : this.#drawing.slice(start);
  }
}
