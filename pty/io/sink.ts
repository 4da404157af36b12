import { ErrnoError } from "../../ffi/libc/errno.ts";
import { platform } from "../../ffi/platform/current.ts";
import {
  isHungUp,
  pollNow,
  tryWrite,
  WOULD_BLOCK,
  WRITABLE,
} from "../../ffi/poll/poll.ts";
import { ignoreRejection } from "../../internal/attempt.ts";
import { toBytes } from "../../internal/validate.ts";
import { afterWrite, type Watcher, withinSlice } from "./loop.ts";

/** Options for a {@linkcode Sink}. */
export interface SinkOptions {
  /** The descriptor is blocking, and other processes share its flags. */
  blocking?: boolean;
}

/** A write that the kernel has not fully accepted yet. */
interface PendingWrite {
  bytes: Uint8Array<ArrayBuffer>;
  /** Whether the write came from the stream. Aborting the stream discards it. */
  readonly streamed: boolean;
  readonly settle: PromiseWithResolvers<void>;
  next?: PendingWrite;
}

const { EIO, EPIPE } = platform.errno;
/** The limit for one write(2), which otherwise lasts as long as the reader keeps up. */
const MAX_WRITE = 0x10000;

/** The writing side of a descriptor. Each write is sent whole, in order. */
export class Sink {
  readonly #watcher: Watcher;
  readonly #options: SinkOptions;
  #first: PendingWrite | undefined;
  #last: PendingWrite | undefined;
  #queued = 0;
  #stream: WritableStream<Uint8Array | string> | undefined;
  /** Creates the error for a write, once the descriptor is closed. */
  #closedError: (() => Error) | undefined;

  constructor(watcher: Watcher, options: SinkOptions) {
    this.#watcher = watcher;
    this.#options = options;
  }

  /** The number of bytes waiting for room in the kernel. */
  get queuedBytes(): number {
    return this.#queued;
  }

  /** A stream of writes. One that is closed, aborted or has failed is replaced. */
  get stream(): WritableStream<Uint8Array | string> {
    return this.#stream ??= new WritableStream({
      start: ({ signal }) => {
        // An abort waits for the write in flight, which might wait for ever.
        signal.addEventListener("abort", () => {
          this.#stream = undefined;
          this.#dropWhere(({ streamed }) => streamed, signal.reason);
        });
      },
      write: (chunk) => {
        try {
          return this.#write(toBytes(chunk), true);
        } catch (error) {
          return this.#reject(error, true);
        }
      },
      close: () => void (this.#stream = undefined),
    });
  }

  /** Resolves when the kernel has accepted all of `data`. It need not be awaited. */
  write(data: Uint8Array | string): Promise<void> {
    return this.#write(toBytes(data), false);
  }

  /** Called when the descriptor is writable or hung up. */
  onWritable(): void {
    for (let pending; (pending = this.#first);) {
      const count = this.#tryWrite(pending.bytes);
      // Linux returns EAGAIN for ever once the slave is closed and the queue is full.
      if (count === WOULD_BLOCK && isHungUp(this.#watcher.fd)) {
        return this.discard(brokenPipe());
      }
      if (count === WOULD_BLOCK) break;
      if (count < 0) return this.discard(writeError(-count));
      this.#queued -= count;
      pending.bytes = pending.bytes.subarray(count);
      if (pending.bytes.length > 0) break;
      this.#first = pending.next;
      pending.settle.resolve();
      if (!withinSlice()) break;
    }
    if (this.#first) this.#watcher.want(WRITABLE);
    else this.#last = undefined;
  }

  /** Rejects the pending writes. */
  discard(reason: Error): void {
    this.#dropWhere(() => true, reason);
  }

  /** Stops using the descriptor. Pending and later writes then reject. */
  detach(createError: () => Error): void {
    this.#closedError = createError;
    if (this.#first) this.discard(createError());
  }

  #write(bytes: Uint8Array<ArrayBuffer>, streamed: boolean): Promise<void> {
    if (this.#closedError) return this.#reject(this.#closedError(), streamed);
    const idle = this.#first === undefined;
    const count = idle ? this.#tryWrite(bytes) : 0;
    if (idle && count === bytes.length) return afterWrite(this.#watcher);
    if (count < 0 && count !== WOULD_BLOCK) {
      return this.#reject(writeError(-count), streamed);
    }
    const rest = bytes.subarray(Math.max(count, 0));
    const pending: PendingWrite = {
      // The caller of write() may reuse its buffer at once. A stream's writer may not.
      bytes: streamed ? rest : new Uint8Array(rest),
      streamed,
      settle: Promise.withResolvers(),
    };
    this.#append(pending);
    this.#watcher.want(WRITABLE);
    return ignoreRejection(pending.settle.promise);
  }

  #reject(reason: unknown, streamed: boolean): Promise<void> {
    if (streamed) this.#stream = undefined;
    return ignoreRejection(Promise.reject(reason));
  }

  #tryWrite(bytes: Uint8Array<ArrayBuffer>): number {
    const { fd } = this.#watcher;
    if (bytes.length === 0) return 0;
    if (!this.#options.blocking) {
      return tryWrite(fd, bytes, MAX_WRITE) || WOULD_BLOCK;
    }
    // A writable pipe has room for PIPE_BUF bytes.
    return pollNow(fd, WRITABLE)
      ? tryWrite(fd, bytes, platform.constants.PIPE_BUF)
      : WOULD_BLOCK;
  }

  #append(pending: PendingWrite): void {
    if (this.#last) this.#last.next = pending;
    else this.#first = pending;
    this.#last = pending;
    this.#queued += pending.bytes.length;
  }

  #dropWhere(
    matches: (pending: PendingWrite) => boolean,
    reason: unknown,
  ): void {
    let pending = this.#first;
    this.#first = this.#last = undefined;
    this.#queued = 0;
    while (pending) {
      const { next } = pending;
      pending.next = undefined;
      if (matches(pending)) {
        if (pending.streamed) this.#stream = undefined;
        pending.settle.reject(reason);
      } else this.#append(pending);
      pending = next;
    }
    if (this.#first === undefined) this.#watcher.drop(WRITABLE);
  }
}

/** Creates the error for a write that has no reader left. */
export function brokenPipe(): Error {
  return new Deno.errors.BrokenPipe("Cannot write: the other end is closed");
}

function writeError(errno: number): Error {
  return errno === EIO || errno === EPIPE
    ? brokenPipe()
    : new ErrnoError("write", errno, { action: "write" });
}
