import { concat, encode } from "../../internal/strings.ts";
import type { Pty } from "../../mod.ts";
import { ask } from "./ask.ts";
import type { Feed } from "./feed.ts";

type Input = string | Uint8Array;

/** How long a program may leave its input unread before keys are typed ahead. */
const UNREAD_MS = 500;
/** A child that asks and never reads the answers gets no more than this. */
const MOST_PENDING_REPLIES = 1024;

/** Types at a pty, in the order of the calls, which need not be awaited. */
export class Keyboard {
  readonly #pty: Pty;
  readonly #feed: Feed;
  /** Settles after the last call, while any has yet to finish. */
  #last: Promise<void> | undefined;
  /** Whether the program has let the bound pass, and not caught up since. */
  #typingAhead = false;
  #pendingReplies = 0;
  #used = false;

  constructor(pty: Pty, feed: Feed) {
    this.#pty = pty;
    this.#feed = feed;
  }

  /** Settles once nothing is left to type. Undefined if nothing is. */
  get busy(): Promise<void> | undefined {
    return this.#last;
  }

  /** Types `input` in one write. */
  send(input: Input): Promise<void> {
    if (!this.#last) return this.#write(input);
    const copy = input instanceof Uint8Array ? new Uint8Array(input) : input;
    return this.#enqueue(() => this.#write(copy));
  }

  /** Types `keys`, so that each comes in a read of its own. */
  press(keys: readonly Input[]): Promise<void> {
    if (this.#last || !this.#canonical) {
      return this.#enqueue(() => this.#pressEach(keys));
    }
    const bytes = keys.map((key) =>
      typeof key === "string" ? encode(key) : key
    );
    return this.#write(concat(bytes));
  }

  /** Answers a query, without waiting for the keys before it. */
  reply(answer: string): void {
    if (this.#pendingReplies >= MOST_PENDING_REPLIES) return;
    this.#pendingReplies++;
    this.#used = true;
    const settled = (): void => void this.#pendingReplies--;
    this.#pty.write(answer).then(settled, settled);
  }

  /** Discards what has been typed and not read. */
  flush(): void {
    if (this.#used) ask(() => this.#pty.flush("input"));
    this.#used = false;
  }

  /** Whether the kernel makes the reads, a line each, however the keys arrive. */
  get #canonical(): boolean {
    return ask(() => this.#pty.termios.ICANON) ?? true;
  }

  #enqueue(work: () => Promise<void>): Promise<void> {
    const done = this.#last ? this.#last.then(work) : work();
    const settled = (): void => {
      if (this.#last === last) this.#last = undefined;
    };
    const last = this.#last = done.then(settled, settled);
    return done;
  }

  async #pressEach(keys: readonly Input[]): Promise<void> {
    if (this.#unread() > 0) await this.#drain();
    else this.#typingAhead = false;
    for (const [index, key] of keys.entries()) {
      try {
        await this.#write(key);
      } catch (error) {
        // An earlier key may be the one that quits.
        if (index > 0) return;
        throw error;
      }
      await this.#drain();
    }
  }

  #write(input: Input): Promise<void> {
    this.#used = true;
    const written = this.#pty.write(input);
    // The child may have to write before it reads any more.
    this.#feed.flowUntil(written);
    return written;
  }

  /** Waits while the program is getting through its input. */
  async #drain(): Promise<void> {
    let before = this.#unread();
    if (before === 0) this.#typingAhead = false;
    if (before === 0 || this.#typingAhead) return;
    let since = performance.now();
    await this.#feed.until(() => {
      const [now, unread] = [performance.now(), this.#unread()];
      if (unread < before) since = now;
      before = unread;
      this.#typingAhead = now - since >= UNREAD_MS;
      return unread === 0 || this.#typingAhead || undefined;
    }, { timeout: Infinity, poll: true });
  }

  /** How many bytes the next key could be read together with. */
  #unread(): number {
    const queues = this.#canonical ? null : ask(() => this.#pty.queues);
    return queues ? queues.input + queues.unwritten : 0;
  }
}
