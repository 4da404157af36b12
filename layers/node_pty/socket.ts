import { Buffer } from "node:buffer";
import process from "node:process";
import { Duplex } from "node:stream";
import { setImmediate } from "node:timers";

/** An encoding that Node's streams support. */
export type Encoding = Parameters<Duplex["setEncoding"]>[0];

/** One end of a pty. */
export interface PtyEnd {
  readonly readable: AsyncIterable<Uint8Array<ArrayBuffer>>;
  write(data: Uint8Array): Promise<void>;
  close(): void;
}

/**
 * One end of a pty as a Node stream, in place of node-pty's `tty.ReadStream`.
 * It starts in flowing mode, and closes the pty's end when it ends or is
 * destroyed.
 */
export class Socket extends Duplex {
  readonly #end: PtyEnd;
  readonly #closed = Promise.withResolvers<void>();
  #wake: (() => void) | undefined;

  constructor(end: PtyEnd, encoding: Encoding | null) {
    // With no read-ahead buffer, a pause applies backpressure to the writer.
    super({ allowHalfOpen: false, readableHighWaterMark: 0 });
    this.#end = end;
    if (encoding !== null) this.setEncoding(encoding);
    this.resume();
    // Callers may add their listeners at any time before the event loop turns.
    setImmediate(() => this.#pump().catch((error) => this.destroy(error)));
  }

  /** Resolves after the `close` event. Unlike a listener, it cannot be removed. */
  get whenClosed(): Promise<void> {
    return this.#closed.promise;
  }

  /** Emits the remaining data as it arrives, even if the stream is paused. */
  ignorePauses(): void {
    this.on("readable", () => {
      while (this.read() !== null);
    });
  }

  /** Reports a listener's exception as uncaught, without stopping the stream. */
  override emit(event: string | symbol, ...args: unknown[]): boolean {
    try {
      return super.emit(event, ...args);
    } catch (error) {
      queueMicrotask(() => reportError(error));
      return true;
    }
  }

  override _read(): void {
    this.#wake?.();
  }

  override _write(
    chunk: Uint8Array,
    _encoding: Encoding,
    done: (error?: Error) => void,
  ): void {
    this.#end.write(chunk).then(() => done(), done);
  }

  override _destroy(
    error: Error | null,
    done: (error: Error | null) => void,
  ): void {
    this.#end.close();
    this.#wake?.();
    done(error);
    process.nextTick(this.#closed.resolve);
  }

  async #pump(): Promise<void> {
    if (this.destroyed) return;
    for await (const { buffer, byteOffset, length } of this.#end.readable) {
      // A listener may ask for more before push() has returned.
      const wanted = new Promise<void>((resolve) => this.#wake = resolve);
      const full = !this.push(Buffer.from(buffer, byteOffset, length));
      if (full && !this.destroyed) await wanted;
    }
    this.push(null);
  }
}
