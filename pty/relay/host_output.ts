import { isatty } from "../../ffi/calls/terminal.ts";
import { pollNow, WRITABLE, writeNow } from "../../ffi/poll/poll.ts";
import { ScreenModes } from "../../internal/ansi_modes.ts";
import { toBytes } from "../../internal/validate.ts";
import type { Channel } from "../io/channel.ts";
import { ReplyFilter } from "./replies.ts";
import { openStdio } from "./stdio.ts";

/** The options of a `HostTerminal` that concern its output. */
export interface HostOutputOptions {
  undoModes?: boolean;
  discardInput?: boolean;
  containReplies?: boolean;
}

/** Stdout. For a terminal, it tracks the modes and the queries that are written. */
export class HostOutput {
  readonly channel: Channel = openStdio(1, "stdout");
  readonly #isTerminal = isatty(1);
  readonly #options: HostOutputOptions;
  readonly #modes: ScreenModes | undefined;
  readonly #replies: ReplyFilter | undefined;
  /** Whether a write was dropped, which may have held the reset of a mode. */
  #dropped = false;

  constructor(options: HostOutputOptions) {
    const { undoModes, discardInput, containReplies } = this.#options = options;
    if (!this.#isTerminal) return;
    if (undoModes) this.#modes = new ScreenModes();
    if (!undoModes && !containReplies && !discardInput) return;
    this.#replies = new ReplyFilter((token, isSent) =>
      this.#modes?.follow(token, isSent)
    );
  }

  /** Whether the terminal may still send a reply that must not reach the shell. */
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

  /** Queues `data`. `isRead` tells whether this process is reading the terminal's replies. */
  write(
    data: Uint8Array | string,
    { isRead }: { isRead: boolean },
  ): Promise<void> {
    this.#settle();
    const strip = !isRead && this.#options.containReplies;
    const kept = this.#replies?.[strip ? "strip" : "watch"](toBytes(data));
    return this.channel.sink.write(kept ?? data);
  }

  /** Writes to a terminal synchronously and ahead of the queue, as on exit. */
  writeNow(data: Uint8Array | string = ""): void {
    if (this.#isTerminal) writeNow(this.channel.fd!, toBytes(data));
  }

  /** Called with the terminal's input, which may contain replies. */
  onInput(chunk: Uint8Array): void {
    this.#replies?.input(chunk);
  }

  keepModes(): void {
    this.#modes?.keep();
  }

  /** Writes what was held back, and undoes the screen modes. */
  finish(): void {
    this.#settle();
    this.writeNow(this.#replies?.flush());
    this.writeNow(this.#modes?.undo());
  }

  /** Returns the sequences that set the undone modes again. */
  modesToRedo(): string | undefined {
    return this.#modes?.redo();
  }

  #settle(): void {
    if (this.#dropped || this.channel.sink.queuedBytes > 0) return;
    this.#modes?.settle();
  }
}
