import { delay } from "../../internal/timer.ts";
import type { Emulator } from "../emulator/emulator.ts";
import { endOfStep } from "../emulator/steps.ts";

/** How long output may hold the thread before timers and I/O get a turn. */
const TURN_MS = 20;

/** Writes output to an emulator at once, or over several turns if it is slow to draw. */
export class Pacer {
  readonly #emulator: Emulator;
  #unwritten = "";
  #busy: Promise<void> | undefined;

  constructor(emulator: Emulator) {
    this.#emulator = emulator;
  }

  /** Resolves once all output is written. Undefined if it already is. */
  get busy(): Promise<void> | undefined {
    return this.#busy;
  }

  write(text: string): void {
    this.#unwritten += text;
    if (this.#busy) return;
    this.#takeTurn();
    if (this.#unwritten !== "") this.#busy = this.#writeRest();
  }

  async #writeRest(): Promise<void> {
    while (this.#unwritten !== "") {
      await delay(0);
      this.#takeTurn();
    }
    this.#busy = undefined;
  }

  #takeTurn(): void {
    const text = this.#unwritten;
    const deadline = performance.now() + TURN_MS;
    let at = 0;
    do {
      const end = endOfStep(text, at);
      this.#emulator.write(text.slice(at, end));
      at = end;
    } while (at < text.length && performance.now() < deadline);
    this.#unwritten = text.slice(at);
  }
}
