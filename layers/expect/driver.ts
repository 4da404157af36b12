import { mistyped } from "../../internal/validate.ts";
import { PtyProcess } from "../../mod.ts";
import type { Position as CursorPosition } from "../emulator/cell.ts";
import { Emulator } from "../emulator/emulator.ts";
import { type SvgOptions, toSvg } from "../emulator/svg.ts";
import { Backlog } from "./backlog.ts";
import { explain } from "./error.ts";
import { Feed } from "./feed.ts";
import { encodeKey } from "./keys.ts";
import {
  type DriveOptions,
  validDriveOptions,
  validWaitOptions,
  type WaitOptions,
} from "./options.ts";
import { type ExpectResult, Matcher, type Pattern } from "./pattern.ts";

/** How a child ended, and what it wrote last. */
export interface ExitResult extends Deno.CommandStatus {
  /** The output since the last match. */
  output: string;
}

/** Something to wait for. */
interface Goal<T> {
  /** What cannot be done if it fails. */
  action(): string;
  check(): T | undefined;
  /** How often to check without new output, in ms. */
  interval?: number;
  showScreen?: boolean;
}

/** The kernel has no event for a change of modes. */
const ECHO_POLL_MS = 5;
const SHOWN_LENGTH = 2000;
/** A child that asks and never reads the answers gets no more than this. */
const MOST_PENDING_REPLIES = 1024;

/**
 * Plays the user and the terminal of `child`. It reads `child.readable` from now
 * on, and answers the child's queries, such as for the cursor's position.
 *
 * @throws {TypeError} If the child's output is being read already.
 */
export function drive(child: PtyProcess, options: DriveOptions = {}): Driver {
  return new Driver(child, options);
}

/**
 * A child that is being driven. Each wait rejects with an `ExpectError` if it
 * times out or the child ends first, and then has consumed nothing.
 */
