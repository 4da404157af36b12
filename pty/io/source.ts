import { ErrnoError } from "../../ffi/libc/errno.ts";
import { platform } from "../../ffi/platform/current.ts";
import { pollNow } from "../../ffi/poll/poll_set.ts";
import { HUNG_UP, READABLE, URGENT } from "../../ffi/poll/poller.ts";
import { tryRead, WOULD_BLOCK } from "../../ffi/poll/transfer.ts";
import { withinTurn, yieldToEventLoop } from "./turn.ts";
import type { Watcher } from "./watcher.ts";

/** Someone who wants one chunk. */
export interface Consumer {
  /** Whether it still wants it. A reader may have let go of its stream. */
  isActive(): boolean;
  /** Whether it should end, rather than wait, when nothing is left. */
  isDraining(): boolean;
  deliver(chunk: Uint8Array<ArrayBuffer>): void;
  end(): void;
  fail(error: Error): void;
}

/** How a descriptor has to be read. */
export interface SourceOptions {
  /** It would block, and its flags are not ours to change. */
  blocking?: boolean;
  /** Its end lasts, so reads can be joined without swallowing a Ctrl-D. */
  joinReads?: boolean;
  /** Called whenever its end is read. */
  onEnd?(): void;
}

/** More than any pty or pipe holds: the most that a writer can leave behind. */
export const TAIL_LIMIT = 0x100000;

const CHUNK_SIZE = 0x10000;
/** Enough for a chunk. The kernel has little room to go on while one is handled. */
const JOINED = 0x3000;
/** A read of this much suggests that more is on its way. */
const BULK = 256;
/** All that one read of a pty gives. After less, another would only have to wait. */
const FULL = platform.inputCapacity;
const scratch = new Uint8Array(CHUNK_SIZE);

/** What a read found, if it was not data. */
type Nothing = "empty" | "end" | ErrnoError;

/**
 * The reading side of a descriptor. It reads only for a consumer that is
 * waiting, so a writer that no one listens to is held back by the kernel.
 */
export class Source {
  readonly #watch: Watcher;
  readonly #options: SourceOptions;
  readonly #waiting: Consumer[] = [];
  /** Bytes that were taken from the kernel before it could lose them. */
  readonly #held: Uint8Array<ArrayBuffer>[] = [];
  #heldBytes = 0;
  #attached = true;
  #readingAhead = false;
  #expecting = false;
  /** Whether there is probably nothing to read, so that it pays to look first. */
  #emptied = true;
  #yielding = false;
  #onStatus: ((status: number) => void) | undefined;

  constructor(watch: Watcher, options: SourceOptions) {
    this.#watch = watch;
    this.#options = options;
  }

  get heldBytes(): number {
    return this.#heldBytes;
  }

