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

/** Someone who wants one chunk. */
export interface Consumer {
  /** Whether it still wants it. A reader may have let go of its stream. */
  isActive(): boolean;
  deliver(chunk: Uint8Array<ArrayBuffer>): void;
  end(): void;
  fail(error: Error): void;
}

/** How a descriptor has to be read. */
export interface SourceOptions {
  /** It would block, and its flags are not ours to change. */
  blocking?: boolean;
  /** Its end lasts, so reads can be joined without swallowing a Ctrl-D. */
  joinsReads?: boolean;
  /** Called whenever a consumer has reached its end. */
  onEnd?(): void;
}

/** More than any pty or pipe holds: the most that a writer can leave behind. */
const TAIL_LIMIT = 0x100000;
const CHUNK_SIZE = 0x10000;
const scratch = new Uint8Array(CHUNK_SIZE);

/** What a read found, if it was not data. */
type Nothing = "empty" | "end" | ErrnoError;

/**
 * The reading side of a descriptor. It reads only for a consumer that is
 * waiting, so a writer that no one listens to is held back by the kernel.
 */
export class Source {
  readonly #watcher: Watcher;
  readonly #options: SourceOptions;
  readonly #waiting: Consumer[] = [];
  /** Bytes that were taken from the kernel before it could lose them. */
  readonly #held: Uint8Array<ArrayBuffer>[] = [];
  #heldBytes = 0;
  #attached = true;
  #readingAhead = false;
  #onStatus: ((status: number) => void) | undefined;

  constructor(watcher: Watcher, options: SourceOptions) {
    this.#watcher = watcher;
    this.#options = options;
  }

  get heldBytes(): number {
    return this.#heldBytes;
  }

  /** Gives `consumer` the next chunk, or the end. */
  request(consumer: Consumer): void {
    if (!this.#waiting.includes(consumer)) this.#waiting.push(consumer);
    this.#serve();
  }

  /** Withdraws a request, and gives whether there was one. */
  cancel(consumer: Consumer): boolean {
    const index = this.#waiting.indexOf(consumer);
    if (index !== -1) this.#waiting.splice(index, 1);
    this.#serve();
    return index !== -1;
  }

  /** While on, reads a little without being asked, and puts off the end. */
  readAhead(on: boolean): void {
    this.#readingAhead = on;
    this.#serve();
  }

  /** Says that the descriptor is in packet mode, and who gets its status bytes. */
  receivePackets(onStatus: ((status: number) => void) | undefined): void {
    const { fd } = this.#watcher;
    this.#onStatus = onStatus;
    if (!onStatus) return this.#watcher.drop(URGENT);
    // macOS collects events while packet mode is off. Discard those.
    if (pollNow(fd, URGENT) & URGENT) tryRead(fd, new Uint8Array(1));
    this.#watcher.want(URGENT);
  }

  /** Reads a packet's status byte, which one byte of room takes without any data. */
  readStatus(): void {
    const status = new Uint8Array(1);
    const count = tryRead(this.#watcher.fd, status);
    // A hung-up descriptor is always ready. The next data starts the wait again.
    if (!isHungUp(this.#watcher.fd)) this.#watcher.want(URGENT);
    if (count === 1) this.#announce(status[0]!);
  }

  /** Takes word that there is something to read, and reads once. */
  ready(): void {
    if (!this.#wantsData()) return;
    const result = this.#read();
    if (result instanceof Uint8Array) {
      this.#hold(result);
    } else if (result !== "empty") {
      if (this.#readingAhead) return;
      const consumer = this.#waiting.shift()!;
      if (result === "end") consumer.end();
      else consumer.fail(result);
      this.#options.onEnd?.();
    }
    this.#serve();
  }

  /** Takes all that the kernel has now, and gives whether the end came after it. */
  drain(): boolean {
    let result: Uint8Array<ArrayBuffer> | Nothing = "empty";
    for (let total = 0; this.#attached && total < TAIL_LIMIT;) {
      result = this.#read();
      if (!(result instanceof Uint8Array)) break;
      this.#hold(result);
      total += result.length;
    }
    return result === "end";
  }

  /** Takes what a writer that has gone left behind, and gives its length. */
  takeTail(): number {
    if (this.drain()) this.#options.onEnd?.();
    return this.#heldBytes;
  }

  /** Forgets what has been taken from the kernel and not yet delivered. */
  discard(): void {
    this.#held.length = 0;
    this.#heldBytes = 0;
  }

  /** Stops using the descriptor. Consumers get what is held, and then the end. */
  detach(): void {
    this.#attached = false;
    this.#onStatus = undefined;
    this.#serve();
  }

  /** Hands out what is held, and waits for the kernel if anyone wants more. */
  #serve(): void {
    while (this.#hasConsumer() && (this.#held.length > 0 || !this.#attached)) {
      const consumer = this.#waiting.shift()!;
      const chunk = this.#held.shift();
      this.#heldBytes -= chunk?.length ?? 0;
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
    const hasRoom = this.#readingAhead && this.#heldBytes < CHUNK_SIZE;
    return this.#attached && (hasRoom || this.#hasConsumer());
  }

  #hold(chunk: Uint8Array<ArrayBuffer>): void {
    this.#held.push(chunk);
    this.#heldBytes += chunk.length;
  }

  #read(): Uint8Array<ArrayBuffer> | Nothing {
    const { fd } = this.#watcher;
    if (this.#options.blocking && !pollNow(fd, READABLE)) return "empty";
    const count = tryRead(fd, scratch);
    if (count <= 0) return explain(count);
    return this.#onStatus ? this.#unpack(count) : copy(0, this.#join(count));
  }

  /** A chunk costs more than a read, so a flood that holds no one up reads on. */
  #join(count: number): number {
    if (!this.#options.joinsReads || !this.#watcher.isAlone) return count;
    let last = count;
    while (last >= platform.inputCapacity && withinSlice()) {
      last = tryRead(this.#watcher.fd, scratch.subarray(count));
      count += Math.max(last, 0);
    }
    return count;
  }

  #unpack(count: number): Uint8Array<ArrayBuffer> | Nothing {
    this.#watcher.want(URGENT);
    const status = scratch[0]!;
    if (status === 0 && count > 1) return copy(1, count);
    // What follows a status is no output: macOS appends the new modes.
    this.#announce(status);
    return this.#read();
  }

  #announce(status: number): void {
    const onStatus = this.#onStatus;
    // A listener may do anything to the pty, so it must not run in mid-read.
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

function explain(count: number): Nothing {
  if (count === WOULD_BLOCK) return "empty";
  // Linux reports the slave's last close as EIO.
  if (count === 0 || count === -platform.errno.EIO) return "end";
  return new ErrnoError("read", -count, { action: "read" });
}
