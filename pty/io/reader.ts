import { concat } from "../../internal/strings.ts";
import type { Consumer, Source } from "./source.ts";

/**
 * A view of a {@linkcode Source} as a stream. A stream that is cancelled or has
 * ended is replaced when next asked for, so leaving a `for await` loses nothing.
 */
export class Reader {
  readonly #source: Source;
  readonly #onStart: (() => void) | undefined;
  #stream: ReadableStream<Uint8Array<ArrayBuffer>> | undefined;
  /** The last to have asked for a chunk. */
  #consumer: Consumer | undefined;
  #writerIsGone = false;
  /** How many bytes of that writer's tail are left to give, once it is taken. */
  #tail: number | undefined;

  /** `onStart` is called before each stream's or collection's first read. */
  constructor(source: Source, onStart?: () => void) {
    this.#source = source;
    this.#onStart = onStart;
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
    this.#writerIsGone = true;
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
    if (this.#writerIsGone) {
      this.#tail ??= this.#source.takeTail();
      // Another reader may have had some of it.
      if (this.#source.heldBytes === 0) this.#tail = 0;
      if (this.#tail <= 0) return consumer.end();
    }
    this.#source.request(consumer);
  }

  #count(chunk: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
    if (this.#tail !== undefined) this.#tail -= chunk.length;
    return chunk;
  }
}