export class Driver implements AsyncDisposable {
  /** The child, for its signals, its status and its pty. */
  readonly child: PtyProcess;
  readonly #timeout: number;
  readonly #backlog: Backlog;
  readonly #screen = new Emulator({
    onAnswer: (answer) => this.#reply(answer),
  });
  readonly #feed: Feed;
  #searching = false;
  #pendingReplies = 0;

  /** Does what {@linkcode drive} does. */
  constructor(child: PtyProcess, options: DriveOptions = {}) {
    if (!(child instanceof PtyProcess)) {
      throw mistyped("child", "a PtyProcess from spawn()", child);
    }
    const settings = validDriveOptions(options);
    this.child = child;
    this.#timeout = settings.timeout;
    this.#backlog = new Backlog(settings);
    this.#feed = new Feed(child, {
      isFull: () => this.#backlog.full,
      accept: (text) => {
        this.#backlog.append(text);
        this.#sizedScreen().write(text);
      },
      makeRoom: () => this.#backlog.trim(this.#searching),
    });
  }

  /** Types `text`. It settles and rejects as `pty.write` does. */
  send(text: string | Uint8Array): Promise<void> {
    const written = this.child.pty.write(text);
    // The child may have to write before it reads any more.
    this.#feed.flowUntil(written);
    return written;
  }

  /** Types `text`, and then Enter. */
  sendLine(text = ""): Promise<void> {
    if (typeof text !== "string") throw mistyped("text", "a string", text);
    return this.send(`${text}\r`);
  }

  /**
   * Presses a key: a character, or `Enter`, `Tab`, `Space`, `Backspace`,
   * `Escape`, `Up`, `Down`, `Left`, `Right`, `Home`, `End`, `PageUp`, `PageDown`,
   * `Insert`, `Delete` or `F1` to `F12`, after any of `Ctrl+`, `Alt+` and `Shift+`.
   *
   * @throws {TypeError} For a key that a terminal cannot send.
   */
  press(key: string): Promise<void> {
    return this.send(
      encodeKey(key, this.#screen.modes.applicationCursorKeysMode),
    );
  }

  /**
   * Waits for `pattern` in the output, and consumes the output up to its end.
   * The output is as the child wrote it, with `\r\n`, escape sequences and echo.
   * Of several patterns, the one whose match starts first wins.
   *
   * @throws {Deno.errors.Busy} If another call is still waiting.
   */
  async expect(
    pattern: Pattern,
    options: WaitOptions = {},
  ): Promise<ExpectResult> {
    const matcher = new Matcher(pattern);
    if (this.#searching) {
      throw new Deno.errors.Busy(
        `Cannot expect ${matcher}: another expect() is still waiting. ` +
          "Await it first, or pass an array of patterns",
      );
    }
    this.#searching = true;
    try {
      return await this.#wait({
        action: () => `find ${matcher}`,
        check: () => this.#backlog.search(matcher),
      }, options);
    } finally {
      this.#searching = false;
      this.#backlog.rewind();
    }
  }

  /**
   * The text that a terminal would show now, a line for each row, without blanks
   * at the ends of rows or empty rows at the bottom.
   */
  screen(): string {
    return this.#sizedScreen().text;
  }

  /** Where the cursor is on that screen. */
  cursor(): CursorPosition {
    return this.#sizedScreen().cursor;
  }

  /** A picture of the screen, as an SVG document. */
  svg(options: SvgOptions = {}): string {
    return toSvg(this.#sizedScreen(), options);
  }

  /** Waits until {@linkcode Driver.screen} has `pattern`. It consumes nothing. */
  async waitForScreen(
    pattern: Pattern,
    options: WaitOptions = {},
  ): Promise<ExpectResult> {
    const matcher = new Matcher(pattern);
    return await this.#wait({
      action: () => `find ${matcher} on the screen`,
      showScreen: true,
      check: () => {
        const text = this.screen();
        const hit = matcher.find(text);
        if (hit === undefined) return undefined;
        const { start, ...found } = hit;
        return { before: text.slice(0, start), ...found };
      },
    }, options);
  }

  /**
   * Waits until the child has turned echo off, so that a password will be neither
   * shown nor discarded. Line editors turn it off too, so wait for the prompt first.
   */
  async waitForEchoOff(options: WaitOptions = {}): Promise<void> {
    await this.#wait({
      action: () => "wait for echo to go off",
      interval: ECHO_POLL_MS,
      check: () =>
        unlessClosed(() => this.child.pty.termios.ECHO) === false || undefined,
    }, options);
  }

  /** Waits for the child to end, and consumes the rest of its output. */
  async waitForExit(options: WaitOptions = {}): Promise<ExitResult> {
    const status = await this.#wait({
      action: () => "wait for the child to end",
      check: () => this.#feed.status ?? undefined,
    }, options);
    return { ...status, output: this.#backlog.take() };
  }

  /** Disposes of the child. The screen and the unmatched output stay readable. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.child[Symbol.asyncDispose]();
    await this.#feed.finish();
  }

  async #wait<T>(goal: Goal<T>, options: WaitOptions): Promise<T> {
    const { timeout, signal } = validWaitOptions(options, this.#timeout);
    const { check, interval, showScreen = false } = goal;
    const found = await this.#feed.until(check, { timeout, signal, interval });
    if (found !== undefined) return found;
    const { status } = this.#feed;
    throw explain({
      action: goal.action(),
      reason: status === null ? "timeout" : "exit",
      status,
      timeout,
      output: this.#backlog.tail(SHOWN_LENGTH),
      dropped: this.#backlog.dropped,
      screen: this.screen(),
      showScreen,
    });
  }

  /** The screen, at the size that we or the child last gave the pty. */
  #sizedScreen(): Emulator {
    unlessClosed(() => this.#screen.resize(this.child.pty.size));
    return this.#screen;
  }

  #reply(answer: string): void {
    if (this.#pendingReplies >= MOST_PENDING_REPLIES) return;
    this.#pendingReplies++;
    const settled = (): void => void this.#pendingReplies--;
    this.child.pty.write(answer).then(settled, settled);
  }
}

function unlessClosed<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch (error) {
    if (error instanceof Deno.errors.BadResource) return undefined;
    throw error;
  }
}
