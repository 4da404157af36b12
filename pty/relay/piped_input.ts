import { close, open } from "../../ffi/calls/io.ts";
import { OPEN_FLAGS } from "../../ffi/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import type { Termios } from "../../ffi/termios.ts";
import { eventsNow } from "../../ffi/wait/poll_set.ts";
import { READABLE } from "../../ffi/wait/poller.ts";
import type { Pty } from "../pty.ts";

const NL = 0x0a;
const CR = 0x0d;
/** Under the limit on a canonical line: 4095 on Linux, 1023 on the BSDs. */
const LINE_LIMIT = 1000;
const SLOWEST_MS = 500;

/**
 * Types the bytes of a pipe or file so that a program reads them as they were.
 * The line discipline would otherwise edit lines, cut long ones short, and turn
 * some bytes into signals. Without `ICANON`, bytes are typed as they are.
 */
export class PipedInput {
  readonly #pty: Pty;
  /** How many bytes the line discipline is holding back. */
  #column = 0;
  #endsInNewline = true;

  constructor(pty: Pty) {
    this.#pty = pty;
  }

  /** Types the next chunk. */
  async write(chunk: Uint8Array): Promise<void> {
    this.#endsInNewline = chunk.at(-1) === NL;
    // Small steps, because the program may change the modes at any time.
    for (let start = 0; start < chunk.length; start += 4096) {
      const part = chunk.subarray(start, start + 4096);
      await this.#pty.write(this.#escape(part, this.#pty.termios));
    }
  }

  /**
   * Types end of file until `signal` aborts. A pipe gives it to every reader,
   * but a typed one serves a single read and is lost if the modes change. Nothing
   * announces that a program has read its input, so this has to look.
   */
  async end(signal: AbortSignal): Promise<void> {
    const first = this.#pty.termios;
    if (first.ICANON && this.#column > 0) await this.#type(first.VEOF);
    let unheeded = 0;
    for (let ms = 1; !signal.aborted; ms = Math.min(ms * 2, SLOWEST_MS)) {
      if (!this.#hasUnreadInput()) {
        const { ICANON, VEOF } = this.#pty.termios;
        // A line editor heeds Ctrl-D only on an empty line.
        const stuck = !ICANON && !this.#endsInNewline && ++unheeded === 3;
        await this.#type(stuck ? NL : VEOF);
      }
      await delay(ms, signal);
    }
  }

  #type(byte: number): Promise<void> {
    return this.#pty.write(Uint8Array.of(byte));
  }

  #escape(part: Uint8Array, modes: Readonly<Termios>): Uint8Array {
    if (!modes.ICANON) {
      this.#column = 0;
      return part;
    }
    // Linux acts on a Ctrl-S that is waiting behind a full queue, escaped or not.
    if (modes.IXON && part.includes(modes.VSTOP)) {
      this.#pty.setTermios({ IXON: false });
    }
    const special = specialBytes(modes);
    const typed = new Uint8Array(part.length * 3);
    let length = 0;
    for (const byte of part) {
      if (special.has(byte)) typed[length++] = modes.VLNEXT;
      typed[length++] = byte;
      this.#column = byte === NL ? 0 : this.#column + 1;
      if (this.#column < LINE_LIMIT) continue;
      // In mid-line, this hands the line over and is no end of file.
      typed[length++] = modes.VEOF;
      this.#column = 0;
    }
    return typed.subarray(0, length);
  }

  #hasUnreadInput(): boolean {
    // The queue's depth would not count an end of file that is waiting.
    const slave = open(this.#pty.name, OPEN_FLAGS);
    const events = eventsNow(slave, READABLE);
    close(slave);
    return events !== 0;
  }
}

/** The bytes that need `VLNEXT` before them. None can have it without `IEXTEN`. */
function specialBytes(modes: Readonly<Termios>): Set<number> {
  const { _POSIX_VDISABLE } = platform.constants;
  if (!modes.IEXTEN || modes.VLNEXT === _POSIX_VDISABLE) return new Set();
  const characters = Object.entries(modes)
    .filter(([name]) => /^V(?!MIN|TIME)/.test(name))
    .map(([, byte]) => byte as number);
  return new Set([CR, ...characters.filter((b) => b !== _POSIX_VDISABLE)]);
}

/** Settles after `ms`, or sooner if `signal` aborts. */
export function delay(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const timer = setTimeout(done, ms);
    signal?.addEventListener("abort", done);
    function done(): void {
      clearTimeout(timer);
      signal?.removeEventListener("abort", done);
      resolve();
    }
  });
}
