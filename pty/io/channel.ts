import { close } from "../../ffi/calls/io.ts";
import { pollNow } from "../../ffi/poll/poll_set.ts";
import { HUNG_UP, READABLE, URGENT, WRITABLE } from "../../ffi/poll/poller.ts";
import { Watcher } from "./watcher.ts";
import { Reader } from "./reader.ts";
import { brokenPipe, Sink } from "./sink.ts";
import { Source, type SourceOptions } from "./source.ts";

/** Options for a {@linkcode Channel}. */
export interface ChannelOptions extends SourceOptions {
  /** What the descriptor is, for error messages. */
  label: string;
}

/**
 * A descriptor with its two directions. It owns the descriptor once it is
 * constructed, and never touches that number after closing it.
 */
export class Channel {
  readonly source: Source;
  readonly sink: Sink;
  readonly reader: Reader;
  readonly #label: string;
  #watch: Watcher | undefined;
  #closed = false;

  constructor(fd: number, options: ChannelOptions) {
    this.#label = options.label;
    this.#watch = new Watcher(fd, (events) => {
      if (events & URGENT) this.source.readStatus();
      if (events & READABLE) this.source.ready();
      if (events & WRITABLE) this.sink.pump();
    });
    this.source = new Source(this.#watch, options);
    this.sink = new Sink(this.#watch, {
      blocking: options.blocking,
      onWritten: () => this.source.expectReply(),
    });
    this.reader = new Reader(this.source);
  }

  /** The descriptor, until it is released or closed. */
  get fd(): number | undefined {
    return this.#watch?.fd;
  }

  /** Whether everyone at the other end has closed it. */
  get hungUp(): boolean {
    const { fd } = this;
    return fd === undefined || (pollNow(fd, READABLE) & HUNG_UP) !== 0;
  }

  /** Throws if {@linkcode Channel.close} has been called. */
  assertOpen(action: string): void {
    if (this.#closed) throw this.badResource(action);
  }

  badResource(action: string): Error {
    return new Deno.errors.BadResource(
      `Cannot ${action}: ${this.#label} is closed`,
    );
  }

  /** Gives the descriptor back to the system, but keeps what is still unread. */
  release(): void {
    if (this.#watch === undefined) return;
    this.source.drain();
    this.#detach(brokenPipe);
  }

  /** Closes the descriptor and drops what is unread or unwritten. */
  close(): void {
    this.#closed = true;
    this.source.discard();
    this.#detach(() => this.badResource("write"));
  }

  #detach(refusal: () => Error): void {
    const watch = this.#watch;
    this.#watch = undefined;
    watch?.close();
    if (watch) close(watch.fd);
    this.sink.detach(refusal);
    this.source.detach();
  }
}
