import type { DriveOptions } from "./options.ts";
import type { ExpectResult, Matcher } from "./pattern.ts";

/** How much is kept ahead of a search, for `^`, `\b` and lookbehind. */
const CONTEXT = 1024;
/** Small pieces are joined up to this length, so that the lists stay short. */
const BLOCK = 0x10000;

/**
 * The output that no match has consumed yet.
 *
 * A search slides a window over it, so its cost is in proportion to the distance
 * to the match, however much is stored and however it arrives. In order, the
 * text is `#passed`, `#window` and `#ahead`.
 */
export class Backlog {
  readonly #maxBuffer: number;
  readonly #maxMatch: number;
  #passed: string[] = [];
  #window = "";
  #ahead: string[] = [];
  /** Where in the window a match can still start. */
  #from = 0;
  #length = 0;
  #dropped = 0;

  constructor({ maxBuffer, maxMatch }: Required<DriveOptions>) {
    this.#maxBuffer = maxBuffer;
    this.#maxMatch = maxMatch;
  }

  /** Whether more text would push the oldest out. */
  get full(): boolean {
    return this.#length >= this.#maxBuffer;
  }

  /** How much has been pushed out since the last match. */
  get dropped(): number {
    return this.#dropped;
  }

  append(text: string): void {
    pushJoined(this.#ahead, text);
    this.#length += text.length;
  }

  /** Goes on with a search, and consumes the text up to the end of a match. */
  search(matcher: Matcher): ExpectResult | undefined {
    const reach = matcher.reach(this.#maxMatch);
    while (true) {
      this.#fill(2 * reach);
      const settled = this.#window.length - reach;
      const more = this.#ahead.length > 0;
      const hit = matcher.find(this.#window, this.#from);
      // One that starts near the edge may run on into what is ahead.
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
      this.#ahead = [...this.#passed, this.#window, ...this.#ahead];
      this.#passed = [];
      this.#window = "";
    }
    this.#from = 0;
  }

  /** Drops the oldest text that is over the limit, but none that a search needs. */
  trim(searching: boolean): void {
    if (this.#length <= this.#maxBuffer) return;
    if (!searching && this.#window !== "") {
      this.#ahead.unshift(this.#window);
      this.#window = "";
    }
    const blocks = searching ? this.#passed : this.#ahead;
    while (blocks.length > 0 && this.#length > this.#maxBuffer) {
      const oldest = blocks.shift()!;
      const cut = boundary(oldest, this.#length - this.#maxBuffer);
      if (cut < oldest.length) blocks.unshift(oldest.slice(cut));
      this.#length -= cut;
      this.#dropped += cut;
    }
  }

  /** Consumes all of the text. */
  take(): string {
    this.#window += this.#ahead.splice(0).join("");
    return this.#consume(this.#window.length, 0);
  }

  /** The end of the text, at most `length` of it. */
  tail(length: number): string {
    const blocks = [...this.#passed, this.#window, ...this.#ahead];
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

  /** Notes that no match starts before `settled`. */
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
    const before = this.#passed.splice(0).join("") +
      this.#window.slice(0, start);
    this.#window = this.#window.slice(start + length);
    this.#length -= before.length + length;
    this.#from = this.#dropped = 0;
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

/** The first offset into `text` from `offset` on that splits no character. */
function boundary(text: string, offset: number): number {
  if (offset <= 0) return 0;
  if (offset >= text.length) return text.length;
  return text.codePointAt(offset - 1)! > 0xffff ? offset + 1 : offset;
}
