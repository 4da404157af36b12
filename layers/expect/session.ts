import { ignoreRejection } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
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
import { Pacer } from "./pacer.ts";
import { Recorder } from "./recorder.ts";
import { Transcript } from "./transcript.ts";

/** A condition to wait for. */
export interface Goal<T> {
  /** Called as `Feed.until` calls it. */
  check(polled: boolean): T | undefined;
  poll?: boolean;
  /** Describes the failure, if the wait times out or the child exits. */
  describe(): Description;
}

/** The part of a failure that depends on what was waited for. */
type Description = Pick<Failure, "action"> & Partial<Failure>;

/** Takes the place of a session's transcript. */
export interface SessionStore extends Store {
  /** Called before each write to the pty. */
  beforeInput?(input: Input): void;
}

/** How much unmatched output an error keeps. */
const ERROR_OUTPUT_LENGTH = 2000;
/** How long disposal waits for the last output to be drawn. */
const LAST_OUTPUT_MS = 2000;

/** A child with an emulator and a keyboard. The driver and the shell are built on it. */
export class Session implements AsyncDisposable {
  readonly child: PtyProcess;
  readonly transcript: Transcript;
  readonly feed: Feed;
  readonly keyboard: Keyboard;
  readonly #emulator: Emulator;
  readonly #pacer: Pacer;
  readonly #timeout: number;
  readonly #recorded: Promise<void> | undefined;

  constructor(child: PtyProcess, options: DriveOptions, store?: SessionStore) {
    const settings = validDriveOptions(options);
    const { scrollback, theme, graphemes, record, onOutput } = settings;
    this.child = child;
    this.#timeout = settings.timeout;
    this.transcript = new Transcript(settings);
    this.#emulator = new Emulator({
      scrollback,
      theme,
      graphemes,
      onAnswer: (answer) => this.keyboard.reply(answer),
    });
    this.#pacer = new Pacer(this.#emulator);
    const output: SessionStore = store ?? this.transcript;
    this.feed = new Feed(child, {
      isFull: () => output.isFull(),
      accept: (text) => {
        output.accept(text);
        this.#followSize();
        this.#pacer.write(text);
      },
      busy: () => this.#pacer.busy,
      makeRoom: () => output.makeRoom(),
    }, (text) => {
      const pause = recorder?.output(text);
      onOutput?.(text);
      return pause;
    });
    const recorder = record && new Recorder(child.pty, record);
    this.#recorded = recorder && ignoreRejection(
      this.feed.done.then(() => recorder.close(this.feed.status)),
    );
    this.keyboard = new Keyboard(
      child.pty,
      this.feed,
      (input) => output.beforeInput?.(input),
    );
  }

  /** The emulator, resized to the pty's current size, which the child can change too. */
  get emulator(): Emulator {
    this.#followSize();
    return this.#emulator;
  }

  sendLine(text: string): Promise<void> {
    if (typeof text !== "string") throw mistyped("text", "a string", text);
    const enter = encodeKey("Enter", this.#emulator.state());
    return this.keyboard.sendLine(text, enter);
  }

  press(key: string): Promise<void> {
    return this.keyboard.press([encodeKey(key, this.#emulator.state())]);
  }

  /**
   * Whether the program has read all input and is blocked for more, and all of its
   * output is delivered. Null if the system cannot tell. Call this from a poll.
   */
  waitingForInput(): boolean | null {
    const { pty } = this.child;
    const drained = (): boolean => {
      const queues = ask(() => pty.queues);
      return !queues || queues.input + queues.output + queues.unwritten === 0;
    };
    // These checks are cheap, and `pty.waitingForInput` would slow down a flood.
    if (this.keyboard.busy || this.feed.frame.open || !drained()) return false;
    const waiting = ask(() => pty.waitingForInput);
    // The program may have written just before it blocked.
    return waiting !== false && drained() && waiting;
  }

  /**
   * Whether echo is off for a line of input, as at a password prompt. A line editor
   * or a full-screen program also turns echo off, but leaves canonical mode too.
   */
  secret(): boolean {
    const modes = this.feed.status ? null : ask(() => this.child.pty.termios);
    return modes !== null && modes.ICANON && !modes.ECHO;
  }

  /** Returns the milliseconds since the last output, or since `start` if that is later. */
  quietSince(start: number): number {
    return performance.now() - Math.max(start, this.feed.lastOutput);
  }

  /** Resolves to the goal's result. Rejects at the timeout, or if the child exits first. */
  async wait<T>(goal: Goal<T>, options: WaitOptions): Promise<T> {
    const { timeout, signal } = validWaitOptions(options, this.#timeout);
    const { check, poll } = goal;
    const found = await this.feed.until(check, { timeout, signal, poll });
    if (found !== undefined) return found;
    const timedOut = this.feed.status === null &&
      { reason: "timeout", cause: `timed out after ${timeout} ms` } as const;
    throw this.error({ ...timedOut, ...goal.describe() });
  }

  /** Creates an error with the current state. The default reason is the child's exit. */
  error(description: Description): ExpectError {
    const { child: { pty }, feed: { status }, transcript } = this;
    const process = status ? null : ask(() => pty.foregroundProcess);
    return explain({
      reason: "exit",
      cause: status?.signal
        ? `the child was killed by ${status.signal}`
        : `the child exited with code ${status?.code}`,
      status,
      output: transcript.tail(ERROR_OUTPUT_LENGTH),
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
    const timer = new Timer();
    timer.set(() => this.#emulator[Symbol.dispose](), LAST_OUTPUT_MS);
    await this.feed.finish();
    timer.clear();
    await this.keyboard.busy;
    await this.#recorded;
  }

  #followSize(): void {
    const size = ask(() => this.child.pty.size);
    if (size) this.#emulator.resize(size);
  }
}