  /** Gives `consumer` the next chunk, or the end. */
  request(consumer: Consumer): void {
    if (!this.#waiting.includes(consumer)) this.#waiting.push(consumer);
    this.pump();
  }

  /** Withdraws a request. */
  cancel(consumer: Consumer): void {
    const index = this.#waiting.indexOf(consumer);
    if (index !== -1) this.#waiting.splice(index, 1);
    this.pump();
  }

  /** Notes that something was just written which may be answered. */
  expectReply(): void {
    if (this.#watch.wanted & READABLE) this.#watch.want(READABLE, true);
    else this.#expecting = true;
  }

  /** While on, reads a little without being asked, and puts off the end. */
  readAhead(on: boolean): void {
    this.#readingAhead = on;
    this.pump();
  }

  /** Says that the descriptor is in packet mode, and who gets its status bytes. */
  receivePackets(onStatus: ((status: number) => void) | undefined): void {
    this.#onStatus = onStatus;
    if (onStatus) this.#watch.want(URGENT);
    else this.#watch.drop(URGENT);
  }

  /** Reads a packet's status byte, which one byte of room takes without any data. */
  readStatus(): void {
    const status = new Uint8Array(1);
    const count = tryRead(this.#watch.fd, status);
    // A hung-up descriptor is always ready. The next data starts the wait again.
    if (!(pollNow(this.#watch.fd, 0) & HUNG_UP)) this.#watch.want(URGENT);
    if (count === 1) this.#announce(status[0]!);
  }

  /** Takes word that there is something to read. */
  ready(): void {
    this.#emptied = false;
    this.pump();
  }

  /** Serves the consumers that are waiting, as far as that is possible now. */
  pump(): void {
    while (!this.#yielding) {
      const consumer = this.#waiting[0];
      if (consumer?.isActive() === false) {
        this.#waiting.shift();
      } else if (consumer && (this.#held.length > 0 || !this.#attached)) {
        this.#serveHeld(this.#waiting.shift()!);
      } else if (!consumer && !this.#hasRoomAhead()) {
        return this.#watch.drop(READABLE);
      } else if (this.#emptied && !this.#waiting.some(isDraining)) {
        return this.#awaitData();
      } else if (!withinTurn()) {
        this.#yield();
      } else if (!this.#serveFresh(consumer)) {
        return;
      }
    }
  }

  /** Takes what the kernel has now, for later consumers. */
  drain(): void {
    for (let total = 0; total < TAIL_LIMIT;) {
      const chunk = this.#read();
      if (!(chunk instanceof Uint8Array)) return;
      this.#hold(chunk);
      total += chunk.length;
    }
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
    this.#yielding = false;
    this.pump();
  }

  #hasRoomAhead(): boolean {
    return this.#readingAhead && this.#attached && this.#heldBytes < CHUNK_SIZE;
  }

  #awaitData(): void {
    this.#watch.want(READABLE, this.#expecting);
    this.#expecting = false;
  }

  #yield(): void {
    this.#yielding = true;
    yieldToEventLoop().then(() => {
      this.#yielding = false;
      this.pump();
    });
  }

  #hold(chunk: Uint8Array<ArrayBuffer>): void {
    this.#held.push(chunk);
    this.#heldBytes += chunk.length;
  }

  #serveHeld(consumer: Consumer): void {
    const chunk = this.#held.shift();
    if (chunk === undefined) return consumer.end();
    this.#heldBytes -= chunk.length;
    consumer.deliver(chunk);
  }

  /** Gives false if there is nothing to do but wait. */
  #serveFresh(consumer: Consumer | undefined): boolean {
    const result = this.#read();
    if (result instanceof Uint8Array) {
      this.#expecting = result.length >= BULK;
      this.#emptied = result.length < FULL;
      if (consumer) this.#waiting.shift()!.deliver(result);
      else this.#hold(result);
    } else if (result === "empty") {
      const index = this.#waiting.findIndex(isDraining);
      if (index === -1) {
        this.#awaitData();
        return false;
      }
      this.#waiting.splice(index, 1)[0]!.end();
    } else if (this.#readingAhead) {
      return false;
    } else {
      this.#waiting.shift();
      if (result === "end") consumer!.end();
      else consumer!.fail(result);
      this.#options.onEnd?.();
    }
    return true;
  }

  #read(): Uint8Array<ArrayBuffer> | Nothing {
    const { fd } = this.#watch;
    if (this.#options.blocking && !pollNow(fd, READABLE)) return "empty";
    let count = tryRead(fd, scratch);
    if (count <= 0) return explain(count);
    if (this.#onStatus) return this.#unpack(count);
    // A chunk costs more than a read.
    for (let last = count; this.#options.joinReads && last >= FULL;) {
      if (count >= JOINED) break;
      last = tryRead(fd, scratch.subarray(count));
      count += Math.max(last, 0);
    }
    return copy(0, count);
  }

  #unpack(count: number): Uint8Array<ArrayBuffer> | Nothing {
    this.#watch.want(URGENT);
    if (count > 1) return copy(1, count);
    this.#announce(scratch[0]!);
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

function isDraining(consumer: Consumer): boolean {
  return consumer.isDraining();
}

function explain(count: number): Nothing {
  if (count === WOULD_BLOCK) return "empty";
  // Linux reports the slave's last close as EIO.
  if (count === 0 || count === -platform.errno.EIO) return "end";
  return new ErrnoError("read", -count, { action: "read" });
}
