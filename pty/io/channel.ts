import { close } from "../../ffi/calls/io.ts";
import {
  HUNG_UP,
  isHungUp,
  READABLE,
  URGENT,
  WRITABLE,
} from "../../ffi/poll/poll.ts";
import { Watcher } from "./loop.ts";
import { Reader } from "./reader.ts";
import { brokenPipe, Sink } from "./sink.ts";
import { Source, type SourceOptions } from "./source.ts";

/** Options for a {@linkcode Channel}. */
export interface ChannelOptions extends SourceOptions {
  /** The name of the descriptor in error messages. */
  label: string;
}

/**
 * Reads and writes one file descriptor. It owns the descriptor once constructed,
 * and never uses that number after closing it.
 */
export class Channel {
  readonly source: Source;
  readonly sink: Sink;
  readonly reader: Reader;
  readonly #label: string;
  #watcher: Watcher | undefined;
  #closed = false;
  #onHangUp: (() => void) | undefined;

  constructor(fd: number, options: ChannelOptions) {
    this.#label = options.label;
    this.#watcher = new Watcher(fd, (events) => {
      if (events & URGENT) this.source.readStatus();
      if (events & READABLE) this.source.onReadable();
      if (events & WRITABLE) this.sink.onWritable();
      if (events & HUNG_UP && this.hungUp) this.#onHangUp?.();
    });
    this.source = new Source(this.#watcher, options);
    this.sink = new Sink(this.#watcher, options);
    this.reader = new Reader(this.source);
  }

  /** The descriptor, until it is released or closed. */
  get fd(): number | undefined {
    return this.#watcher?.fd;
  }

  /** Whether every descriptor of the other end has been closed. */
  get hungUp(): boolean {
    const { fd } = this;
    return fd === undefined || isHungUp(fd);
  }

  /**
   * Sets or removes the callback for a hangup, which is detected without writing.
   * Outside Linux, the wait ends early if the descriptor becomes readable.
   */
  onHangUp(listener: (() => void) | undefined): void {
    this.#onHangUp = listener;
    if (listener) this.#watcher?.want(HUNG_UP);
    else this.#watcher?.drop(HUNG_UP);
  }

  /** Whether {@linkcode Channel.close} has been called. */
  get closed(): boolean {
    return this.#closed;
  }

  /** Sets whether a pending read keeps Deno alive. */
  setReferenced(referenced: boolean): void {
    this.#watcher?.setReferenced(referenced);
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

  /** Closes the descriptor, but keeps the unread bytes for readers. */
  release(): void {
    if (this.#watcher === undefined) return;
    this.source.drain();
    this.#detach(brokenPipe);
  }

  /** Closes the descriptor, and discards unread and unwritten bytes. */
  close(): void {
    this.#closed = true;
    this.source.discard();
    this.#detach(() => this.badResource("write"));
  }

  #detach(createError: () => Error): void {
    const watcher = this.#watcher;
    this.#watcher = undefined;
    watcher?.close();
    if (watcher) close(watcher.fd);
    this.sink.detach(createError);
    this.source.detach();
  }
}
