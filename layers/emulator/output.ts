// deno-lint-ignore-file no-control-regex

import { isQuery, Scanner, type SequenceKind } from "../../internal/ansi.ts";
import { concat, decode } from "../../internal/strings.ts";
import type { Terminal } from "./xterm.ts";

/** An answer, and the sequence that asked for it. */
export type Answer = [answer: string, query: string];

const OTHER_CONTROL = /[\0-\x08\v\f\x0e-\x1a\x1c-\x1f\x7f-\x9f]/;
const OTHER_SEQUENCE = /\x1b(?!\[[0-;]{0,64}m)/;
const SGR = /\x1b[^m]*m/g;
const C1_CONTROLS = /[\x80-\x9f]/g;
/** How much plain text is deferred. Parsing this much takes about 10 ms. */
const MAX_DEFERRED = 2 ** 18;
/** No text is deferred for a buffer of more lines, as they would be slow to scroll in. */
const MAX_DEFERRED_LINES = 2 ** 13;
/** A string cannot hold part of a UTF-8 character, so this APC carries the bytes. */
const PARTIAL_BYTES = /^ptyscope;utf8=(\d{3}(?:,\d{3}){0,2})$/;
/** For a sequence that is too long to keep: a start of its kind that has no effect. */
const IGNORED_STARTS: Partial<Record<SequenceKind, string>> = {
  esc: "\x1b   ",
  csi: "\x1b[ 0",
  osc: "\x1b]-",
};

/**
 * Decodes a program's output and passes it to xterm.js.
 *
 * xterm.js receives only whole sequences of a bounded length, so all half-read
 * input is here. Plain text is deferred until something depends on it, and the
 * lines that have left the scrollback by then are never parsed.
 */
export class OutputParser {
  readonly #terminal: Terminal;
  readonly #scanner = new Scanner({ skipDrawing: true });
  #partialBytes: Uint8Array = new Uint8Array();
  #highSurrogate = "";
  #deferred = "";
  #query = "";
  #answers: Answer[] = [];

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    terminal.onData((answer) => this.#answers.push([answer, this.#query]));
  }

  /** Output that leaves a new parser with the same half-read input. */
  get halfRead(): string {
    const { pending, pendingKind: kind } = this.#scanner;
    const bytes = this.#partialBytes.join();
    return (bytes && `\x1b_ptyscope;utf8=${bytes}\x1b\\`) +
      (kind ? pending || (IGNORED_STARTS[kind] ?? "\x1b_") : "") +
      this.#highSurrogate;
  }

  /** Processes `output`, and returns the answers to its queries. */
  write(output: string | Uint8Array): Answer[] {
    const text = this.#decode(output);
    if (this.#scanner.pendingKind || !isPlain(text)) this.#scan(text);
    else this.#acceptPlain(text);
    return this.#answers.splice(0);
  }

  /** Brings the terminal up to date. */
  flush(): void {
    const text = this.#withoutLostLines(this.#deferred);
    this.#deferred = "";
    this.#parse(text);
  }

  #decode(output: string | Uint8Array): string {
    if (typeof output === "string") {
      const text = this.#highSurrogate + output;
      const split = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
      this.#highSurrogate = split ? text.slice(-1) : "";
      return split ? text.slice(0, -1) : text;
    }
    const bytes = this.#partialBytes.length > 0
      ? concat([this.#partialBytes, output])
      : output;
    const end = wholeLength(bytes);
    this.#partialBytes = Uint8Array.from(bytes.subarray(end));
    return decode(bytes.subarray(0, end));
  }

  #scan(text: string): void {
    // An 8-bit control means the same as ESC and a letter.
    const escaped = text.replace(
      C1_CONTROLS,
      (control) => `\x1b${String.fromCharCode(control.charCodeAt(0) - 0x40)}`,
    );
    for (const token of this.#scanner.scan(escaped)) {
      if (typeof token === "string") this.#accept(token);
      else if (token.kind === "apc") this.#readApc(token.data);
      else if (!["ignored", "pm", "sos"].includes(token.kind)) {
        this.#query = isQuery(token) ? token.raw : "";
        this.#accept(token.raw);
      }
    }
  }

  #accept(text: string): void {
    if (isPlain(text)) this.#acceptPlain(text);
    else this.#parseNow(text);
  }

  #readApc(data: string): void {
    const bytes = PARTIAL_BYTES.exec(data)?.[1];
    if (bytes) this.#partialBytes = Uint8Array.from(bytes.split(","), Number);
  }

  #acceptPlain(text: string): void {
    if (!this.#canDefer(text)) return this.#parseNow(text);
    this.#deferred += text;
    if (this.#deferred.length < MAX_DEFERRED) return;
    this.#deferred = this.#withoutLostLines(this.#deferred);
    if (this.#deferred.length > MAX_DEFERRED * 3 / 4) this.flush();
  }

  /** Whether lines of `text` can be skipped later, and the rest parsed quickly. */
  #canDefer(text: string): boolean {
    const { rows, _core } = this.#terminal;
    const { scrollTop, scrollBottom } = _core.buffers.active;
    return scrollBottom - scrollTop + 1 === rows &&
      !_core.coreService.modes.insertMode &&
      this.#linesNeeded <= MAX_DEFERRED_LINES &&
      (text.includes("\r") || !text.includes("\n"));
  }

  /** The line feeds that take the cursor to the last row, and then replace every line. */
  get #linesNeeded(): number {
    const { rows, options } = this.#terminal;
    return 2 * rows + options.scrollback!;
  }

  /** Removes the start of plain `text`, if the rest scrolls it out of the buffer. */
  #withoutLostLines(text: string): string {
    const needed = this.#linesNeeded;
    if (text.length < needed) return text;
    let start = text.length;
    for (let line = 0; line < needed && start > 0; line++) {
      start = text.lastIndexOf("\n", start - 1);
    }
    // The column is known only after a carriage return.
    start = Math.max(text.lastIndexOf("\r", start), 0);
    return stylesIn(text.slice(0, start)) + text.slice(start);
  }

  #parseNow(text: string): void {
    this.flush();
    this.#parse(text);
  }

  #parse(text: string): void {
    if (text !== "") this.#terminal._core._inputHandler.parse(text);
  }
}

/** Whether `text` has only characters, styles (SGR), tabs and line endings. */
function isPlain(text: string): boolean {
  return !OTHER_CONTROL.test(text) &&
    !(text.includes("\x1b") && OTHER_SEQUENCE.test(text));
}

/** Returns sequences that leave the pen as plain `text` does. */
function stylesIn(text: string): string {
  if (!text.includes("\x1b")) return "";
  const reset = Math.max(
    text.lastIndexOf("\x1b[m"),
    text.lastIndexOf("\x1b[0m"),
    0,
  );
  return text.slice(reset).match(SGR)!.join("");
}

/** Returns the length of `bytes` without an incomplete UTF-8 character at the end. */
function wholeLength(bytes: Uint8Array): number {
  const { length } = bytes;
  for (let at = length - 1; at >= Math.max(length - 3, 0); at--) {
    // A lead byte's high bits count the character's bytes. A continuation has one.
    const size = Math.clz32(~bytes[at]! << 24);
    if (size !== 1) return size <= 4 && at + size > length ? at : length;
  }
  return length;
}
