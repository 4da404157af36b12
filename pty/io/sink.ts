import { ErrnoError } from "../../ffi/libc/errno.ts";
import { platform } from "../../ffi/platform/current.ts";
import { encode } from "../../internal/strings.ts";
import { mistyped } from "../../internal/validate.ts";
import {
  isHungUp,
  pollNow,
  tryWrite,
  WOULD_BLOCK,
  WRITABLE,
} from "../../ffi/poll/poll.ts";
import { afterWrite, type Watcher, withinSlice } from "./loop.ts";

/** How a descriptor has to be written. */
export interface SinkOptions {
  /** It would block, and its flags are not ours to change. */
  blocking?: boolean;
}

/** A write that the kernel has not yet taken all of. */
interface Pending {
  bytes: Uint8Array<ArrayBuffer>;
  /** Whether it came through the stream, whose abort drops it. */
  readonly streamed: boolean;
  readonly settle: PromiseWithResolvers<void>;
  next?: Pending;
}

const { EIO, EPIPE } = platform.errno;
/** The most for one write, which goes on for as long as the reader keeps up. */
const MOST = 0x10000;

/** The writing side of a descriptor. Writes go out whole and in order. */
export class Sink {
  readonly #watcher: Watcher;
  readonly #options: SinkOptions;
  #first: Pending | undefined;
  #last: Pending | undefined;
  #queued = 0;
  #stream: WritableStream<Uint8Array | string> | undefined;
  /** Makes the error for a write, once the descriptor is gone. */
  #refusal: (() => Error) | undefined;

  constructor(watcher: Watcher, options: SinkOptions) {
    this.#watcher = watcher;
    this.#options = options;
  }

  /** How many bytes are waiting for room in the kernel. */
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

  /** Settles when the kernel has all of `data`. It need not be awaited. */
  write(data: Uint8Array | string): Promise<void> {
    return this.#write(toBytes(data), false);
  }

  /** Takes word that there is room, or a hang-up. */
  ready(): void {
    for (let pending; (pending = this.#first);) {
      const count = this.#attempt(pending.bytes);
      // Linux answers EAGAIN for ever once the slave is closed and the queue full.
      if (count === WOULD_BLOCK && isHungUp(this.#watcher.fd)) {
        return this.discard(brokenPipe());
      }
      if (count === WOULD_BLOCK) break;
      if (count < 0) return this.discard(failure(-count));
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

  /** Rejects the writes that are waiting. */
  discard(reason: Error): void {
    this.#dropWhere(() => true, reason);
  }

  /** Stops using the descriptor. Writes, waiting or later, fail with `refusal()`. */
  detach(refusal: () => Error): void {
    this.#refusal = refusal;
    if (this.#first) this.discard(refusal());
  }

  #write(bytes: Uint8Array<ArrayBuffer>, streamed: boolean): Promise<void> {
    if (this.#refusal) return this.#reject(this.#refusal(), streamed);
    const idle = this.#first === undefined;
    const count = idle ? this.#attempt(bytes) : 0;
    if (idle && count === bytes.length) return afterWrite();
    if (count < 0 && count !== WOULD_BLOCK) {
      return this.#reject(failure(-count), streamed);
    }
    const rest = bytes.subarray(Math.max(count, 0));
    const pending: Pending = {
      // A caller is free to reuse its buffer at once, unlike a stream's writer.
      bytes: streamed ? rest : new Uint8Array(rest),
      streamed,
      settle: Promise.withResolvers(),
    };
    this.#append(pending);
    this.#watcher.want(WRITABLE);
    return optional(pending.settle.promise);
  }

  #reject(reason: unknown, streamed: boolean): Promise<void> {
    if (streamed) this.#stream = undefined;
    return optional(Promise.reject(reason));
  }

  #attempt(bytes: Uint8Array<ArrayBuffer>): number {
    const { fd } = this.#watcher;
    if (bytes.length === 0) return 0;
    if (!this.#options.blocking) {
      return tryWrite(fd, bytes, MOST) || WOULD_BLOCK;
    }
    // A pipe that is writable has room for this much.
    return pollNow(fd, WRITABLE)
      ? tryWrite(fd, bytes, platform.constants.PIPE_BUF)
      : WOULD_BLOCK;
  }

  #append(pending: Pending): void {
    if (this.#last) this.#last.next = pending;
    else this.#first = pending;
    this.#last = pending;
    this.#queued += pending.bytes.length;
  }

  #dropWhere(doomed: (pending: Pending) => boolean, reason: unknown): void {
    let pending = this.#first;
    this.#first = this.#last = undefined;
    this.#queued = 0;
    while (pending) {
      const { next } = pending;
      pending.next = undefined;
      if (doomed(pending)) {
        if (pending.streamed) this.#stream = undefined;
        pending.settle.reject(reason);
      } else this.#append(pending);
      pending = next;
    }
    if (this.#first === undefined) this.#watcher.drop(WRITABLE);
  }
}

/** The error for a write that no one is left to read. */
export function brokenPipe(): Error {
  return new Deno.errors.BrokenPipe("Cannot write: the other end is closed");
}

function failure(errno: number): Error {
  return errno === EIO || errno === EPIPE
    ? brokenPipe()
    : new ErrnoError("write", errno, { action: "write" });
}

function toBytes(data: Uint8Array | string): Uint8Array<ArrayBuffer> {
  if (typeof data === "string") return encode(data);
  if (data instanceof Uint8Array) return data as Uint8Array<ArrayBuffer>;
  throw mistyped("data", "a string or a Uint8Array", data);
}

/** Lets a promise go unawaited without becoming an unhandled rejection. */
export function optional<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}
