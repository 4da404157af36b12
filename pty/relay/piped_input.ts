import { close, open } from "../../ffi/calls/io.ts";
import { OPEN_FLAGS } from "../../ffi/calls/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import { pollNow, READABLE } from "../../ffi/poll/poll.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import { attempt } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import { yieldToEventLoop } from "../io/loop.ts";
import type { Pty } from "../pty.ts";
import { literal } from "./literal.ts";

const NL = 0x0a;
/** How much to type at once, with some to spare for what ends a line. */
const ROOM = platform.inputCapacity - 16;
/** How many lines of a large input may be answers to prompts. */
const ANSWERS = 100;
/** The same where each costs a pause, since the program is not seen to wait. */
const BLIND_ANSWERS = 10;

/**
 * How long a program that has nothing left to read must keep its modes before it
 * is typed at, although it is not seen to wait.
 */
const PATIENCE_MS = {
  /** The system cannot tell. */
  unknown: { canonical: 500, raw: 50 },
  /** It is not waiting, but may be one that only ever looks for input in passing. */
  busy: { canonical: 10_000, raw: 1000 },
  /** It was not seen to wait last time either, so it is given time to prompt. */
  again: 50,
} as const;
/** How often to look without sleeping. A busy reader is back in microseconds. */
const QUICK_LOOKS = 20;
const SLOWEST_MS = 100;

/** Options for {@linkcode PipedInput}. */
export interface PipedInputOptions {
  /** Nothing more is typed once this aborts. */
  signal: AbortSignal;
  /** Writes to the pty. */
  type(bytes: Uint8Array): Promise<void>;
}

/**
 * Types the bytes of a pipe or file so that a program reads them as they were.
 * The line discipline would otherwise edit lines, cut long ones short, and turn
 * some bytes into signals. Each part is typed when the program waits for it:
 * sooner, it could be flushed, as by a password prompt, or meet other modes.
 */
export class PipedInput {
  readonly #pty: Pty;
  readonly #options: PipedInputOptions;
  /** How many bytes the line discipline is holding back, at most. */
  #column = 0;
  #parts = 0;
  #endsInNewline = true;
  #canonical = true;
  /** Whether the last part was typed without the program being seen to wait. */
  #blind = false;

  constructor(pty: Pty, options: PipedInputOptions) {
    this.#pty = pty;
    this.#options = options;
  }

  /** Types the next chunk. */
  async write(chunk: Uint8Array): Promise<void> {
    this.#endsInNewline = chunk.at(-1) === NL;
    const isSmall = chunk.length <= ROOM;
    const isAnswer = (): boolean =>
      this.#blind
        ? this.#parts < BLIND_ANSWERS
        : isSmall || this.#parts < ANSWERS;
    while (chunk.length > 0) {
      const modes = await this.#ready(isAnswer());
      if (modes === null) return;
      let part = chunk.subarray(0, ROOM - this.#column);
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
      // In mid-line, VEOF hands the line over and is no end of file.
      const full = modes.ICANON && this.#column === ROOM;
      if (full || !modes.ICANON) this.#column = 0;
      await this.#options.type(full ? append(typed, modes.VEOF) : typed);
    }
  }

  /**
   * Types end of file until the signal aborts. A pipe gives it to every reader,
   * but a typed one serves a single read and is lost if the modes change.
   */
  async end(): Promise<void> {
    let unheeded = 0;
    for (let ms = 1;; ms = Math.min(ms * 2, SLOWEST_MS)) {
      const modes = await this.#ready(true);
      if (modes === null) return;
      // A line editor heeds Ctrl-D only on an empty line.
      const stuck = !modes.ICANON && !this.#endsInNewline && ++unheeded === 2;
      await this.#options.type(Uint8Array.of(stuck ? NL : modes.VEOF));
      await delay(ms, this.#options.signal);
    }
  }

  /** Waits until it is time to type, and gives the modes. Null if the signal aborts. */
  async #ready(prompted: boolean): Promise<Readonly<Termios> | null> {
    const { signal } = this.#options;
    let since = performance.now();
    for (let looks = 0; !signal.aborted; looks++) {
      const waiting = this.#pty.waitingForInput;
      const modes = this.#pty.termios;
      const now = performance.now();
      if (modes.ICANON !== this.#canonical) {
        this.#canonical = modes.ICANON;
        this.#blind = false;
        since = now;
      }
      if (waiting) {
        this.#blind = false;
        return modes;
      }
      if (hasUnread(this.#pty)) since = now;
      else if (now - since >= this.#patience(waiting, prompted)) {
        this.#blind = true;
        return modes;
      }
      const ms = Math.min((looks - QUICK_LOOKS) / 2, SLOWEST_MS);
      await (ms < 0 ? yieldToEventLoop() : delay(ms, signal));
    }
    return null;
  }

  #patience(waiting: false | null, prompted: boolean): number {
    if (this.#blind) return prompted ? PATIENCE_MS.again : 0;
    const { canonical, raw } =
      PATIENCE_MS[waiting === null ? "unknown" : "busy"];
    return this.#canonical ? canonical : raw;
  }
}

/** The queue's depth would not count an end of file that is waiting. */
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

function append(bytes: Uint8Array, byte: number): Uint8Array {
  const longer = new Uint8Array(bytes.length + 1).fill(byte, -1);
  longer.set(bytes);
  return longer;
}

/** Settles after `ms`, or sooner if `signal` aborts. */
function delay(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = new Timer().set(done, ms);
    signal.addEventListener("abort", done);
    if (signal.aborted) done();
    function done(): void {
      timer.clear();
      signal.removeEventListener("abort", done);
      resolve();
    }
  });
}
