import { ErrnoError } from "../../ffi/libc/errno.ts";
import { platform } from "../../ffi/platform/current.ts";
import {
  isHungUp,
  pollNow,
  READABLE,
  tryRead,
  URGENT,
  WOULD_BLOCK,
} from "../../ffi/poll/poll.ts";
import { type Watcher, withinSlice } from "./loop.ts";

/** Receives the result of one read request. */
export interface Consumer {
  /** Returns whether the request stands. A reader may have released its stream. */
  isActive(): boolean;
  deliver(chunk: Uint8Array<ArrayBuffer>): void;
  end(): void;
  fail(error: Error): void;
}

/** Options for a {@linkcode Source}. */
export interface SourceOptions {
  /** The descriptor is blocking, and other processes share its flags. */
  blocking?: boolean;
  /** EOF is permanent, so reads can be merged without losing a Ctrl-D. */
  mergesReads?: boolean;
  /** Called whenever a consumer reaches EOF. */
  onEnd?(): void;
}

/** More than any pty or pipe holds, and so more than a writer can leave unread. */
const MAX_TAIL = 0x100000;
const CHUNK_SIZE = 0x10000;
const scratch = new Uint8Array(CHUNK_SIZE);

/** The result of a read that returned no data. */
type NoData = "empty" | "end" | ErrnoError;

/**
 * The reading side of a descriptor. It reads only while a consumer is waiting, so
 * the kernel blocks a writer whose output is not being read.
 */
export class Source {
  readonly #watcher: Watcher;
  readonly #options: SourceOptions;
  readonly #waiting: Consumer[] = [];
  /** Chunks that were read early, because the kernel might have discarded them. */
  readonly #buffered: Uint8Array<ArrayBuffer>[] = [];
  #bufferedBytes = 0;
  #attached = true;
  #readingAhead = false;
  #onStatus: ((status: number) => void) | undefined;

  constructor(watcher: Watcher, options: SourceOptions) {
    this.#watcher = watcher;
    this.#options = options;
  }

  get bufferedBytes(): number {
    return this.#bufferedBytes;
  }

