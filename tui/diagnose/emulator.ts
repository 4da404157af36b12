// Queries and resets the emulator behind this process's controlling terminal.
// No other terminal is ever read from or written to.

import { Scanner, type Sequence } from "../../internal/ansi.ts";
import { attempt } from "../../internal/attempt.ts";
import { encode } from "../../internal/strings.ts";
import { delay } from "../../internal/timer.ts";
import { posix, RAW, type WindowSize } from "../../mod.ts";
import {
  ALTERNATE_SCREEN,
  type EmulatorMode,
  KITTY_KEYS,
  MODES,
  ORIGIN,
  OTHER_RESETS,
} from "./emulator_modes.ts";

/** What the emulator reported. */
export interface EmulatorFacts {
  size: WindowSize;
  cursor: { row: number; column: number };
  /** The rows that scroll, or null if they all do. */
  region: { top: number; bottom: number } | null;
  /** The modes that are not as they should be when a shell runs a command. */
  leftOn: EmulatorMode[];
  /** The modes that it did not report. */
  unreported: EmulatorMode[];
}

const [SAVE, RESTORE, WHERE] = ["\x1b7", "\x1b8", "\x1b[6n"];
const ASCII = "\x1b(B\x0f";
const WHOLE_SCREEN = "\x1b[r";

/**
 * Every terminal reports its cursor, and answers in order. So four positions
 * give the size and the scroll region, and mark the end of the other answers.
 */
const QUERY = [
  SAVE + WHERE,
  ...MODES.map(({ query }) => query),
  // In origin mode, the cursor would stop at the end of the scroll region.
  `${ORIGIN.reset}\x1b[9999;9999H${WHERE}`,
  // Relative moves stop at the region's edges.
  `\x1b[9999A${WHERE}`,
  `\x1b[H\x1b[9999B${WHERE}`,
  // A terminal that cannot parse a query may print its last character.
  `${RESTORE}\x1b[K`,
].join("");
const POSITIONS = 4;
/** An answer that comes after this is typed at the shell, so allow for a slow link. */
export const ANSWER_TIMEOUT_MS = 3000;

/** Queries and resets the emulator, and remembers what happened in doing so. */
export class EmulatorProbe {
  /** Whether a query went unanswered. No other is sent, as answers could mix. */
  timedOut = false;
  /** Whether keys arrived among the answers. They cannot be put back. */
  droppedKeys = false;
  wasReset = false;

  /**
   * Queries the emulator, and leaves it as it was. Resolves to null if it does not
   * answer, or if keys were typed ahead: they would be lost in reading the answer.
   */
  query(): Promise<EmulatorFacts | null> {
    return withOwnTerminal((fd) => this.#query(fd));
  }

  /**
   * Resets the emulator's modes without erasing the screen or the scrollback.
   * `before` is what it last reported, if anything.
   */
  async reset(before: EmulatorFacts | null): Promise<void> {
    await withOwnTerminal(async (fd) => {
      const mayBeAlternate = !before ||
        [...before.leftOn, ...before.unreported].includes(ALTERNATE_SCREEN);
      // Each screen has its own key encoding, and the main one restores modes.
      if (mayBeAlternate) send(fd, KITTY_KEYS.reset + ALTERNATE_SCREEN.reset);
      const now = before && await this.#query(fd);
      // A new line at the bottom is the one place that is sure to be empty.
      const moveCursor = now && !isCursorMisplaced(now)
        ? `\x1b[${now.cursor.row};${now.cursor.column}H`
        : "\x1b[9999H\n";
      const resets = MODES.filter((mode) => mode !== ALTERNATE_SCREEN)
        .map(({ reset }) => reset).join("");
      this.wasReset = send(
        fd,
        resets + OTHER_RESETS + ASCII + WHOLE_SCREEN + moveCursor,
      );
    });
  }

  async #query(fd: number): Promise<EmulatorFacts | null> {
    // Turning ICANON off would merge waiting lines, and turn a Ctrl-D into a NUL.
    if (this.timedOut || hasInput(fd)) return null;
    // In raw mode no answer is altered or echoed, and a half-typed line shows.
    posix.tcsetattr(fd, posix.TCSANOW, RAW);
    if (hasInput(fd) || !send(fd, QUERY)) return null;
    const facts = interpret(await this.#readAnswers(fd));
    // xterm.js does not restore origin mode with the cursor.
    if (facts?.leftOn.includes(ORIGIN)) send(fd, `\x1b[?6h${RESTORE}`);
    return facts;
  }

  /** Reads byte by byte, so that keys typed after the last answer stay unread. */
  async #readAnswers(fd: number): Promise<Sequence[]> {
    const scanner = new Scanner();
    const byte = new Uint8Array(1);
    const end = performance.now() + ANSWER_TIMEOUT_MS;
    const answers: Sequence[] = [];
    let positions = 0;
    while (positions < POSITIONS && performance.now() < end) {
      if (!attempt(() => posix.read(fd, byte))) {
        await delay(2);
        continue;
      }
      for (const token of scanner.scan(String.fromCharCode(byte[0]!))) {
        if (typeof token === "string" || token.kind !== "csi") {
          this.droppedKeys = true;
          continue;
        }
        answers.push(token);
        if (token.id === "R") positions++;
      }
    }
    this.timedOut = positions < POSITIONS;
    return answers;
  }
}

