import { platform } from "../../ffi/platform/current.ts";
import type { Pty } from "../pty.ts";
import { Appetite } from "./appetite.ts";
import { delay } from "./delay.ts";
import { literal } from "./literal.ts";

const NL = 0x0a;
/** How much to type at once, with some to spare for what ends a line. */
const ROOM = platform.inputCapacity - 16;
/** How many lines may be answers to prompts, each of which may flush the rest. */
const SINGLE_LINES = 100;
const SLOWEST_MS = 250;

/**
 * Types the bytes of a pipe or file so that a program reads them as they were.
 * The line discipline would otherwise edit lines, cut long ones short, and turn
 * some bytes into signals. No more is typed than it takes in at once, since the
 * rest would meet whatever modes the program sets next.
 */
export class PipedInput {
  readonly #pty: Pty;
  readonly #signal: AbortSignal;
  readonly #appetite: Appetite;
  /** How many bytes the line discipline is holding back, at most. */
  #column = 0;
  #singleLines = 0;
  #endsInNewline = true;

  /** It types nothing more once `signal` aborts. */
  constructor(pty: Pty, signal: AbortSignal) {
    this.#pty = pty;
    this.#signal = signal;
    this.#appetite = new Appetite(pty, signal);
  }

  /** Types the next chunk. */
  async write(chunk: Uint8Array): Promise<void> {
    this.#endsInNewline = chunk.at(-1) === NL;
    while (chunk.length > 0) {
      const opening = await this.#appetite.wait("data");
      if (opening === null) return;
      const { modes, reading } = opening;
      let part = chunk.subarray(0, ROOM - this.#column);
      if (reading && part.includes(NL) && this.#singleLines++ < SINGLE_LINES) {
        part = part.subarray(0, part.indexOf(NL) + 1);
      }
      chunk = chunk.subarray(part.length);

      const { typed, changes } = literal(part, modes);
      if (changes) this.#pty.setTermios(changes);
      const tail = part.length - 1 - part.lastIndexOf(NL);
      this.#column = tail < part.length ? tail : this.#column + tail;
      // In mid-line, VEOF hands the line over and is no end of file.
      const full = modes.ICANON && this.#column === ROOM;
      if (full || !modes.ICANON) this.#column = 0;
      await this.#pty.write(full ? append(typed, modes.VEOF) : typed);
    }
  }

  /**
   * Types end of file until the signal aborts. A pipe gives it to every reader,
   * but a typed one serves a single read and is lost if the modes change.
   */
  async end(): Promise<void> {
    let unheeded = 0;
    for (let ms = 1;; ms = Math.min(ms * 2, SLOWEST_MS)) {
      const opening = await this.#appetite.wait("end");
      if (opening === null) return;
      const { ICANON, VEOF } = opening.modes;
      // A line editor heeds Ctrl-D only on an empty line.
      const stuck = !ICANON && !this.#endsInNewline && ++unheeded === 2;
      await this.#pty.write(Uint8Array.of(stuck ? NL : VEOF));
      await delay(ms, this.#signal);
    }
  }
}

function append(bytes: Uint8Array, byte: number): Uint8Array {
  const longer = new Uint8Array(bytes.length + 1).fill(byte, -1);
  longer.set(bytes);
  return longer;
}
