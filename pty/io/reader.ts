import { concat } from "../../internal/strings.ts";
import type { Consumer, Source } from "./source.ts";

/**
 * Presents a {@linkcode Source} as a stream. A stream that was cancelled, has ended
 * or has failed is replaced on the next access, so leaving a `for await` loses
 * nothing.
 */
export class Reader {
  readonly #source: Source;
  readonly #onStart: (() => void) | undefined;
  #stream: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;
  /** The consumer that last requested a chunk. */
  #consumer: Consumer | undefined;
  #writerExited = false;
  /** The number of bytes left in the tail: what was unread when the writer exited. */
  #tail: number | undefined;

  /** `onStart` is called before each stream's or collection's first read. */
  constructor(source: Source, onStart?: () => void) {
    this.#source = source;
    this.#onStart = onStart;
  }

  /** Whether the stream has a reader. */
  get locked(): boolean {
    return this.#stream?.locked ?? false;
  }

  get stream(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#stream ??= this.#open();
  }

  /** Ends the stream after the queued bytes, even if other processes keep writing. */
  endAfterTail(): void {
    this.#writerExited = true;
    const consumer = this.#consumer;
    if (consumer && this.#source.cancel(consumer)) this.#request(consumer);
  }

  /** Reads to the end, without the cost of a stream. */
  async collect(): Promise<Uint8Array<ArrayBuffer>> {
    const chunks: Uint8Array[] = [];
    await new Promise<void>((resolve, reject) => {
      const consumer: Consumer = {
        isActive: () => true,
        deliver: (chunk) => {
          chunks.push(this.#count(chunk));
          queueMicrotask(() => this.#request(consumer));
        },
        end: resolve,
        fail: reject,
      };
      this.#request(consumer);
    });
    return concat(chunks);
  }

  #open(): ReadableStream<Uint8Array<ArrayBuffer>> {
    let consumer: Consumer;
    const stream = new ReadableStream<Uint8Array<ArrayBuffer>>({
      start: (controller) => {
        consumer = {
          isActive: () => stream.locked,
          deliver: (chunk) => controller.enqueue(this.#count(chunk)),
          end: () => {
            this.#stream = undefined;
            controller.close();
          },
          fail: (error) => {
            this.#stream = undefined;
            controller.error(error);
          },
        };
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
    if (consumer !== this.#consumer) this.#onStart?.();
    this.#consumer = consumer;
    if (this.#writerExited) {
      this.#tail ??= this.#source.takeTail();
      // Another reader may have consumed part of the tail.
      if (this.#source.bufferedBytes === 0) this.#tail = 0;
      if (this.#tail <= 0) return consumer.end();
    }
    this.#source.request(consumer);
  }

  #count(chunk: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
    if (this.#tail !== undefined) this.#tail -= chunk.length;
    return chunk;
  }
}
