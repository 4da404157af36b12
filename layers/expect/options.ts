import { INT_MAX, integer, mistyped, record } from "../../internal/validate.ts";
import { type ThemeOption, validTheme } from "../emulator/theme.ts";

/** Options for `drive`. Lengths are in UTF-16 code units, as a string's is. */
export interface DriveOptions {
  /** How long each wait may take, in ms, or `Infinity`. Defaults to 10000. */
  timeout?: number;
  /**
   * How much unmatched output to keep. Past that, the oldest is dropped during a
   * wait or a send, and the child is held back at other times. Defaults to 2²⁴.
   */
  maxBuffer?: number;
  /**
   * The longest match of a regular expression that is sure to be found. Each
   * piece of output is searched with this much of what came before it. Defaults
   * to 2¹⁶.
   */
  maxMatch?: number;
  /** How many rows to keep that have scrolled off the screen. Defaults to 1000. */
  scrollback?: number;
  /** The colours that a program is told, and `svg` draws. Defaults to `"dark"`. */
  theme?: ThemeOption;
}

/** How much output is kept, and searched at once. */
export type BufferLimits = Required<
  Pick<DriveOptions, "maxBuffer" | "maxMatch">
>;

/** Options for one wait. */
export interface WaitOptions {
  /** How long it may take, in ms, or `Infinity`. Defaults to the driver's. */
  timeout?: number;
  /** Ends the wait with the signal's reason. The child goes on running. */
  signal?: AbortSignal;
}

/** Options for `expect`. */
export interface ExpectOptions extends WaitOptions {
  /** Whether to match, and give, the output without its escape sequences. */
  plain?: boolean;
}

/** Options for `waitForIdle`. */
export interface IdleOptions extends WaitOptions {
  /** How long the screen must stay the same, in ms. Defaults to 200. */
  quiet?: number;
}

/** Well within the longest string that V8 can make. */
const LENGTHS = [1, 2 ** 26] as const;

/** Fills in the defaults. Throws for a value that makes no sense. */
export function validDriveOptions(
  options: DriveOptions,
): Required<DriveOptions> {
  const {
    timeout = 10_000,
    maxBuffer = 2 ** 24,
    maxMatch = 2 ** 16,
    scrollback = 1000,
    theme,
  } = record("options", options);
  return {
    timeout: validTimeout(timeout),
    maxBuffer: integer("maxBuffer", maxBuffer, LENGTHS),
    maxMatch: integer("maxMatch", maxMatch, LENGTHS),
    scrollback: integer("scrollback", scrollback, [0, 1e6]),
    theme: validTheme(theme),
  };
}

/** Fills in the timeout. Throws for a value that makes no sense. */
export function validWaitOptions(
  options: WaitOptions,
  defaultTimeout: number,
): WaitOptions & { timeout: number } {
  const { timeout = defaultTimeout, signal } = record("options", options);
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw mistyped("signal", "an AbortSignal", signal);
  }
  return { timeout: validTimeout(timeout), signal };
}

function validTimeout(timeout: number): number {
  if (timeout === Infinity) return timeout;
  const whole = timeout > 0 && typeof timeout === "number"
    ? Math.ceil(timeout)
    : timeout;
  // setTimeout fires at once for anything longer.
  return integer("timeout", whole, [0, INT_MAX]);
}
