import { concat, encode } from "../../internal/strings.ts";
import { toBytes } from "../../internal/validate.ts";
import type { Pty } from "../../mod.ts";
import { ask } from "./ask.ts";
import type { Feed } from "./feed.ts";

/** Text or bytes to type. */
export type Input = string | Uint8Array;

/** How long a program may leave its input unread before keys are typed ahead. */
const UNREAD_MS = 500;
/** Beyond both of these, answers are dropped: the child queries and never reads. */
const [MAX_PENDING_REPLIES, MAX_UNWRITTEN_BYTES] = [1024, 8192];
/** The longest line that canonical mode keeps, less some room for its end. */
const MAX_LINE_BYTES = (Deno.build.os === "linux" ? 4096 : 1024) - 16;
const [LF, CR] = [0x0a, 0x0d];

/** Writes input to a pty in the order of the calls, which need not be awaited. */
export class Keyboard {
  readonly #pty: Pty;
  readonly #feed: Feed;
  readonly #beforeWrite: ((input: Input) => void) | undefined;
  /** Resolves after the last queued call. Undefined if none is queued. */
  #last: Promise<void> | undefined;
  /** Whether input was left unread for `UNREAD_MS`, and still is. */
  #typingAhead = false;
  #pendingReplies = 0;
  #droppingReplies = false;
  #written = false;

  constructor(pty: Pty, feed: Feed, beforeWrite?: (input: Input) => void) {
    this.#pty = pty;
    this.#feed = feed;
    this.#beforeWrite = beforeWrite;
  }

  /** Resolves once all queued keys are typed. Undefined if there are none. */
  get busy(): Promise<void> | undefined {
    return this.#last;
  }

  /** Types `input` in one write. */
  send(input: Input): Promise<void> {
    if (!this.#last) return this.#write(input);
    const copy = input instanceof Uint8Array ? new Uint8Array(input) : input;
    return this.#enqueue(() => this.#write(copy));
  }

  /** Types `keys`, so that the program receives each in a separate read. */
  press(keys: readonly Input[]): Promise<void> {
    if (this.#last || !this.#canonical) {
      return this.#enqueue(() => this.#pressEach(keys));
    }
    return this.#write(concat(keys.map(toBytes)));
  }

  /**
   * Types `text`, and then the `enter` key. Canonical mode would silently truncate
   * a long line, so that is passed to the reader in parts, each ended by VEOF.
   */
  sendLine(text: string, enter: string): Promise<void> {
    let rest: Uint8Array = encode(text);
    if (endOfPart(rest) === undefined) {
      return this.press(text === "" ? [enter] : [text, enter]);
    }
    return this.#enqueue(async () => {
      for (let end; (end = endOfPart(rest)) !== undefined;) {
        // A line editor that has yet to start would take VEOF for a key.
        await this.#waitForReader();
        const modes = ask(() => this.#pty.termios);
        if (!modes?.ICANON) break;
        const part = rest.subarray(0, end);
        await this.#write(concat([part, Uint8Array.of(modes.VEOF)]));
        rest = rest.subarray(end);
      }
      await this.#pressEach([rest, enter]);
    });
  }

  /** Answers a query, ahead of any queued keys. */
  reply(answer: string): void {
    // A write stays pending until the next microtask, even if the kernel took it.
    this.#droppingReplies ||= this.#pendingReplies >= MAX_PENDING_REPLIES &&
      (ask(() => this.#pty.queues.unwritten) ?? 0) >= MAX_UNWRITTEN_BYTES;
    if (this.#droppingReplies) return;
    this.#pendingReplies++;
    this.#written = true;
    this.#beforeWrite?.(answer);
    const settled = (): void => {
      this.#pendingReplies--;
      this.#droppingReplies = false;
    };
    this.#pty.write(answer).then(settled, settled);
  }

  /** Discards input that was typed and not read. */
  flush(): void {
    if (this.#written) ask(() => this.#pty.flush("input"));
    this.#written = false;
  }

  /** In canonical mode each read returns a line, however the keys are written. */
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
        // An earlier key may have made the program exit.
        if (index > 0) return;
        throw error;
      }
      await this.#drain();
    }
  }

  #write(input: Input): Promise<void> {
    this.#written = true;
    this.#beforeWrite?.(input);
    const written = this.#pty.write(input);
    // The child may have to write before it reads any more.
    this.#feed.flowUntil(written);
    return written;
  }

  /** Waits until the input is read, or the program stops reading it. */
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

  /** Waits until the program is blocked on input, or is not seen to be for too long. */
  async #waitForReader(): Promise<void> {
    if (this.#typingAhead) return;
    this.#typingAhead = !await this.#feed.until(
      () =>
        !this.#canonical || ask(() => this.#pty.waitingForInput) || undefined,
      { timeout: UNREAD_MS, poll: true },
    );
  }

  /** Returns the number of bytes that could share a read with the next key. */
  #unread(): number {
    const queues = this.#canonical ? null : ask(() => this.#pty.queues);
    return queues ? queues.input + queues.unwritten : 0;
  }
}

/** Returns the offset at which to cut the first line that is too long, if any is. */
function endOfPart(bytes: Uint8Array): number | undefined {
  let column = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    const startsCharacter = (byte & 0xc0) !== 0x80;
    if (byte === LF || byte === CR) column = 0;
    else if (column++ >= MAX_LINE_BYTES && startsCharacter) return at;
  }
  return undefined;
}
