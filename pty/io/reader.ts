import { concat } from "../../internal/strings.ts";
import { type Consumer, type Source, TAIL_LIMIT } from "./source.ts";

/**
 * A view of a {@linkcode Source} as a stream. A stream that is cancelled or has
 * ended is replaced when next asked for, so leaving a `for await` loses nothing.
 */
export class Reader {
  readonly #source: Source;
  #stream: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;
  /** How many more bytes to give. It is finite once the writer has gone. */
  #allowance = Infinity;

  constructor(source: Source) {
    this.#source = source;
  }

  /** Whether someone is reading the stream. */
  get locked(): boolean {
    return this.#stream?.locked ?? false;
  }

  get stream(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#stream ??= this.#open();
  }

  /** Ends once what is queued now has been read, even if others go on writing. */
  endAfterTail(): void {
    this.#allowance = TAIL_LIMIT + this.#source.heldBytes;
    this.#source.pump();
  }

  /** Reads to the end, without the cost of a stream. */
  async collect(): Promise<Uint8Array<ArrayBuffer>> {
    const chunks: Uint8Array[] = [];
    await new Promise<void>((resolve, reject) => {
      const consumer = this.#consumer(() => true, {
        enqueue: (chunk) => {
          chunks.push(chunk);
          queueMicrotask(() => this.#request(consumer));
        },
        close: resolve,
        error: reject,
      });
      this.#request(consumer);
    });
    return concat(chunks);
  }

  #open(): ReadableStream<Uint8Array<ArrayBuffer>> {
    let consumer: Consumer;
    const stream = new ReadableStream<Uint8Array<ArrayBuffer>>({
      start: (controller) => {
        consumer = this.#consumer(() => stream.locked, {
          enqueue: (chunk) => controller.enqueue(chunk),
          close: () => {
            this.#stream = undefined;
            controller.close();
          },
          error: (error) => controller.error(error),
        });
      },
      pull: () => this.#request(consumer),
      cancel: () => {
        this.#stream = undefined;
        this.#source.cancel(consumer);
      },
    }, { highWaterMark: 0 });
    return stream;
  }

  #request(consumer: Consumer): void {
    if (this.#allowance > 0) this.#source.request(consumer);
    else consumer.end();
  }

  #consumer(isActive: () => boolean, target: Target): Consumer {
    return {
      isActive,
      isDraining: () => this.#allowance !== Infinity,
      deliver: (chunk) => {
        this.#allowance -= chunk.length;
        target.enqueue(chunk);
      },
      end: () => {
        if (this.#allowance !== Infinity) this.#allowance = 0;
        target.close();
      },
      fail: target.error,
    };
  }
}

/** Where a consumer's chunks go. */
interface Target {
  enqueue(chunk: Uint8Array<ArrayBuffer>): void;
  close(): void;
  error(error: Error): void;
}
