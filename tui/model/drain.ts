/** What a {@linkcode Drain} reads, and who hears of it. */
export interface DrainOptions {
  /** Gives the stream to read. It is asked again after each end. */
  stream(): ReadableStream<Uint8Array>;
  /** If it gives a promise, the next read waits for that. */
  onChunk(chunk: Uint8Array): void | Promise<void>;
  /** Hears of an end, and gives whether to read on at once. */
  onEnd(): boolean;
}

/** Reads one end of a pair, where an end of file need not be the last word. */
export class Drain {
  readonly #options: DrainOptions;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;

  constructor(options: DrainOptions) {
    this.#options = options;
  }

  /** Whether it is reading, rather than stopped or resting after an end. */
  get active(): boolean {
    return this.#reader !== undefined;
  }

  /** Reads until an end, unless it is reading already. */
  start(): void {
    if (this.#reader) return;
    this.#reader = this.#options.stream().getReader();
    void this.#read(this.#reader);
  }

  /** Stops at once, and leaves unread bytes in the kernel. */
  stop(): void {
    void this.#reader?.cancel();
    this.#reader = undefined;
  }

  async #read(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
    for (let next; !(next = await reader.read()).done;) {
      await this.#options.onChunk(next.value);
    }
    if (this.#reader !== reader) return;
    this.#reader = undefined;
    if (this.#options.onEnd()) this.start();
  }
}
