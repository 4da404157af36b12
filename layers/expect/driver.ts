import {
  callback,
  flag,
  INT_MAX,
  integer,
  mistyped,
  record,
} from "../../internal/validate.ts";
import { PtyProcess } from "../../mod.ts";
import { type Cell, type Position, validPosition } from "../emulator/cell.ts";
import {
  type EmulatorState,
  type ScreenOptions,
  terminalOf,
} from "../emulator/emulator.ts";
import {
  type ExpectResult,
  isPattern,
  Matcher,
  type Pattern,
} from "../emulator/pattern.ts";
import { type ScreenMatch, searchScreen } from "../emulator/search.ts";
import type { SvgOptions } from "../emulator/svg.ts";
import { ask } from "./ask.ts";
import { excerpt } from "./error.ts";
import { encodePaste, encodeTyping } from "./keys.ts";
import {
  clickGesture,
  type ClickOptions,
  encodeGesture,
  type Gesture,
  scrollGesture,
  type ScrollOptions,
} from "./mouse.ts";
import type {
  DriveOptions,
  ExpectOptions,
  IdleOptions,
  ScreenWaitOptions,
  WaitOptions,
} from "./options.ts";
import { Session } from "./session.ts";

/** A child's exit status, and its last output. */
export interface ExitResult extends Deno.CommandStatus {
  /** The output since the last match. */
  output: string;
}

/** Where the system cannot tell, this much silence is taken for a wait for input. */
const SILENCE_MS = 300;
/** How long a program that is still busy has to ask for the mouse. */
const MOUSE_MS = 1000;
/** How long text must be absent to be gone. A redraw erases it for a moment. */
const GONE_MS = 20;

/**
 * Acts as the user and the terminal of `child`. The driver reads `child.readable`
 * from now on, and answers the child's queries, such as for the cursor's position.
 *
 * @example Answer a prompt
 * ```ts
 * import assert from "node:assert/strict";
 * import { spawn } from "@ptyscope/pty";
 * import { drive } from "@ptyscope/pty/expect";
 *
 * const script = 'printf "Name: "; read name; echo "Hello, $name"';
 * await using user = drive(spawn("sh", { args: ["-c", script] }));
 * await user.expect("Name: ");
 * await user.sendLine("Ada");
 * await user.waitForExit();
 * assert.equal(user.screen(), "Name: Ada\nHello, Ada");
 * ```
 *
 * @param child A process from `spawn`. Disposing of the driver disposes of it.
 * @throws {TypeError} If the child's output is already being read.
 */
export function drive(child: PtyProcess, options: DriveOptions = {}): Driver {
  return new Driver(child, options);
}

/**
 * Types at a child, waits for its output and reads its screen. Create one with
 * {@linkcode drive}. A wait rejects with an {@linkcode ExpectError} if it times out
 * or the child exits first, and in that case consumes no output.
 */
export class Driver implements AsyncDisposable {
  /** The child, for its signals, its status and its pty. */
  readonly child: PtyProcess;
  readonly #session: Session;
  #searching = false;

  /** The same as {@linkcode drive}. */
  constructor(child: PtyProcess, options: DriveOptions = {}) {
    if (!(child instanceof PtyProcess)) {
      throw mistyped("child", "a PtyProcess from spawn()", child);
    }
    this.child = child;
    this.#session = new Session(child, options);
  }

  /** Types `text` in one write. Resolves and rejects as `pty.write` does. */
  send(text: string | Uint8Array): Promise<void> {
    return this.#session.keyboard.send(text);
  }

  /**
   * Types `text`, and then presses Enter, which the program reads separately. The
   * whole line arrives, even if it is longer than the terminal's line limit.
   */
  sendLine(text = ""): Promise<void> {
    return this.#session.sendLine(text);
  }

  /**
   * Presses a key. The program receives it in a separate read, unless it reads
   * whole lines or leaves its input unread for half a second.
   *
   * @param key A character, or `Enter`, `Tab`, `Space`, `Backspace`, `Escape`,
   * `Up`, `Down`, `Left`, `Right`, `Home`, `End`, `PageUp`, `PageDown`, `Insert`,
   * `Delete` or `F1` to `F12`, after any of `Ctrl+`, `Alt+` and `Shift+`.
   * @throws {TypeError} For a key that a terminal cannot send. Some, such as
   * `Shift+Enter`, can be sent once the program has asked for kitty's keyboard
   * protocol or modifyOtherKeys.
   */
  press(key: string): Promise<void> {
    return this.#session.press(key);
  }

