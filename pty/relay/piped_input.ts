import { close, open } from "../../ffi/calls/io.ts";
import { OPEN_FLAGS } from "../../ffi/calls/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import { pollNow, READABLE } from "../../ffi/poll/poll.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import { attempt } from "../../internal/attempt.ts";
import { concat } from "../../internal/strings.ts";
import { delay } from "../../internal/timer.ts";
import { yieldToEventLoop } from "../io/loop.ts";
import type { Pty } from "../pty.ts";
import { literal } from "./literal.ts";

const NL = 0x0a;
/** The maximum for one write, with room left for a line's terminator. */
const MAX_PART = platform.inputCapacity - 16;
/** How many lines of a large input are written one at a time, as answers to prompts. */
const MAX_ANSWER_LINES = 100;
/** The same when no waiting read is detected, since each line then costs a delay. */
const MAX_UNDETECTED_ANSWER_LINES = 10;

/**
 * If no waiting read is detected, input is written once the program has read the
 * earlier input and its modes have not changed for this long.
 */
const SETTLE_MS = {
  /** The system cannot report a waiting read. */
  unknown: { canonical: 500, raw: 50 },
  /** The program is not waiting, but it may poll for input without ever blocking. */
  busy: { canonical: 10_000, raw: 1000 },
  /** No read was detected last time either. This leaves time for the next prompt. */
  again: 50,
} as const;
/** How many times to poll without sleeping. A busy reader is back in microseconds. */
const QUICK_POLLS = 20;
const MAX_POLL_MS = 100;

/** Options for {@linkcode PipedInput}. */
export interface PipedInputOptions {
  /** Aborting this stops all further writes. */
  signal: AbortSignal;
  /** Writes to the pty. */
  type(bytes: Uint8Array): Promise<void>;
}

/**
 * Writes the bytes of a pipe or file to a pty so that a program reads them unchanged.
 * The line discipline would otherwise edit lines, cut long ones short, and turn
 * some bytes into signals. Each part is written when the program waits for it. If
 * written sooner, a password prompt could flush it, or the modes could change.
 */
export class PipedInput {
  readonly #pty: Pty;
  readonly #options: PipedInputOptions;
  /** An upper bound on the length of the line discipline's unfinished line. */
  #column = 0;
  #parts = 0;
  #endsInNewline = true;
  #canonical = true;
  /** Whether the last part was written with no waiting read detected. */
  #undetected = false;

  constructor(pty: Pty, options: PipedInputOptions) {
    this.#pty = pty;
    this.#options = options;
  }

  /** Writes the next chunk. */
  async write(chunk: Uint8Array): Promise<void> {
    this.#endsInNewline = chunk.at(-1) === NL;
    const isSmall = chunk.length <= MAX_PART;
    const isAnswer = (): boolean =>
      this.#undetected
        ? this.#parts < MAX_UNDETECTED_ANSWER_LINES
        : isSmall || this.#parts < MAX_ANSWER_LINES;
    while (chunk.length > 0) {
      const modes = await this.#ready(isAnswer());
      if (modes === null) return;
      let part = chunk.subarray(0, MAX_PART - this.#column);
      // A prompt may read more than its own line, and drop the rest.
      if (isAnswer() && part.includes(NL)) {
        part = part.subarray(0, part.indexOf(NL) + 1);
      }
      chunk = chunk.subarray(part.length);
      this.#parts++;

      const { typed, changes } = literal(part, modes);
      if (changes) this.#pty.setTermios(changes);
      const tail = part.length - 1 - part.lastIndexOf(NL);
      this.#column = tail < part.length ? tail : this.#column + tail;
      // In the middle of a line, VEOF delivers the line and does not cause EOF.
      const full = modes.ICANON && this.#column === MAX_PART;
      if (full || !modes.ICANON) this.#column = 0;
      await this.#options.type(
        full ? concat([typed, Uint8Array.of(modes.VEOF)]) : typed,
      );
    }
  }

  /**
   * Sends EOF repeatedly until the signal aborts. A pipe returns EOF to every read,
   * but VEOF ends a single read, and is lost if the modes change.
   */
  async end(): Promise<void> {
    let ignored = 0;
    for (let ms = 1;; ms = Math.min(ms * 2, MAX_POLL_MS)) {
      const modes = await this.#ready(true);
      if (modes === null) return;
      // A line editor treats Ctrl-D as EOF only on an empty line.
      const stuck = !modes.ICANON && !this.#endsInNewline && ++ignored === 2;
      await this.#options.type(Uint8Array.of(stuck ? NL : modes.VEOF));
      await delay(ms, this.#options.signal);
    }
  }

  /** Waits until the program can take input. Returns its modes, or null on abort. */
  async #ready(prompted: boolean): Promise<Readonly<Termios> | null> {
    const { signal } = this.#options;
    let since = performance.now();
    for (let polls = 0; !signal.aborted; polls++) {
      const waiting = this.#pty.waitingForInput;
      const modes = this.#pty.termios;
      const now = performance.now();
      if (modes.ICANON !== this.#canonical) {
        this.#canonical = modes.ICANON;
        this.#undetected = false;
        since = now;
      }
      if (waiting) {
        this.#undetected = false;
        return modes;
      }
      if (hasUnread(this.#pty)) since = now;
      else if (now - since >= this.#settleTime(waiting, prompted)) {
        this.#undetected = true;
        return modes;
      }
      const ms = Math.min((polls - QUICK_POLLS) / 2, MAX_POLL_MS);
      await (ms < 0 ? yieldToEventLoop() : delay(ms, signal));
    }
    return null;
  }

  #settleTime(waiting: false | null, prompted: boolean): number {
    if (this.#undetected) return prompted ? SETTLE_MS.again : 0;
    const { canonical, raw } = SETTLE_MS[waiting === null ? "unknown" : "busy"];
    return this.#canonical ? canonical : raw;
  }
}

/** Polls the slave, because the input queue's length does not count a pending EOF. */
function hasUnread({ name }: Pty): boolean {
  // A program can keep others from opening its terminal, with TIOCEXCL.
  const flags = OPEN_FLAGS | platform.constants.O_NONBLOCK;
  const slave = attempt(() => open(name, flags));
  if (slave === null) return false;
  try {
    return pollNow(slave, READABLE) !== 0;
  } finally {
    close(slave);
  }
}
