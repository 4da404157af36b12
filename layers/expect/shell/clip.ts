/** Output that is cut to `maxBuffer` characters, which are UTF-16 code units. */
export interface JobOutput {
  /**
   * The output and error output as a person would see them, or their last
   * `maxBuffer` characters. Lines end in `\n` and are not wrapped.
   */
  output: string;
  /** How many characters came before `output` and are not in it. */
  dropped: number;
  /** The start of the dropped characters, up to `maxBuffer` of them. */
  head: string;
}

/** Pieces are joined until they reach this length, so that the list stays short. */
const BLOCK = 1024;
/** At least this much of the end is kept, so that a search sees each piece whole. */
const MIN_KEPT = 2 ** 17;

/** Keeps the start and the end of a growing text, and counts the rest. */
export class Clip {
  readonly #limit: number;
  /** The start of what has left `#blocks`. */
  #head = "";
  #blocks: string[] = [];
  #kept = 0;
  #length = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** The length of the whole text, kept or not. */
  get length(): number {
    return this.#length;
  }

  append(text: string): void {
    const blocks = this.#blocks;
    const last = blocks.length - 1;
    if (last >= 0 && blocks[last]!.length < BLOCK) blocks[last] += text;
    else blocks.push(text);
    this.#kept += text.length;
    this.#length += text.length;
    const needed = Math.max(this.#limit, MIN_KEPT) + text.length;
    while (this.#kept - blocks[0]!.length >= needed) {
      const oldest = blocks.shift()!;
      this.#kept -= oldest.length;
      if (this.#head.length < this.#limit) this.#head += oldest;
    }
  }

  /** Returns the last `length` characters, or as many as are kept. */
  tail(length: number): string {
    let text = "";
    for (let n = this.#blocks.length; n-- > 0 && text.length < length;) {
      text = this.#blocks[n]!.slice(text.length - length) + text;
    }
    return text;
  }

  /** Returns the text followed by `suffix`. It copies none of a long output. */
  read(suffix = ""): JobOutput {
    const limit = this.#limit;
    let [head, output] = [this.#head, ""];
    let excess = this.#kept + suffix.length - limit;
    for (const block of [...this.#blocks, suffix]) {
      let cut = Math.max(0, Math.min(excess, block.length));
      if (splitsCharacter(block, cut)) cut++;
      if (head.length < limit) head += block.slice(0, cut);
      output += block.slice(cut);
      excess -= cut;
    }
    if (head.length > limit) {
      head = head.slice(0, splitsCharacter(head, limit) ? limit - 1 : limit);
    }
    const dropped = this.#length + suffix.length - output.length;
    return { output, dropped, head };
  }
}

function splitsCharacter(text: string, offset: number): boolean {
  return offset > 0 && text.codePointAt(offset - 1)! > 0xffff;
}