/**
 * Returns `lines` with the sequences that make them legible even if line drawing
 * is on or the cursor is amid older text. The emulator's modes stay as they are.
 */
export function legible(
  lines: readonly string[],
  emulator: EmulatorFacts,
): string[] {
  const height = lines.reduce(
    (sum, { length }) => sum + (Math.ceil(length / emulator.size.columns) || 1),
    0,
  );
  const erase = isCursorMisplaced(emulator) ? "\x1b[K" : "";
  const text = lines.map((line) => erase + line).join("\n");
  // Restoring the character set also moves the cursor back up.
  return `${SAVE}${ASCII}${text}${RESTORE}\x1b[${height - 1}B`.split("\n");
}

/** Setting a scroll region or origin mode moves the cursor to the top. */
function isCursorMisplaced({ region, leftOn }: EmulatorFacts): boolean {
  return region !== null || leftOn.includes(ORIGIN);
}

function interpret(answers: readonly Sequence[]): EmulatorFacts | null {
  const [cursor, corner, top, bottom] = answers.filter(({ id }) => id === "R")
    .map(({ params: [row = 0, column = 0] }) => ({ row, column }));
  if (!cursor || !corner || !top || !bottom) return null;
  const { row: rows, column: columns } = corner;
  // An emulator that ignored the move would report the cursor's old place.
  if (columns < 2 || columns >= 9999 || rows < 1 || rows >= 9999) return null;
  const says = (mode: EmulatorMode): (boolean | null)[] =>
    answers.map(mode.read);
  return {
    size: { columns, rows },
    cursor,
    region: top.row > 1 || bottom.row < rows
      ? { top: top.row, bottom: bottom.row }
      : null,
    leftOn: MODES.filter((mode) => says(mode).includes(true)),
    unreported: MODES.filter((mode) => says(mode).every((on) => on === null)),
  };
}

function hasInput(fd: number): boolean {
  return posix.readableBytes(fd) > 0;
}

function send(fd: number, text: string): boolean {
  return attempt(() => posix.write(fd, encode(text))) === text.length;
}

/**
 * Calls `use` with the controlling terminal, and then restores its modes. OPOST
 * is off meanwhile, so that no broken mode alters a sequence.
 */
async function withOwnTerminal<T>(
  use: (fd: number) => Promise<T>,
): Promise<T | null> {
  const { O_CLOEXEC, O_NONBLOCK, O_RDWR, TCSANOW } = posix;
  const flags = O_RDWR | O_NONBLOCK | O_CLOEXEC;
  const fd = attempt(() => posix.open("/dev/tty", flags));
  if (fd === null) return null;
  const saved = posix.tcgetattr(fd);
  try {
    posix.tcsetattr(fd, TCSANOW, { OPOST: false });
    return await use(fd);
  } finally {
    attempt(() => posix.tcsetattr(fd, TCSANOW, saved));
    posix.close(fd);
  }
}