  /** Presses the key of each character in `text`. A newline is Enter. */
  type(text: string): Promise<void> {
    return this.#session.keyboard.press(encodeTyping(text, this.state()));
  }

  /**
   * Pastes `text`, with each newline as `\r`. If the program has asked for
   * bracketed paste, other control characters except tab are left out.
   */
  paste(text: string): Promise<void> {
    const pasted = encodePaste(text, this.state().bracketedPaste);
    return this.#session.keyboard.press([pasted]);
  }

  /**
   * Clicks the mouse. Rejects if the program has not asked for mouse events.
   *
   * @param target A position, or a pattern to wait for and click at its start.
   */
  async click(
    target: Position | Pattern,
    options: ClickOptions = {},
  ): Promise<void> {
    await this.#useMouse(clickGesture(options), { ...options, target });
  }

  /** Turns the mouse wheel. Rejects if the program has not asked for mouse events. */
  async scroll(
    direction: "up" | "down",
    options: ScrollOptions = {},
  ): Promise<void> {
    const gesture = scrollGesture(direction, options);
    const target = options.at ?? this.cursor();
    await this.#useMouse(gesture, { ...options, target });
  }

  /**
   * Returns the text on the screen: a line for each row, without trailing spaces
   * or empty rows at the bottom.
   */
  screen(options: ScreenOptions = {}): string {
    return this.#session.emulator.screen(options);
  }

  /** Returns the cursor's position. */
  cursor(): Position {
    return this.#session.emulator.cursor();
  }

  /**
   * Returns the character at `position`, with its style.
   *
   * @throws {RangeError} If the position is off the screen.
   */
  cell(position: Position): Cell {
    return this.#session.emulator.cell(position);
  }

  /** Returns the position where `pattern` starts on the screen, or null. */
  find(pattern: Pattern): Position | null {
    return this.#session.emulator.find(pattern);
  }

  /** Returns the modes that the program has set, such as the alternate screen. */
  state(): EmulatorState {
    return this.#session.emulator.state();
  }

  /**
   * Returns the screen with its styles and its cursor, as text for a snapshot test.
   * Each row starts with `|`, and the lines under it mark its styles.
   */
  snapshot(): string {
    return this.#session.emulator.snapshot();
  }

  /** Returns a picture of the screen, as an SVG document. */
  svg(options: SvgOptions = {}): string {
    return this.#session.emulator.svg(options);
  }

