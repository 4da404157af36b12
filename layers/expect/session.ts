import { mistyped } from "../../internal/validate.ts";
import type { PtyProcess } from "../../mod.ts";
import { Emulator } from "../emulator/emulator.ts";
import { ask } from "./ask.ts";
import { type ExpectError, explain, type Failure } from "./error.ts";
import { Feed, type Store } from "./feed.ts";
import { type Input, Keyboard } from "./keyboard.ts";
import { encodeKey } from "./keys.ts";
import {
  type DriveOptions,
  validDriveOptions,
  validWaitOptions,
  type WaitOptions,
} from "./options.ts";
import { Transcript } from "./transcript.ts";

/** Something to wait for. */
export interface Goal<T> {
  /** Called as `Feed.until` calls it. */
  check(polled: boolean): T | undefined;
  poll?: boolean;
  /** What to say if it is not reached. */
  describe(): Description;
}

/** The part of a failure that depends on what was waited for. */
type Description =
  & Pick<Failure, "action">
  & Partial<
    Pick<
      Failure,
      "output" | "dropped" | "secret" | "showOutput" | "cause" | "reason"
    >
  >;

/** Takes the place of a session's transcript. */
export interface SessionStore extends Store {
  /** Called before each write to the pty. */
  beforeInput?(input: Input): void;
}

const SHOWN_LENGTH = 2000;

/** A child with a terminal around it: what a driver and a shell are made of. */
export class Session implements AsyncDisposable {
  readonly child: PtyProcess;
  readonly transcript: Transcript;
  readonly feed: Feed;
  readonly keyboard: Keyboard;
  readonly #emulator: Emulator;
  readonly #timeout: number;

  constructor(child: PtyProcess, options: DriveOptions, store?: SessionStore) {
    const { timeout, scrollback, theme, ...limits } = validDriveOptions(
      options,
    );
    this.child = child;
    this.#timeout = timeout;
    this.transcript = new Transcript(limits);
    this.#emulator = new Emulator({
      scrollback,
      theme,
      onAnswer: (answer) => this.keyboard.reply(answer),
    });
    const output: SessionStore = store ?? {
      isFull: () => this.transcript.full,
      accept: (text) => this.transcript.append(text),
      makeRoom: () => this.transcript.trim(),
    };
    this.feed = new Feed(child, {
      isFull: () => output.isFull(),
      accept: (text) => {
        output.accept(text);
        this.emulator.write(text);
      },
      makeRoom: () => output.makeRoom(),
    });
    this.keyboard = new Keyboard(
      child.pty,
      this.feed,
      (input) => output.beforeInput?.(input),
    );
  }

  /** The screen, at the size that we or the child last gave the pty. */
  get emulator(): Emulator {
    const size = ask(() => this.child.pty.size);
    if (size) this.#emulator.resize(size);
    return this.#emulator;
  }

  sendLine(text: string): Promise<void> {
    if (typeof text !== "string") throw mistyped("text", "a string", text);
    return this.keyboard.sendLine(text, "\r");
  }

  press(key: string): Promise<void> {
    const { applicationCursorKeys } = this.#emulator.state();
    return this.keyboard.press([encodeKey(key, applicationCursorKeys)]);
  }

  /**
   * Whether the program has read all that was typed and is blocked for more, and
   * we have seen all that it wrote. Null if the system cannot tell. Ask in a poll.
   */
  waitingForInput(): boolean | null {
    const { pty } = this.child;
    const quiet = (): boolean => {
      const queues = ask(() => pty.queues);
      return !queues || queues.input + queues.output + queues.unwritten === 0;
    };
    // These are cheap, and asking the system is slow enough to hold up a flood.
    if (this.keyboard.busy || this.feed.frame.open || !quiet()) return false;
    const waiting = ask(() => pty.waitingForInput);
    // The program may have written just before it blocked.
    return waiting !== false && quiet() && waiting;
  }

  /**
   * Whether echo is off for a line of input, as at a password prompt. A line editor
   * or a full-screen program also turns echo off, but leaves canonical mode too.
   */
  secret(): boolean {
    const modes = this.feed.status ? null : ask(() => this.child.pty.termios);
    return modes !== null && modes.ICANON && !modes.ECHO;
  }

  /** How long the child has written nothing, in ms, counted from `start` at most. */
  quietSince(start: number): number {
    return performance.now() - Math.max(start, this.feed.lastOutput);
  }

  /** Gives what `goal` finds, or rejects if time runs out or the child ends. */
  async wait<T>(goal: Goal<T>, options: WaitOptions): Promise<T> {
    const { timeout, signal } = validWaitOptions(options, this.#timeout);
    const { check, poll } = goal;
    const found = await this.feed.until(check, { timeout, signal, poll });
    if (found !== undefined) return found;
    const timedOut = this.feed.status === null &&
      { reason: "timeout", cause: `timed out after ${timeout} ms` } as const;
    throw this.error({ ...timedOut, ...goal.describe() });
  }

  /** An error that shows how things stand. By default, the child has ended. */
  error(description: Description): ExpectError {
    const { child: { pty }, feed: { status }, transcript } = this;
    const process = status ? null : ask(() => pty.foregroundProcess);
    return explain({
      reason: "exit",
      cause: status?.signal
        ? `the child was killed by ${status.signal}`
        : `the child exited with code ${status?.code}`,
      status,
      output: transcript.tail(SHOWN_LENGTH),
      showOutput: true,
      dropped: transcript.dropped,
      screen: this.emulator.screen(),
      secret: this.secret(),
      foreground: process &&
        { ...process, waitingForInput: ask(() => pty.waitingForInput) },
      ...description,
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.child[Symbol.asyncDispose]();
    await this.feed.finish();
    await this.keyboard.busy;
  }
}
