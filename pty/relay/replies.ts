// deno-lint-ignore-file no-control-regex

import { concat, decode, encode } from "../../internal/strings.ts";
import { pollNow, READABLE, tryRead, writeNow } from "../../ffi/poll/poll.ts";

const ESC = 0x1b;
const NOTHING = new Uint8Array();

/** The sequences that a terminal answers, and that do nothing else. */
const QUESTIONS = anyOf([
  /Z|\[[>=]?0?c|\[>0?q/, // what it is
  /\[\??[\d;]+n/, // its status, and the cursor's position
  /\[\??\d+\$p|\[\?u|\[\?\d+m|\[[01]?x/, // a mode
  /\[(?:1[13-689]|2[01])(?:;\d+)*t|\[\?\d+;[14][\d;]*S/, // its window
  /\](?:[4-6]|[1-9]\d+);(?:[^\x07\x1b]*;)?\?(?:\x07|\x1b\\)/, // a colour, or the clipboard
  /(?:P[+$]q|_G[^\x1b;]*\ba=q)[^\x1b]*\x1b\\/, // a capability
]);
/** The sequences that make it report the mouse, the focus or keys from then on. */
export const REPORTS: RegExp = anyOf([
  /\[\?(?:(?:9|100[0-6]|101[56]|2031|2048)(?:;|(?=h)))+h/,
  /\[[>=][\d;]+u|\[>4;[12]m/,
]);
const EITHER = anyOf([QUESTIONS, REPORTS], "");
const UNFINISHED = /\x1b(?:\[[0-?]*[ -/]*|[\]P_][^\x07\x1b]*\x1b?)?$/;
const LONGEST = 1024;

/** Status, cursor position, status: any terminal answers, and no program asks so. */
const MARKER = "\x1b[5n\x1b[6n\x1b[5n";
const MARKER_ANSWER = /\x1b\[0n\x1b\[\d+;\d+R\x1b\[0n/;
const PATIENCE_MS = 1000;
// Taken now, since a user's test may freeze the clock.
const now = performance.now.bind(performance);

/** Keeps a terminal from sending replies that no one would read but the shell. */
export class ReplyFilter {
  readonly #decoder = new TextDecoder("latin1");
  #held = NOTHING;
  /** The start of a sequence that has been written. */
  #tail = "";
  #owed = 0;

  /** Whether a question was let through that has had no answer yet. */
  get unanswered(): boolean {
    return this.#owed > 0;
  }

  /** Takes a chunk that is written as it is, since the terminal is being read. */
  watch(chunk: Uint8Array): Uint8Array {
    const bytes = this.#afterHeld(chunk);
    if (this.#tail === "" && !bytes.includes(ESC)) return bytes;
    const text = this.#tail + this.#decoder.decode(bytes);
    this.#tail = unfinished(text);
    this.#owed += text.match(QUESTIONS)?.length ?? 0;
    return bytes;
  }

  /**
   * Gives `chunk` without whatever the terminal would reply to. A sequence that
   * is cut off is held for the next chunk.
   */
  strip(chunk: Uint8Array): Uint8Array {
    const bytes = this.#afterHeld(chunk);
    if (!bytes.includes(ESC)) return bytes;
    const text = this.#decoder.decode(bytes);
    const end = text.length - unfinished(text).length;
    this.#held = new Uint8Array(bytes.subarray(end));
    const kept: Uint8Array[] = [];
    let start = 0;
    for (const { 0: sequence, index } of text.matchAll(EITHER)) {
      kept.push(bytes.subarray(start, index));
      start = index + sequence.length;
    }
    return concat([...kept, bytes.subarray(start, end)]);
  }

  /** Takes what the terminal sent. A key after a question means that no more is coming. */
  input(chunk: Uint8Array): void {
    if (this.#owed === 0) return;
    const replies = this.#decoder.decode(chunk).match(/\x1b[^\\]/g);
    this.#owed = replies ? Math.max(0, this.#owed - replies.length) : 0;
  }

  /** Forgets the questions, and gives what is held. */
  flush(): Uint8Array {
    this.#owed = 0;
    this.#tail = "";
    return this.#afterHeld(NOTHING);
  }

  #afterHeld(chunk: Uint8Array): Uint8Array {
    const held = this.#held;
    this.#held = NOTHING;
    return held.length > 0 ? concat([held, chunk]) : chunk;
  }
}

/**
 * Reads away the answers that a raw terminal still owes, without returning to
 * the event loop. It answers in order, so one more question marks their end.
 */
export function awaitReplies(input: number, output: number): void {
  writeNow(output, encode(MARKER));
  const buffer = new Uint8Array(4096);
  const end = now() + PATIENCE_MS;
  let seen = "";
  while (!MARKER_ANSWER.test(seen)) {
    const left = Math.ceil(end - now());
    if (left <= 0) return;
    if (pollNow(input, READABLE, left) === 0) continue;
    const count = tryRead(input, buffer);
    if (count <= 0) return;
    seen = seen.slice(-32) + decode(buffer.subarray(0, count));
  }
}

function unfinished(text: string): string {
  return UNFINISHED.exec(text.slice(-LONGEST))?.[0] ?? "";
}

function anyOf(patterns: RegExp[], prefix = "\\x1b"): RegExp {
  const sources = patterns.map(({ source }) => source);
  return new RegExp(`${prefix}(?:${sources.join("|")})`, "g");
}
