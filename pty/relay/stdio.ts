import { ptsname_r } from "../../ffi/calls/allocate.ts";
import { closeOnFailure, fcntl, open } from "../../ffi/calls/io.ts";
import { isatty, ttyname_r } from "../../ffi/calls/terminal.ts";
import { attempt } from "../../internal/attempt.ts";
import { OPEN_FLAGS } from "../../ffi/calls/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import { pollNow, READABLE } from "../../ffi/poll/poll.ts";
import { Channel } from "../io/channel.ts";
import type { Reader } from "../io/reader.ts";
import { optional } from "../io/sink.ts";
import { placeOn } from "./guard.ts";

type Chunk = Uint8Array<ArrayBuffer>;

const { F_DUPFD_CLOEXEC, F_GETFL, O_NONBLOCK, O_RDWR, O_WRONLY } =
  platform.constants;

/**
 * A channel to stdin or stdout that leaves their flags alone, since the shell
 * shares them. A terminal is opened again, with flags of its own; anything else
 * is polled before each transfer. Without `fd`, there is nothing to read.
 */
export function borrow(fd: number | undefined, label: string): Channel {
  const reopened = fd === undefined ? openAgain("/dev/null") : reopen(fd);
  const own = reopened ?? fcntl(fd!, F_DUPFD_CLOEXEC, 3);
  const blocking = reopened === null;
  return closeOnFailure([own], () => new Channel(own, { label, blocking }));
}

/** Whether `fd` is open for reading. nohup(1) leaves a stdin that is not. */
export function isReadable(fd: number): boolean {
  const flags = attempt(() => fcntl(fd, F_GETFL));
  return flags !== null && (flags & (O_WRONLY | O_RDWR)) !== O_WRONLY;
}

/** Whether another program reads what is written to `fd`, as through a pipe. */
export function isPiped(fd: number): boolean {
  // A file or a device such as /dev/null always polls as readable.
  return !isatty(fd) && (pollNow(fd, READABLE) & READABLE) === 0;
}

/** A stream of what a {@linkcode Reader} gives, that reads nothing while it is paused. */
export class PausableReader {
  readonly #source: Reader;
  readonly #onChunk: (chunk: Chunk) => void;
  #pause: PromiseWithResolvers<void> | undefined = Promise.withResolvers();
  #stream: ReadableStream<Chunk> | undefined;
  #reader: ReadableStreamDefaultReader<Chunk> | undefined;

  /** It starts out paused. */
  constructor(source: Reader, onChunk: (chunk: Chunk) => void) {
    this.#source = source;
    this.#onChunk = onChunk;
  }

  /** As with a `Reader`, one that has ended or is cancelled is replaced. */
  get stream(): ReadableStream<Chunk> {
    return this.#stream ??= new ReadableStream({
      pull: (controller) => this.#pull(controller),
      cancel: () => {
        this.#stream = undefined;
        this.#cancelRead();
      },
    }, { highWaterMark: 0 });
  }

  pause(): void {
    this.#pause ??= Promise.withResolvers();
    this.#cancelRead();
  }

  resume(): void {
    this.#pause?.resolve();
    this.#pause = undefined;
  }

  async #pull(
    controller: ReadableStreamDefaultController<Chunk>,
  ): Promise<void> {
    for (const stream = this.#stream; stream === this.#stream;) {
      if (this.#pause) {
        await this.#pause.promise;
        continue;
      }
      const reader = this.#reader ??= this.#source.stream.getReader();
      const { value } = await reader.read();
      if (value) {
        this.#onChunk(value);
        return controller.enqueue(value);
      }
      // A read that was cancelled is not the end.
      if (reader !== this.#reader) continue;
      this.#stream = this.#reader = undefined;
      controller.close();
    }
  }

  #cancelRead(): void {
    if (this.#reader) optional(this.#reader.cancel());
    this.#reader = undefined;
  }
}

/** Gives null if `fd` is no terminal, or is one that this process cannot open. */
function reopen(fd: number): number | null {
  // A master's path would open a new pty.
  if (attempt(() => ptsname_r(fd)) !== null) return null;
  return attempt(() => openAgain(ttyname_r(fd))) ??
    // After su its path is another user's, and in a container it may have none.
    attempt(() => placeOn(fd) ? openAgain("/dev/tty") : null);
}

function openAgain(path: string): number {
  return open(path, OPEN_FLAGS | O_NONBLOCK);
}
