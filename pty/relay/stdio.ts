import { ptsname_r } from "../../ffi/calls/allocate.ts";
import { closeOnFailure, fcntl, open } from "../../ffi/calls/io.ts";
import { isatty, ttyname_r } from "../../ffi/calls/terminal.ts";
import { attempt, ignoreRejection } from "../../internal/attempt.ts";
import { OPEN_FLAGS } from "../../ffi/calls/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import { pollNow, READABLE } from "../../ffi/poll/poll.ts";
import { Channel } from "../io/channel.ts";
import type { Reader } from "../io/reader.ts";
import { jobPosition } from "./guard.ts";

type Chunk = Uint8Array<ArrayBuffer>;

const { F_DUPFD_CLOEXEC, F_GETFL, O_NONBLOCK, O_RDWR, O_WRONLY } =
  platform.constants;

/**
 * Opens a channel to stdin or stdout without changing its flags, which the shell
 * shares. A terminal is reopened, with flags of its own; anything else is polled
 * before each transfer. Without `fd`, the channel is at EOF.
 */
export function openStdio(fd: number | undefined, label: string): Channel {
  const reopened = fd === undefined ? openNonblocking("/dev/null") : reopen(fd);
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

/** Streams a {@linkcode Reader}'s chunks, and reads nothing while it is paused. */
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

  /** As with a `Reader`, a stream that has ended or is cancelled is replaced. */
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
      // A cancelled read is not EOF.
      if (reader !== this.#reader) continue;
      this.#stream = this.#reader = undefined;
      controller.close();
    }
  }

  #cancelRead(): void {
    if (this.#reader) ignoreRejection(this.#reader.cancel());
    this.#reader = undefined;
  }
}

/** Returns null if `fd` is not a terminal, or this process cannot open it. */
function reopen(fd: number): number | null {
  // A master's path would open a new pty.
  if (attempt(() => ptsname_r(fd)) !== null) return null;
  return attempt(() => openNonblocking(ttyname_r(fd))) ??
    // After su another user owns its path, and in a container it may have no path.
    attempt(() => jobPosition(fd) ? openNonblocking("/dev/tty") : null);
}

function openNonblocking(path: string): number {
  return open(path, OPEN_FLAGS | O_NONBLOCK);
}
