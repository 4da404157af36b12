// deno-lint-ignore-file no-control-regex

import { pollNow, READABLE, tryRead, writeNow } from "../../ffi/poll/poll.ts";
import {
  isQuery,
  Scanner,
  type Sequence,
  type Token,
} from "../../internal/ansi.ts";
import { changesReports } from "../../internal/ansi_modes.ts";
import { concat, decode, encode } from "../../internal/strings.ts";

/** A longer sequence is no query, and is not held back until it ends. */
const MAX_QUERY_LENGTH = 1024;

/**
 * Asks for the status, the cursor's position and the status again. Every terminal
 * answers these, and no program asks for them in this order.
 */
const MARKER = "\x1b[5n\x1b[6n\x1b[5n";
const MARKER_REPLY = /\x1b\[0n\x1b\[\d+;\d+R\x1b\[0n/;
const REPLY_TIMEOUT_MS = 1000;
// Bound now, because a user's test may replace the clock.
const now = performance.now.bind(performance);

const NOTHING = new Uint8Array();

/** Called with each token of output, and whether it is written. */
type TokenListener = (token: Token, isSent: boolean) => void;

/** Tracks the queries written to a terminal, so that no reply reaches the shell. */
export class ReplyFilter {
  readonly #output = new Scanner({
    lossless: true,
    skipDrawing: true,
    maxLength: MAX_QUERY_LENGTH,
  });
  readonly #input = new Scanner();
  /** Decodes one character for each byte, so offsets are the same in both. */
  readonly #decoder = new TextDecoder("latin1");
  readonly #onToken: TokenListener;
  /** The part of the scanner's pending sequence that has not been written. */
  #held: Uint8Array = NOTHING;
  #unanswered = 0;
  #mayReply = false;

  /** `onToken` shares this filter's scan of the output, which is most of its cost. */
  constructor(onToken: TokenListener = () => {}) {
    this.#onToken = onToken;
  }

  /** Whether a query was written that has had no reply yet. */
  get unanswered(): boolean {
    return this.#unanswered > 0;
  }

  /** Whether anything was written that may cause a reply or a report. */
  get mayReply(): boolean {
    return this.#mayReply;
  }

  /** Counts the queries in `chunk`. Returns it, after any bytes that were held. */
  watch(chunk: Uint8Array): Uint8Array {
    for (const token of this.#output.scan(this.#decoder.decode(chunk))) {
      this.#onToken(token, true);
      if (typeof token === "string") continue;
      if (isQuery(token)) this.#unanswered++;
      // kitty also acknowledges the graphics commands that are not queries.
      this.#mayReply ||= causesInput(token) || token.kind === "apc";
    }
    return this.#afterHeld(chunk);
  }

  /**
   * Returns `chunk` without the sequences that would cause a reply or a report.
   * An unfinished sequence is held until the next chunk.
   */
  strip(chunk: Uint8Array): Uint8Array {
    // Offsets in `bytes`. They are negative in a sequence whose start was written.
    let end = this.#held.length - this.#output.pending.length;
    let start = 0;
    const bytes = this.#afterHeld(chunk);
    const kept: Uint8Array[] = [];
    for (const token of this.#output.scan(this.#decoder.decode(chunk))) {
      const at = end;
      end += (typeof token === "string" ? token : token.raw).length;
      const isSent = typeof token === "string" || at < 0 || !causesInput(token);
      this.#onToken(token, isSent);
      if (isSent) continue;
      kept.push(bytes.subarray(start, at));
      start = end;
    }
    if (end < 0) return bytes;
    this.#held = new Uint8Array(bytes.subarray(end));
    const rest = bytes.subarray(start, end);
    return kept.length > 0 ? concat([...kept, rest]) : rest;
  }

  /** Counts the replies in the terminal's input. After a key, none is still due. */
  input(chunk: Uint8Array): void {
    if (this.#unanswered === 0) return void this.#input.flush();
    const replies = this.#input.scan(this.#decoder.decode(chunk))
      .filter((token) => typeof token !== "string").length;
    const isKey = replies === 0 && this.#input.pendingKind === undefined;
    this.#unanswered = isKey ? 0 : Math.max(0, this.#unanswered - replies);
  }

  /** Forgets the queries, and returns the bytes that were held. */
  flush(): Uint8Array {
    // The terminal is inside this sequence, and swallows text until the next ESC.
    if (this.#output.pendingKind) this.#onToken("\x1b", true);
    this.#output.flush();
    this.#unanswered = 0;
    this.#mayReply = false;
    return this.#afterHeld(NOTHING);
  }

  #afterHeld(chunk: Uint8Array): Uint8Array {
    const held = this.#held;
    this.#held = NOTHING;
    return held.length > 0 ? concat([held, chunk]) : chunk;
  }
}

function causesInput(sequence: Sequence): boolean {
  return isQuery(sequence) || changesReports(sequence);
}

/**
 * Reads and discards the replies that a raw terminal has yet to send, without
 * returning to the event loop. Replies come in order, so the reply to one more
 * query marks their end.
 */
export function awaitReplies(input: number, output: number): void {
  writeNow(output, encode(MARKER));
  const buffer = new Uint8Array(4096);
  const deadline = now() + REPLY_TIMEOUT_MS;
  let seen = "";
  while (!MARKER_REPLY.test(seen)) {
    const left = Math.ceil(deadline - now());
    if (left <= 0) return;
    if (pollNow(input, READABLE, left) === 0) continue;
    const count = tryRead(input, buffer);
    if (count <= 0) return;
    seen = seen.slice(-32) + decode(buffer.subarray(0, count));
  }
}
