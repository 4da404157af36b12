import type { ExpectResult, Matcher } from "../emulator/pattern.ts";

/** How much text is kept before the search position, for `^`, `\b` and lookbehind. */
const CONTEXT = 1024;
/** Small pieces are joined up to this length, so that the lists stay short. */
const BLOCK = 0x10000;

/**
 * A queue of text that can be searched as it grows.
 *
 * A search slides a window over it, so its cost is in proportion to the distance
 * to the match, however much is stored and however it arrives. In order, the
 * text is `#passed`, `#window` and `#ahead`.
 */
export class Backlog {
  readonly #maxMatch: number;
  #passed: string[] = [];
  #window = "";
  #ahead: string[] = [];
  /** Where in the window a match can still start. */
  #from = 0;
  #length = 0;

  /** `maxMatch` is the longest match of a regular expression that must be found. */
  constructor(maxMatch: number) {
    this.#maxMatch = maxMatch;
  }

  get length(): number {
    return this.#length;
  }

  /** The length of the text that the search has moved past. */
  get passed(): number {
    return this.#passed.reduce((sum, { length }) => sum + length, 0);
  }

  /** Yields the text in pieces. */
  *[Symbol.iterator](): Generator<string> {
    yield* this.#passed;
    yield this.#window;
    yield* this.#ahead;
  }

  append(text: string): void {
    pushJoined(this.#ahead, text);
    this.#length += text.length;
  }

  /** Continues a search, and consumes the text up to the end of a match. */
  search(matcher: Matcher): ExpectResult | undefined {
    const reach = matcher.maxLength(this.#maxMatch);
    while (true) {
      this.#fill(2 * reach);
      const settled = this.#window.length - reach;
      const more = this.#ahead.length > 0;
      const hit = matcher.find(this.#window, this.#from);
      // A match that starts near the window's end may continue beyond it.
      if (hit && (!more || hit.start < settled)) {
        const { start, ...found } = hit;
        const before = this.#consume(start, found.match.length);
        return { before, ...found };
      }
      this.#slide(settled);
      if (!more) return undefined;
    }
  }

  /** Ends a search that found nothing, so that the next sees all of the text. */
  rewind(): void {
    if (this.#passed.length > 0) {
      this.#ahead = [...this];
      this.#passed = [];
      this.#window = "";
    }
    this.#from = 0;
  }

  /** Removes `length` code units from the start, or one more to keep a surrogate pair. */
  shift(length: number): string {
    let text = shiftFrom(this.#passed, length);
    const cut = boundary(this.#window, length - text.length);
    text += this.#window.slice(0, cut);
    this.#window = this.#window.slice(cut);
    this.#from = Math.max(0, this.#from - cut);
    text += shiftFrom(this.#ahead, length - text.length);
    this.#length -= text.length;
    return text;
  }

  /** Returns up to `length` code units from the end. */
  tail(length: number): string {
    const blocks = [...this];
    let text = "";
    while (blocks.length > 0 && text.length < length) {
      text = blocks.pop() + text;
    }
    return text.slice(boundary(text, text.length - length));
  }

  #fill(length: number): void {
    while (
      this.#ahead.length > 0 && this.#window.length - this.#from < length
    ) {
      this.#window += this.#ahead.shift();
    }
  }

  /** Records that no match starts before `settled`. */
  #slide(settled: number): void {
    if (settled <= this.#from) return;
    const cut = boundary(this.#window, settled - CONTEXT);
    this.#from = settled;
    // A slice keeps the whole window alive, so a short one is not worth taking.
    if (cut < this.#window.length / 4) return;
    pushJoined(this.#passed, this.#window.slice(0, cut));
    this.#window = this.#window.slice(cut);
    this.#from -= cut;
  }

  #consume(start: number, length: number): string {
    // Unlike join(), `+` copies nothing unless the caller reads the result.
    const before = this.#passed.splice(0).reduce((a, b) => a + b, "") +
      this.#window.slice(0, start);
    this.#window = this.#window.slice(start + length);
    this.#length -= before.length + length;
    this.#from = 0;
    return before;
  }
}

function pushJoined(blocks: string[], text: string): void {
  const last = blocks.at(-1);
  if (last !== undefined && last.length + text.length <= BLOCK) {
    blocks[blocks.length - 1] = last + text;
  } else {
    blocks.push(text);
  }
}

function shiftFrom(blocks: string[], length: number): string {
  let text = "";
  while (blocks.length > 0 && text.length < length) {
    const oldest = blocks.shift()!;
    const cut = boundary(oldest, length - text.length);
    if (cut < oldest.length) blocks.unshift(oldest.slice(cut));
    text += oldest.slice(0, cut);
  }
  return text;
}

/** Returns the first offset from `offset` on that splits no surrogate pair. */
function boundary(text: string, offset: number): number {
  if (offset <= 0) return 0;
  if (offset >= text.length) return text.length;
  return text.codePointAt(offset - 1)! > 0xffff ? offset + 1 : offset;
}
