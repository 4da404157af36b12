import { Backlog } from "./backlog.ts";
import type { Store } from "./feed.ts";
import type { BufferLimits } from "./options.ts";
import type { ExpectResult, Matcher } from "../emulator/pattern.ts";
import { Stripper } from "./plain.ts";

/** The same output as plain text, with a stripper for each end of the queue. */
interface PlainCopy {
  backlog: Backlog;
  incoming: Stripper;
  /** Strips the raw output as it is consumed, to keep the two copies in step. */
  outgoing: Stripper;
}

/**
 * The output that no match has consumed yet, as it was written and, from the
 * first plain search on, as plain text. Consuming either consumes both.
 */
export class Transcript implements Store {
  readonly #limits: BufferLimits;
  readonly #raw: Backlog;
  #plain: PlainCopy | undefined;
  #searched: Backlog | undefined;
  #dropped = 0;

  constructor(limits: BufferLimits) {
    this.#limits = limits;
    this.#raw = new Backlog(limits.maxMatch);
  }

  /** Whether the output has reached `maxBuffer`. */
  isFull(): boolean {
    return this.#raw.length >= this.#limits.maxBuffer;
  }

  /** The number of characters dropped since the last match. */
  get dropped(): number {
    return this.#dropped;
  }

  accept(text: string): void {
    this.#raw.append(text);
    this.#plain?.backlog.append(this.#plain.incoming.strip(text).plain);
  }

  /** Continues a search, and consumes the output up to the end of a match. */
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
  makeRoom(): void {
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

  /** Returns up to `length` characters from the end of the output. */
  tail(length: number): string {
    return this.#raw.tail(length);
  }

  /** Whether the end of the output would match without its escape sequences. */
  matchesAsPlain(matcher: Matcher): boolean {
    const tail = this.tail(this.#limits.maxMatch);
    return matcher.find(new Stripper().strip(tail).plain) !== undefined;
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