  /** Delivers the next chunk, or EOF, to `consumer`. */
  request(consumer: Consumer): void {
    if (!this.#waiting.includes(consumer)) this.#waiting.push(consumer);
    this.#serve();
  }

  /** Cancels a request. Returns whether there was one. */
  cancel(consumer: Consumer): boolean {
    const index = this.#waiting.indexOf(consumer);
    if (index !== -1) this.#waiting.splice(index, 1);
    this.#serve();
    return index !== -1;
  }

  /** While on, buffers up to one full chunk with no consumer, and holds back EOF. */
  readAhead(on: boolean): void {
    this.#readingAhead = on;
    this.#serve();
  }

  /** Sets the callback for status bytes. Pass undefined when packet mode is off. */
  receivePackets(onStatus: ((status: number) => void) | undefined): void {
    const { fd } = this.#watcher;
    this.#onStatus = onStatus;
    if (!onStatus) return this.#watcher.drop(URGENT);
    // macOS collects events while packet mode is off. Discard those.
    if (pollNow(fd, URGENT) & URGENT) tryRead(fd, new Uint8Array(1));
    this.#watcher.want(URGENT);
  }

  /** Reads a packet's status byte. A read of one byte never consumes data. */
  readStatus(): void {
    const status = new Uint8Array(1);
    const count = tryRead(this.#watcher.fd, status);
    // A hung-up descriptor is always ready. The next data starts the wait again.
    if (!isHungUp(this.#watcher.fd)) this.#watcher.want(URGENT);
    if (count === 1) this.#emitStatus(status[0]!);
  }

  /** Called when the descriptor is readable or hung up. Reads one chunk. */
  onReadable(): void {
    if (!this.#wantsData()) return;
    const result = this.#read();
    if (result instanceof Uint8Array) {
      this.#buffer(result);
    } else if (result !== "empty") {
      if (this.#readingAhead) return;
      const consumer = this.#waiting.shift()!;
      if (result === "end") consumer.end();
      else consumer.fail(result);
      this.#options.onEnd?.();
    }
    this.#serve();
  }

  /** Buffers all that the kernel has now. Returns whether EOF followed. */
  drain(): boolean {
    let result: Uint8Array<ArrayBuffer> | NoData = "empty";
    for (let total = 0; this.#attached && total < MAX_TAIL;) {
      result = this.#read();
      if (!(result instanceof Uint8Array)) break;
      this.#buffer(result);
      total += result.length;
    }
    return result === "end";
  }

  /** Buffers what an exited writer left unread, and returns its length. */
  takeTail(): number {
    if (this.drain()) this.#options.onEnd?.();
    return this.#bufferedBytes;
  }

  /** Discards the buffered chunks. */
  discard(): void {
    this.#buffered.length = 0;
    this.#bufferedBytes = 0;
  }

  /** Stops using the descriptor. Consumers receive the buffered chunks, then EOF. */
  detach(): void {
    this.#attached = false;
    this.#onStatus = undefined;
    this.#serve();
  }

  /** Delivers buffered chunks, and waits for the kernel if more are wanted. */
  #serve(): void {
    while (
      this.#hasConsumer() && (this.#buffered.length > 0 || !this.#attached)
    ) {
      const consumer = this.#waiting.shift()!;
      const chunk = this.#buffered.shift();
      this.#bufferedBytes -= chunk?.length ?? 0;
      if (chunk) consumer.deliver(chunk);
      else consumer.end();
    }
    if (this.#wantsData()) this.#watcher.want(READABLE);
    else this.#watcher.drop(READABLE);
  }

  #hasConsumer(): boolean {
    while (this.#waiting[0]?.isActive() === false) this.#waiting.shift();
    return this.#waiting.length > 0;
  }

  #wantsData(): boolean {
    const hasRoom = this.#readingAhead && this.#bufferedBytes < CHUNK_SIZE;
    return this.#attached && (hasRoom || this.#hasConsumer());
  }

  #buffer(chunk: Uint8Array<ArrayBuffer>): void {
    this.#buffered.push(chunk);
    this.#bufferedBytes += chunk.length;
  }

  #read(): Uint8Array<ArrayBuffer> | NoData {
    const { fd } = this.#watcher;
    if (this.#options.blocking && !pollNow(fd, READABLE)) return "empty";
    const count = tryRead(fd, scratch);
    if (count <= 0) return noDataFrom(count);
    return this.#onStatus ? this.#unpack(count) : copy(0, this.#merge(count));
  }

  /** A chunk costs more than a read, so read on while no other descriptor is ready. */
  #merge(count: number): number {
    if (!this.#options.mergesReads || !this.#watcher.isAlone) return count;
    let last = count;
    while (last >= platform.inputCapacity && withinSlice()) {
      last = tryRead(this.#watcher.fd, scratch.subarray(count));
      count += Math.max(last, 0);
    }
    return count;
  }

  #unpack(count: number): Uint8Array<ArrayBuffer> | NoData {
    this.#watcher.want(URGENT);
    const status = scratch[0]!;
    if (status === 0 && count > 1) return copy(1, count);
    // The bytes after a status are not output: macOS appends the new modes.
    this.#emitStatus(status);
    return this.#read();
  }

  #emitStatus(status: number): void {
    const onStatus = this.#onStatus;
    // A listener may close or change the pty, so it must not run during a read.
    if (onStatus && status !== 0) queueMicrotask(() => onStatus(status));
  }
}

function copy(start: number, end: number): Uint8Array<ArrayBuffer> {
  if (end - start > 32) return scratch.slice(start, end);
  // For a keystroke, slice costs more than all the rest of the JavaScript.
  const chunk = new Uint8Array(end - start);
  for (let i = start; i < end; i++) chunk[i - start] = scratch[i]!;
  return chunk;
}

function noDataFrom(count: number): NoData {
  if (count === WOULD_BLOCK) return "empty";
  // Linux reports the slave's last close as EIO.
  if (count === 0 || count === -platform.errno.EIO) return "end";
  return new ErrnoError("read", -count, { action: "read" });
}