  /**
   * Waits for `pattern` in the output, and consumes the output up to the match's
   * end. The output includes `\r\n`, echo and, without `plain`, escape sequences.
   *
   * @example Capture a number
   * ```ts
   * import assert from "node:assert/strict";
   * import { spawn } from "@ptyscope/pty";
   * import { drive } from "@ptyscope/pty/expect";
   *
   * await using user = drive(spawn("echo", { args: ["port \x1b[1m8000\x1b[m."] }));
   * const { captures } = await user.expect(/port (\d+)\./, { plain: true });
   * assert.equal(captures[0], "8000");
   * ```
   *
   * @throws {Deno.errors.Busy} If another `expect` is still waiting.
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
        describe: () => ({
          action: `find ${matcher}`,
          hint: this.#hint(matcher, plain),
        }),
      }, options);
    } finally {
      this.#searching = false;
      transcript.rewind();
    }
  }

  /**
   * Waits until the screen has `pattern`, which may continue over a wrapped line or
   * end in a prompt's trailing space. It consumes no output.
   */
  waitForScreen(
    pattern: Pattern,
    options?: WaitOptions & { gone?: false },
  ): Promise<ExpectResult>;
  /** With `gone`, waits until the screen no longer has `pattern`. */
  waitForScreen(
    pattern: Pattern,
    options: ScreenWaitOptions,
  ): Promise<ExpectResult | undefined>;
  async waitForScreen(
    pattern: Pattern,
    options: ScreenWaitOptions = {},
  ): Promise<ExpectResult | undefined> {
    if (!flag("gone", record("options", options).gone ?? false)) {
      return (await this.#waitForMatch(pattern, options)).result;
    }
    await this.#waitUntilGone(new Matcher(pattern), options);
    return undefined;
  }

  /**
   * Waits until `condition` returns a truthy value, and resolves to that value.
   *
   * @example Wait for a mode
   * ```ts
   * import { spawn } from "@ptyscope/pty";
   * import { drive } from "@ptyscope/pty/expect";
   *
   * await using user = drive(spawn("echo", { args: ["\x1b[?1049h"] }));
   * await user.waitFor(() => user.state().alternateScreen);
   * ```
   *
   * @param condition A synchronous function. It is called now, after each chunk of
   * output, and at least every 40 ms. If it throws, the wait rejects.
   */
  async waitFor<T>(
    condition: () => T | false | null | undefined,
    options: WaitOptions = {},
  ): Promise<T> {
    callback("condition", condition);
    return await this.#session.wait({
      poll: true,
      check: () => {
        const result = !this.#session.feed.frame.torn && condition();
        if (!(result instanceof Promise)) return result || undefined;
        throw new TypeError("Cannot use condition: it returns a promise");
      },
      describe: () => ({
        action: `wait for ${excerpt(String(condition).replace(/\s+/g, " "))}`,
        showOutput: false,
      }),
    }, options);
  }

  /**
   * Waits until the program has read all input and is blocked for more, and the
   * screen shows all of its output. Where `pty.waitingForInput` is null, 300 ms
   * without output is taken to mean that it is blocked.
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

  /** Waits until the screen has not changed for a moment, or the child has exited. */
  async waitForIdle(options: IdleOptions = {}): Promise<void> {
    const { feed, keyboard } = this.#session;
    const { quiet = 200 } = record("options", options);
    integer("quiet", quiet, [0, INT_MAX]);
    let [shown, since, seenOutput] = ["", 0, NaN];
    await this.#session.wait({
      poll: true,
      check: (polled) => {
        if (feed.status) return true;
        if (!polled) return undefined;
        const before = shown;
        if (feed.lastOutput !== seenOutput) {
          shown = this.snapshot() + JSON.stringify(this.cursor());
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

  /** Waits for the child to exit, and consumes the rest of its output. */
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

  /** Explains a failed `expect` whose text a person can see. */
  #hint(matcher: Matcher, plain: boolean): string | undefined {
    if (!plain && this.#session.transcript.matchesAsPlain(matcher)) {
      return "The output has this text, with escape sequences inside it. " +
        "Pass { plain: true }, or use waitForScreen().";
    }
    return this.#searchScreen(matcher) &&
      "The screen has this text, but it was drawn in pieces or an earlier " +
        "expect() consumed it. Use waitForScreen().";
  }

  #searchScreen(matcher: Matcher): ScreenMatch | undefined {
    return searchScreen(terminalOf(this.#session.emulator), matcher);
  }

  #waitForMatch(pattern: Pattern, options: WaitOptions): Promise<ScreenMatch> {
    const { frame } = this.#session.feed;
    const matcher = new Matcher(pattern);
    return this.#session.wait({
      check: () => frame.torn ? undefined : this.#searchScreen(matcher),
      describe: () => ({
        action: `find ${matcher} on the screen`,
        showOutput: false,
      }),
    }, options);
  }

  #waitUntilGone(matcher: Matcher, options: WaitOptions): Promise<true> {
    const { feed } = this.#session;
    let goneSince: number | undefined;
    return this.#session.wait({
      poll: true,
      check: (polled) => {
        if (feed.frame.torn || this.#searchScreen(matcher)) {
          return goneSince = undefined;
        }
        goneSince ??= performance.now();
        const settled = polled && performance.now() - goneSince >= GONE_MS;
        return settled || feed.status !== null || undefined;
      },
      describe: () => ({
        action: `wait for ${matcher} to leave the screen`,
        showOutput: false,
      }),
    }, options);
  }

  async #useMouse(
    gesture: Gesture,
    { target, ...options }: WaitOptions & { target: Position | Pattern },
  ): Promise<void> {
    const session = this.#session;
    const { emulator, feed, keyboard } = session;
    const position = isPattern(target)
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
    await keyboard.press(encodeGesture(gesture, { emulator, position }));
  }
}
