import { Buffer } from "node:buffer";
import process from "node:process";
import { Duplex } from "node:stream";
import { setImmediate } from "node:timers";

/** One of the encodings that Node's streams know. */
export type Encoding = Parameters<Duplex["setEncoding"]>[0];

/** One end of a pty. */
export interface End {
  readonly readable: AsyncIterable<Uint8Array<ArrayBuffer>>;
  write(data: Uint8Array): Promise<void>;
  close(): void;
}

/**
 * An end of a pty as a Node stream, where node-pty has a `tty.ReadStream`. It
 * flows from the start, and closes that end when it ends or is destroyed.
 */
export class Socket extends Duplex {
  readonly #end: End;
  readonly #closed = Promise.withResolvers<void>();
  #wake: (() => void) | undefined;

  constructor(end: End, encoding: Encoding | null) {
    // With no room to read ahead, a pause holds the writer back.
    super({ allowHalfOpen: false, readableHighWaterMark: 0 });
    this.#end = end;
    if (encoding !== null) this.setEncoding(encoding);
    this.resume();
    // Callers may add their listeners at any time before the event loop turns.
    setImmediate(() => this.#pump().catch((error) => this.destroy(error)));
  }

  /** Settles after the `close` event, and cannot be removed as a listener can. */
  get whenClosed(): Promise<void> {
    return this.#closed.promise;
  }

  /** Emits the rest of the data as it comes, whoever pauses. */
  ignorePauses(): void {
    this.on("readable", () => {
      while (this.read() !== null);
    });
  }

  /** A listener that throws becomes an uncaught error, and the stream goes on. */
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
