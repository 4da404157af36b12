import { isQuery, Scanner, type Sequence } from "../../internal/ansi.ts";
import { Timer } from "../../internal/timer.ts";

/** The private mode that marks a synchronized update, which is a frame. */
const SYNCHRONIZED_OUTPUT = 2026;
/** A frame that takes longer, or is larger, is delivered unfinished. */
const [MAX_MS, MAX_LENGTH] = [1000, 2 ** 22];

/** Passes output on, but buffers each frame until the program ends it. */
export class Frames {
  readonly #deliver: (text: string) => void;
  readonly #scanner = new Scanner({ lossless: true, skipDrawing: true });
  readonly #timer = new Timer();
  #held = "";
  #open = false;
  #torn = false;

  constructor(deliver: (text: string) => void) {
    this.#deliver = deliver;
  }

  /** Whether a frame has begun and not ended. */
  get open(): boolean {
    return this.#open;
  }

  /** Whether part of the open frame was delivered, because it has a query. */
  get torn(): boolean {
    return this.#torn;
  }

  push(text: string): void {
    let offset = this.#held.length - this.#scanner.pending.length;
    let ready = 0;
    for (const token of this.#scanner.scan(text)) {
      offset += typeof token === "string" ? token.length : token.raw.length;
      if (typeof token !== "string" && this.#isBoundary(token)) ready = offset;
    }
    this.#held += text;
    if (!this.#open || this.#held.length > MAX_LENGTH) return this.flush();
    if (!this.#timer.isSet) this.#timer.set(() => this.flush(), MAX_MS);
    if (ready > 0) this.#release(ready);
  }

  /** Stops waiting for the frame's end, and delivers what has arrived. */
  flush(): void {
    this.#setOpen(false);
    this.#release(this.#held.length);
  }

  /** Applies `sequence`, and returns whether the output up to it can be delivered. */
  #isBoundary(sequence: Sequence): boolean {
    const { id } = sequence;
    if (id === "?l" || (id === "?h" && !this.#open)) {
      if (!sequence.params.includes(SYNCHRONIZED_OUTPUT)) return false;
      this.#setOpen(id === "?h");
      return true;
    }
    // The frame cannot end until its query is answered.
    if (!this.#open || !isQuery(sequence)) return false;
    return this.#torn = true;
  }

  #setOpen(open: boolean): void {
    this.#open = open;
    this.#torn = false;
    this.#timer.clear();
  }

  #release(length: number): void {
    const text = this.#held.slice(0, length);
    this.#held = this.#held.slice(length);
    this.#deliver(text);
  }
}
