// Queries and resets the emulator behind this process's controlling terminal.
// No other terminal is ever read from or written to.

import { Scanner, type Sequence } from "../../internal/ansi.ts";
import { attempt } from "../../internal/attempt.ts";
import { encode } from "../../internal/strings.ts";
import { delay } from "../../internal/timer.ts";
import { posix, RAW, type WindowSize } from "../../mod.ts";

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

/** A mode of the emulator that a program can leave behind when it is killed. */
export interface EmulatorMode {
  name: string;
  affects: "input" | "screen";
  /** What is wrong while the mode is left behind. */
  symptom: string;
  query: string;
  /** Returns whether `answer` says that it is left behind, or null if it does not say. */
  read(answer: Sequence): boolean | null;
  reset: string;
}

/** Returns the parts for modes that DECRQM reports, such as `"?1049"`. */
function decModes(
  modes: string[],
  ordinary: "on" | "off" = "off",
): Pick<EmulatorMode, "query" | "read" | "reset"> {
  const [wrongState, final] = ordinary === "on" ? [2, "h"] : [1, "l"];
  return {
    query: modes.map((mode) => `\x1b[${mode}$p`).join(""),
    read: ({ id, params: [number, state] }) =>
      id.endsWith("$y") && modes.includes(id.slice(0, -2) + number)
        ? state === wrongState
        : null,
    reset: modes.map((mode) => `\x1b[${mode}${final}`).join(""),
  };
}

const ALTERNATE_SCREEN: EmulatorMode = {
  name: "the alternate screen",
  affects: "screen",
  symptom: "the alternate screen is on, which has no scrollback",
  ...decModes(["?47", "?1047", "?1049"]),
  // On the main screen, leaving alone would jump to an old saved cursor.
  reset: "\x1b[?1049h\x1b[?1049l",
};

const KITTY_KEYS: EmulatorMode = {
  name: "kitty's key encoding",
  affects: "input",
  symptom: "kitty's key encoding is on, so keys such as Ctrl-C type sequences",
  query: "\x1b[?u",
  read: ({ id, params: [flags] }) => id === "?u" ? flags !== 0 : null,
  // A terminal without the protocol may take these for "restore the cursor".
  reset: "\x1b7\x1b[<99u\x1b[=0u\x1b8",
};

const ORIGIN: EmulatorMode = {
  name: "origin mode",
  affects: "screen",
  symptom: "origin mode is on, which keeps the cursor in the scroll region",
  ...decModes(["?6"]),
};

const MODES: readonly EmulatorMode[] = [
  {
    name: "mouse reports",
    affects: "input",
    symptom: "mouse reports are on, so the mouse types sequences",
    ...decModes(["?9", "?1000", "?1002", "?1003"]),
  },
  {
    name: "focus reports",
    affects: "input",
    symptom: "focus reports are on, so switching windows types ^[[I and ^[[O",
    ...decModes(["?1004"]),
  },
  {
    name: "bracketed paste",
    affects: "input",
    symptom: "bracketed paste is on, so a paste starts with ^[[200~",
    ...decModes(["?2004"]),
  },
  KITTY_KEYS,
  {
    name: "xterm's key encoding",
    affects: "input",
    symptom: "modifyOtherKeys is on, so keys such as Ctrl-C type sequences",
    query: "\x1b[?4m",
    read: ({ id, params: [group, level = 0] }) =>
      id === ">m" && group === 4 ? level >= 2 : null,
    reset: "\x1b[>4m",
  },
  ALTERNATE_SCREEN,
  {
    name: "a hidden cursor",
    affects: "screen",
    symptom: "the cursor is hidden",
    ...decModes(["?25"], "on"),
  },
  {
    name: "line wrapping",
    affects: "screen",
    symptom: "wrapping is off, so long lines are cut",
    ...decModes(["?7"], "on"),
  },
  {
    name: "insert mode",
    affects: "screen",
    symptom: "insert mode is on, so text pushes other text aside",
    ...decModes(["4"]),
  },
  ORIGIN,
];

const [SAVE, RESTORE, WHERE] = ["\x1b7", "\x1b8", "\x1b[6n"];
const ASCII = "\x1b(B\x0f";
const WHOLE_SCREEN = "\x1b[r";

/** These are reset too, but are not queried or are not faults by themselves. */
const OTHER_RESETS = [
  decModes(["?1005", "?1006", "?1015", "?1016"]).reset, // mouse encodings
  decModes(["?2031", "?2048"]).reset, // colour scheme and size reports
  decModes(["?1"]).reset + "\x1b>", // application cursor keys and keypad
  decModes(["?69", "?2026", "20"]).reset, // side margins, held drawing, NL as CR NL
  "\x1b[m", // the text's style
].join("");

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
const TIMEOUT_MS = 1000;

