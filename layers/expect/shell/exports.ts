import { within } from "../../../internal/timer.ts";
import type { Pty } from "../../../mod.ts";
import type { Script } from "./script.ts";

/** How long to wait for a list that is due. A command may have broken `export`. */
const LATE_MS = 2000;

/** Reads the lists of exported variables that a shell prints on its control pty. */
export class ExportsReader {
  /** Resolves when the pty is closed. */
  readonly done: Promise<void>;
  #last = { id: 0, exports: "" };
  #due = 0;
  #next = Promise.withResolvers<true>();

  constructor(control: Pty, script: Script) {
    this.done = this.#read(control, script);
  }

  /** Notes that the list after command `id` is written, though it may not be read yet. */
  expect(id: number): void {
    this.#due = id;
  }

  /** Returns the output of the last `export -p`. */
  async latest(): Promise<string> {
    while (this.#last.id < this.#due) {
      if (!await within(LATE_MS, this.#next.promise)) this.#due = 0;
    }
    return this.#last.exports;
  }

  async #read(control: Pty, script: Script): Promise<void> {
    const decoder = new TextDecoder();
    let output = "";
    for await (const chunk of control.readable) {
      output += decoder.decode(chunk, { stream: true });
      const found = script.findExports(output);
      if (!found) continue;
      this.#last = found;
      output = found.rest;
      this.#next.resolve(true);
      this.#next = Promise.withResolvers();
    }
  }
}
