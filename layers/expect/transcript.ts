import { Backlog } from "./backlog.ts";
import type { BufferLimits } from "./options.ts";
import type { ExpectResult, Matcher } from "../emulator/pattern.ts";
import { Stripper } from "./plain.ts";

/** The same output without escape sequences, and a reader at each end of it. */
interface PlainCopy {
  backlog: Backlog;
  incoming: Stripper;
  /** Goes over the output that is consumed, to tell how much plain text it was. */
  outgoing: Stripper;
}

/**
 * The output that no match has consumed yet, as it was written and, from the
 * first plain search on, as plain text. What leaves one leaves the other.
 */
export class Transcript {
  readonly #limits: BufferLimits;
  readonly #raw: Backlog;
  #plain: PlainCopy | undefined;
  #searched: Backlog | undefined;
  #dropped = 0;

  constructor(limits: BufferLimits) {
    this.#limits = limits;
    this.#raw = new Backlog(limits.maxMatch);
  }

  /** Whether more text would push the oldest out. */
  get full(): boolean {
    return this.#raw.length >= this.#limits.maxBuffer;
  }

  /** How much has been pushed out since the last match. */
  get dropped(): number {
    return this.#dropped;
  }

  append(text: string): void {
    this.#raw.append(text);
    this.#plain?.backlog.append(this.#plain.incoming.strip(text).plain);
  }

  /** Goes on with a search, and consumes the output up to the end of a match. */
  search(matcher: Matcher, plain = false): ExpectResult | undefined {
    this.#searched = plain ? this.#plainCopy().backlog : this.#raw;
    const found = this.#searched.search(matcher);
    if (found === undefined) return undefined;
    if (plain) this.#skipRaw(found.before.length + found.match.length);
    else this.#skipPlain(found.before + found.match);
    this.#searched = undefined;
    this.#dropped = 0;
    return found;
  }

  /** Ends a search that found nothing, so that the next sees all of the text. */
  rewind(): void {
    this.#searched?.rewind();
    this.#searched = undefined;
  }

  /** Drops the oldest text that is over the limit, but none that a search needs. */
  trim(): void {
    const raw = this.#raw;
    let excess = raw.length - this.#limits.maxBuffer;
    if (this.#searched === raw) excess = Math.min(excess, raw.passed);
    else if (this.#searched) {
      excess = Math.min(excess, raw.length - this.#limits.maxMatch);
    }
    if (excess <= 0) return;
    const oldest = raw.shift(excess);
    this.#dropped += oldest.length;
    this.#skipPlain(oldest);
  }

  /** Consumes all of the output. */
  take(): string {
    const text = this.#raw.shift(Infinity);
    this.#skipPlain(text);
    this.#dropped = 0;
    return text;
  }

  /** The end of the output, at most `length` of it. */
  tail(length: number): string {
    return this.#raw.tail(length);
  }

  #plainCopy(): PlainCopy {
    if (this.#plain) return this.#plain;
    const backlog = new Backlog(this.#limits.maxMatch);
    const incoming = new Stripper();
    for (const text of this.#raw) backlog.append(incoming.strip(text).plain);
    return this.#plain = { backlog, incoming, outgoing: new Stripper() };
  }

  #skipPlain(consumed: string): void {
    const copy = this.#plain;
    copy?.backlog.shift(copy.outgoing.strip(consumed).plain.length);
  }

  #skipRaw(plainLength: number): void {
    let length = 0;
    for (const text of this.#raw) {
      const { plain, used } = this.#plain!.outgoing.strip(text, plainLength);
      length += used;
      plainLength -= plain.length;
      if (plainLength === 0) break;
    }
    this.#raw.shift(length);
  }
}
