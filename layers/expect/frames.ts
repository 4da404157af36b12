import { Timer } from "../../internal/timer.ts";
import { QUERY } from "../emulator/queries.ts";

/** The start or end of a synchronized update (mode 2026), or else a query. */
const BOUNDARY = new RegExp(
  String.raw`\x1b\[\?(?:\d+;)*2026(?:;\d+)*([hl])|${QUERY.source}`,
  "g",
);
/** How far back a boundary can begin that ends in the next piece. */
const OVERLAP = 64;
/** A frame that takes longer, or is larger, is shown as far as it has come. */
const [LONGEST_MS, LARGEST] = [1000, 2 ** 22];

/** Passes output on, but holds a frame back until the program has ended it. */
export class Frames {
  readonly #deliver: (text: string) => void;
  #held = "";
  #overlap = "";
  #open = false;
  #torn = false;
  readonly #timer = new Timer();

  constructor(deliver: (text: string) => void) {
    this.#deliver = deliver;
  }

  /** Whether a frame has begun and not ended. */
  get open(): boolean {
    return this.#open;
  }

  /** Whether part of that frame has been passed on, for the sake of a query. */
  get torn(): boolean {
    return this.#torn;
  }

  push(text: string): void {
    const seen = this.#overlap + text;
    let ready = 0;
    for (const { 0: whole, 1: change, index } of seen.matchAll(BOUNDARY)) {
      const end = index + whole.length - this.#overlap.length;
      if (end <= 0 || (change === "h" && this.#open)) continue;
      // A query is let through too, as the frame cannot end without the answer.
      ready = end;
      if (change === undefined) this.#torn = this.#open;
      else this.#setOpen(change === "h");
    }
    this.#overlap = seen.slice(-OVERLAP);
    const released = ready > 0 ? this.#held.length + ready : 0;
    this.#held += text;
    if (!this.#open || this.#held.length > LARGEST) return this.flush();
    if (!this.#timer.isSet) this.#timer.set(() => this.flush(), LONGEST_MS);
    if (released > 0) this.#release(released);
  }

  /** Gives up on the frame's end, and passes on what there is. */
  flush(): void {
    this.#setOpen(false);
    this.#release(this.#held.length);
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
