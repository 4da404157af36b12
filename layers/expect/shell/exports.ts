import { within } from "../../../internal/timer.ts";
import type { Script } from "./script.ts";

/** How long to wait for a list that is due. A command may have broken `echo`. */
const LATE_MS = 2000;

/** Reads the list of exported variables that a shell prints after each command. */
export class ExportsReader {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #done: Promise<void>;
  #last = { id: 0, exports: "", rest: "" };
  #next = Promise.withResolvers<boolean>();

  constructor(stream: ReadableStream<Uint8Array>, script: Script) {
    this.#reader = stream.getReader();
    this.#done = this.#read(script);
  }

  /** What followed the last list. Before the first, it may say why the shell failed. */
  get rest(): string {
    return this.#last.rest;
  }

  /** Returns the output of `export -p` after command `id`, which has ended. */
  async after(id: number): Promise<string> {
    while (this.#last.id < id) {
      if (!await within(LATE_MS, this.#next.promise)) break;
    }
    return this.#last.exports;
  }

  /** Stops reading. A job that outlives the shell may keep the stream open. */
  async close(): Promise<void> {
    await this.#reader.cancel();
    await this.#done;
  }

  async #read(script: Script): Promise<void> {
    const decoder = new TextDecoder();
    while (true) {
      const { done, value } = await this.#reader.read();
      if (done) return this.#next.resolve(false);
      this.#last.rest += decoder.decode(value, { stream: true });
      const found = script.findExports(this.#last.rest);
      if (!found) continue;
      this.#last = found;
      this.#next.resolve(true);
      this.#next = Promise.withResolvers();
    }
  }
}