/**
 * Queries the emulator, and leaves it as it was. Resolves to null if it does not
 * answer, or if keys were typed ahead: they would be lost in reading the answer.
 */
export function queryEmulator(): Promise<EmulatorFacts | null> {
  return withRawTerminal(query);
}

/**
 * Resets the emulator's modes without erasing the screen or the scrollback.
 * `before` is what it last reported, if anything.
 */
export async function resetEmulator(
  before: EmulatorFacts | null,
): Promise<void> {
  await withRawTerminal(async (fd) => {
    const mayBeAlternate = !before ||
      [...before.leftOn, ...before.unreported].includes(ALTERNATE_SCREEN);
    // Each screen has its own key encoding, and the main one restores modes.
    if (mayBeAlternate) send(fd, KITTY_KEYS.reset + ALTERNATE_SCREEN.reset);
    const now = before && await query(fd);
    // A new line at the bottom is the one place that is sure to be empty.
    const moveCursor = now && !isCursorMisplaced(now)
      ? `\x1b[${now.cursor.row};${now.cursor.column}H`
      : "\x1b[9999H\n";
    const resets = MODES.filter((mode) => mode !== ALTERNATE_SCREEN)
      .map(({ reset }) => reset).join("");
    send(fd, resets + OTHER_RESETS + ASCII + WHOLE_SCREEN + moveCursor);
  });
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

async function query(fd: number): Promise<EmulatorFacts | null> {
  if (posix.readableBytes(fd) > 0 || !send(fd, QUERY)) return null;
  const answers = await readAnswers(fd);
  const [cursor, corner, top, bottom] = answers.filter(({ id }) => id === "R")
    .map(({ params: [row = 0, column = 0] }) => ({ row, column }));
  if (!cursor || !corner || !top || !bottom) return null;
  const { row: rows, column: columns } = corner;
  // An emulator that ignored the move would report the cursor's old place.
  if (columns < 2 || columns >= 9999 || rows < 1 || rows >= 9999) return null;
  const says = (mode: EmulatorMode): (boolean | null)[] =>
    answers.map(mode.read);
  const leftOn = MODES.filter((mode) => says(mode).includes(true));
  // xterm.js does not restore origin mode with the cursor.
  if (leftOn.includes(ORIGIN)) send(fd, `\x1b[?6h${RESTORE}`);
  return {
    size: { columns, rows },
    cursor,
    region: top.row > 1 || bottom.row < rows
      ? { top: top.row, bottom: bottom.row }
      : null,
    leftOn,
    unreported: MODES.filter((mode) => says(mode).every((on) => on === null)),
  };
}

/** Reads byte by byte, so that keys typed after the last answer stay unread. */
async function readAnswers(fd: number): Promise<Sequence[]> {
  const scanner = new Scanner();
  const byte = new Uint8Array(1);
  const end = performance.now() + TIMEOUT_MS;
  const answers: Sequence[] = [];
  let positions = 0;
  while (positions < POSITIONS && performance.now() < end) {
    if (!attempt(() => posix.read(fd, byte))) {
      await delay(2);
      continue;
    }
    for (const token of scanner.scan(String.fromCharCode(byte[0]!))) {
      if (typeof token === "string" || token.kind !== "csi") continue;
      answers.push(token);
      if (token.id === "R") positions++;
    }
  }
  return answers;
}

function send(fd: number, text: string): boolean {
  return attempt(() => posix.write(fd, encode(text))) === text.length;
}

/**
 * Calls `use` with the controlling terminal in raw mode, so that no broken mode
 * alters a sequence, no answer is echoed and no key sends a signal.
 */
async function withRawTerminal<T>(
  use: (fd: number) => Promise<T>,
): Promise<T | null> {
  const { O_CLOEXEC, O_NONBLOCK, O_RDWR, TCSANOW } = posix;
  const flags = O_RDWR | O_NONBLOCK | O_CLOEXEC;
  const fd = attempt(() => posix.open("/dev/tty", flags));
  if (fd === null) return null;
  const saved = posix.tcgetattr(fd);
  try {
    posix.tcsetattr(fd, TCSANOW, RAW);
    return await use(fd);
  } finally {
    attempt(() => posix.tcsetattr(fd, TCSANOW, saved));
    posix.close(fd);
  }
}
