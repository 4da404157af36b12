import { isatty } from "../../ffi/calls/terminal.ts";
import { pollNow, WRITABLE, writeNow } from "../../ffi/poll/poll.ts";
import { ScreenModes } from "../../internal/ansi_modes.ts";
import { toBytes } from "../../internal/validate.ts";
import type { Channel } from "../io/channel.ts";
import { ReplyFilter } from "./replies.ts";
import { borrow } from "./stdio.ts";

/** As for a `HostTerminal`. */
export interface HostOutputOptions {
  undoModes?: boolean;
  discardInput?: boolean;
  containReplies?: boolean;
}

/** Stdout, and what the writes to it have done to a terminal or asked of it. */
export class HostOutput {
  readonly channel: Channel = borrow(1, "stdout");
  readonly #isTerminal = isatty(1);
  readonly #options: HostOutputOptions;
  readonly #screen: ScreenModes | undefined;
  readonly #replies: ReplyFilter | undefined;
  /** Whether a write was dropped, which may have held the reset of a mode. */
  #dropped = false;

  constructor(options: HostOutputOptions) {
    const { undoModes, discardInput, containReplies } = this.#options = options;
    if (!this.#isTerminal) return;
    if (undoModes) this.#screen = new ScreenModes();
    if (!undoModes && !containReplies && !discardInput) return;
    this.#replies = new ReplyFilter((token, isSent) =>
      this.#screen?.follow(token, isSent)
    );
  }

  /** Whether the terminal may yet send an answer that the shell should not get. */
  get repliesAreDue(): boolean {
    const { discardInput, containReplies } = this.#options;
    return Boolean(
      discardInput && this.#replies?.mayReply ||
        containReplies && this.#replies?.unanswered,
    );
  }

  /** Whether stdout is a terminal that has no room for output. */
  get isStalled(): boolean {
    return this.#isTerminal && pollNow(this.channel.fd!, WRITABLE) === 0;
  }

  /** Rejects the writes that are waiting for room. */
  dropQueued(): void {
    this.#dropped ||= this.channel.sink.queuedBytes > 0;
    this.channel.sink.discard(this.channel.badResource("write"));
  }

  /** Queues `data`. `isRead` tells whether this process would get an answer to it. */
  write(
    data: Uint8Array | string,
    { isRead }: { isRead: boolean },
  ): Promise<void> {
    this.#settle();
    const strip = !isRead && this.#options.containReplies;
    const kept = this.#replies?.[strip ? "strip" : "watch"](toBytes(data));
    return this.channel.sink.write(kept ?? data);
  }

  /** Writes to a terminal ahead of the queue, as an exit needs. */
  writeNow(data: Uint8Array | string = ""): void {
    if (this.#isTerminal) writeNow(this.channel.fd!, toBytes(data));
  }

  /** Takes what the terminal sent, which may hold answers. */
  heard(chunk: Uint8Array): void {
    this.#replies?.input(chunk);
  }

  keepModes(): void {
    this.#screen?.keep();
  }

  /** Writes what was held back, and undoes the screen modes. */
  finish(): void {
    this.#settle();
    this.writeNow(this.#replies?.flush());
    this.writeNow(this.#screen?.undo());
  }

  /** What sets again the modes that were undone. */
  modesToRedo(): string | undefined {
    return this.#screen?.redo();
  }

  #settle(): void {
    if (this.#dropped || this.channel.sink.queuedBytes > 0) return;
    this.#screen?.settle();
  }
}
