import { flag, integer, mistyped, record } from "../../internal/validate.ts";
import { PtyProcess } from "../../mod.ts";
import { type Cell, type Position, validPosition } from "../emulator/cell.ts";
import { type ScreenOptions, terminalOf } from "../emulator/emulator.ts";
import type { SvgOptions } from "../emulator/svg.ts";
import { ask } from "./ask.ts";
import { encodePaste, encodeTyping } from "./keys.ts";
import {
  clicking,
  type ClickOptions,
  encodeGesture,
  type Gesture,
  scrolling,
  type ScrollOptions,
} from "./mouse.ts";
import type {
  DriveOptions,
  ExpectOptions,
  IdleOptions,
  WaitOptions,
} from "./options.ts";
import {
  type ExpectResult,
  isPattern,
  Matcher,
  type Pattern,
} from "../emulator/pattern.ts";
import { type ScreenMatch, searchScreen } from "../emulator/search.ts";
import { Session } from "./session.ts";

/** How a child ended, and what it wrote last. */
export interface ExitResult extends Deno.CommandStatus {
  /** The output since the last match. */
  output: string;
}

/** How long a silence is taken for a wait for input, where the system cannot tell. */
const SILENCE_MS = 300;
/** How long a program that is still busy has to ask for the mouse. */
const MOUSE_MS = 1000;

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
  readonly #session: Session;
  #searching = false;

  /** Does what {@linkcode drive} does. */
  constructor(child: PtyProcess, options: DriveOptions = {}) {
    if (!(child instanceof PtyProcess)) {
      throw mistyped("child", "a PtyProcess from spawn()", child);
    }
    this.child = child;
    this.#session = new Session(child, options);
  }

  /** Types `text` in one write. It settles and rejects as `pty.write` does. */
  send(text: string | Uint8Array): Promise<void> {
    return this.#session.keyboard.send(text);
  }

  /** Types `text`, and then presses Enter, which is read by itself. */
  sendLine(text = ""): Promise<void> {
    return this.#session.sendLine(text);
  }

  /**
   * Presses a key: a character, or `Enter`, `Tab`, `Space`, `Backspace`,
   * `Escape`, `Up`, `Down`, `Left`, `Right`, `Home`, `End`, `PageUp`, `PageDown`,
   * `Insert`, `Delete` or `F1` to `F12`, after any of `Ctrl+`, `Alt+` and `Shift+`.
   *
   * The program gets it in a read of its own, unless it leaves its input unread
   * for half a second or reads whole lines.
   *
   * @throws {TypeError} For a key that a terminal cannot send.
   */
  press(key: string): Promise<void> {
    return this.#session.press(key);
  }

  /** Presses the key of each character in `text`. A newline is Enter. */
  type(text: string): Promise<void> {
    return this.#session.keyboard.press(encodeTyping(text));
  }

  /**
   * Pastes `text`, with each newline as `\r`. If the program has asked for
   * bracketed paste, other control characters but tab are left out.
   */
  paste(text: string): Promise<void> {
    const { keyboard, emulator } = this.#session;
    return keyboard.press([encodePaste(text, emulator.state().bracketedPaste)]);
  }

  /**
   * Clicks a place, or waits for a text on the screen and clicks its start. It
   * rejects if the program has not asked for the mouse.
   */
  async click(
    target: Position | Pattern,
    options: ClickOptions = {},
  ): Promise<void> {
    await this.#point(clicking(options), { ...options, target });
  }

  /** Turns the mouse wheel. It rejects as {@linkcode Driver.click} does. */
  async scroll(
    direction: "up" | "down",
    options: ScrollOptions = {},
  ): Promise<void> {
    const gesture = scrolling(direction, options);
    const target = options.at ?? this.cursor();
    await this.#point(gesture, { ...options, target });
  }

  /**
   * The text that a terminal would show now, a line for each row, without blanks
   * at the ends of rows or empty rows at the bottom.
   */
  screen(options: ScreenOptions = {}): string {
    return this.#session.emulator.screen(options);
  }

  /** Where the cursor is on the screen. */
  cursor(): Position {
    return this.#session.emulator.cursor();
  }

  /**
   * The character at a place on the screen, with its style.
   *
   * @throws {RangeError} For a place that is off the screen.
   */
  cell(position: Position): Cell {
    return this.#session.emulator.cell(position);
  }

  /** Where `pattern` starts on the screen now, or null. */
  find(pattern: Pattern): Position | null {
    return this.#session.emulator.find(pattern);
  }

  /** A picture of the screen, as an SVG document. */
  svg(options: SvgOptions = {}): string {
    return this.#session.emulator.svg(options);
  }

  /**
   * Waits for `pattern` in the output, and consumes the output up to its end.
   * The output has `\r\n` and echo and, without `plain`, escape sequences. Of
   * several patterns, the one whose match starts first wins.
   *
   * @throws {Deno.errors.Busy} If another call is still waiting.
   */
  async expect(
    pattern: Pattern,
    options: ExpectOptions = {},
  ): Promise<ExpectResult> {
    const matcher = new Matcher(pattern);
    const plain = flag("plain", record("options", options).plain ?? false);
    if (this.#searching) {
      throw new Deno.errors.Busy(
        `Cannot expect ${matcher}: another expect() is still waiting. ` +
          "Await it first, or pass an array of patterns",
      );
    }
    const { transcript } = this.#session;
    this.#searching = true;
    try {
      return await this.#session.wait({
        check: () => transcript.search(matcher, plain),
        describe: () => ({ action: `find ${matcher}` }),
      }, options);
    } finally {
      this.#searching = false;
      transcript.rewind();
    }
  }

  /**
   * Waits until the screen has `pattern`, which may run over a wrapped line or
   * end in a prompt's last space. It consumes nothing.
   */
  async waitForScreen(
    pattern: Pattern,
    options: WaitOptions = {},
  ): Promise<ExpectResult> {
    return (await this.#waitForMatch(pattern, options)).result;
  }

  /**
   * Waits until the program has read all that was typed and is blocked for more,
   * and the screen shows all that it wrote. Where `pty.waitingForInput` is null,
   * 300 ms without output stands in for its being blocked.
   */
  async waitForInput(options: WaitOptions = {}): Promise<void> {
    const session = this.#session;
    let start = performance.now();
    await session.wait({
      poll: true,
      check: (polled) => {
        if (!polled) return undefined;
        const waiting = session.waitingForInput();
        if (waiting === false) start = performance.now();
        return waiting || session.quietSince(start) >= SILENCE_MS || undefined;
      },
      describe: () => ({
        action: "wait for the program to want input",
        showOutput: false,
      }),
    }, options);
  }

  /** Waits until the screen has not changed for a moment, or the child has ended. */
  async waitForIdle(options: IdleOptions = {}): Promise<void> {
    const session = this.#session;
    const { feed, keyboard } = session;
    const { quiet = 200 } = record("options", options);
    integer("quiet", quiet, [0, 2 ** 31 - 1]);
    let [shown, since, seenOutput] = ["", 0, NaN];
    await session.wait({
      poll: true,
      check: (polled) => {
        if (feed.status) return true;
        if (!polled) return undefined;
        const before = shown;
        if (feed.lastOutput !== seenOutput) {
          shown = this.#session.emulator.snapshot() +
            JSON.stringify(this.cursor());
        }
        seenOutput = feed.lastOutput;
        const now = performance.now();
        if (shown !== before || keyboard.busy) since = now;
        return now - since >= quiet && !feed.frame.open || undefined;
      },
      describe: () => ({
        action: "wait for the screen to stop changing",
        showOutput: false,
      }),
    }, options);
  }

  /**
   * Waits until the child has turned echo off, so that a password will be neither
   * shown nor discarded. Line editors turn it off too, so wait for the prompt first.
   */
  async waitForEchoOff(options: WaitOptions = {}): Promise<void> {
    await this.#session.wait({
      poll: true,
      check: () =>
        ask(() => this.child.pty.termios.ECHO) === false || undefined,
      describe: () => ({ action: "wait for echo to go off" }),
    }, options);
  }

  /** Waits for the child to end, and consumes the rest of its output. */
  async waitForExit(options: WaitOptions = {}): Promise<ExitResult> {
    const { feed, transcript } = this.#session;
    const status = await this.#session.wait({
      check: () => feed.status ?? undefined,
      describe: () => ({ action: "wait for the child to end" }),
    }, options);
    return { ...status, output: transcript.take() };
  }

  /** Disposes of the child. The screen and the unmatched output stay readable. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#session[Symbol.asyncDispose]();
  }

  #waitForMatch(pattern: Pattern, options: WaitOptions): Promise<ScreenMatch> {
    const session = this.#session;
    const matcher = new Matcher(pattern);
    return session.wait({
      check: () =>
        session.feed.frame.torn
          ? undefined
          : searchScreen(terminalOf(session.emulator), matcher),
      describe: () => ({
        action: `find ${matcher} on the screen`,
        showOutput: false,
      }),
    }, options);
  }

  async #point(
    gesture: Gesture,
    { target, ...options }: WaitOptions & { target: Position | Pattern },
  ): Promise<void> {
    const session = this.#session;
    const { emulator, feed, keyboard } = session;
    const place = isPattern(target)
      ? (await this.#waitForMatch(target, options)).position
      : validPosition(target, emulator.size);
    const tracking = (): boolean => emulator.state().mouse !== "none";
    if (!tracking()) {
      // A program may draw first, and ask for the mouse just before it reads.
      await feed.until(
        (polled) =>
          tracking() || polled && session.waitingForInput() || undefined,
        { timeout: MOUSE_MS, poll: true, signal: options.signal },
      );
    }
    await keyboard.press(encodeGesture(gesture, { emulator, place }));
  }
}
