import {
  callback,
  flag,
  INT_MAX,
  integer,
  mistyped,
  record,
} from "../../internal/validate.ts";
import { type ThemeOption, validTheme } from "../emulator/theme.ts";

/** Options for {@linkcode drive}. Lengths are in UTF-16 code units, like a string's. */
export interface DriveOptions {
  /**
   * The time limit of each wait, in milliseconds, or `Infinity`.
   *
   * @default {10000}
   */
  timeout?: number;
  /**
   * The maximum length of unmatched output. Beyond it, the oldest output is dropped
   * during a wait or a send, and the child is blocked at other times.
   *
   * @default {2 ** 24}
   */
  maxBuffer?: number;
  /**
   * The longest match of a regular expression that is sure to be found. Each chunk
   * of output is searched together with this much of the output before it.
   *
   * @default {2 ** 16}
   */
  maxMatch?: number;
  /**
   * The number of rows to keep after they scroll off the screen.
   *
   * @default {1000}
   */
  scrollback?: number;
  /**
   * The colours that are reported to a program that asks, and that `svg` uses.
   *
   * @default {"dark"}
   */
  theme?: ThemeOption;
  /**
   * Whether an emoji sequence, such as a family, fills two columns, as Ink and many
   * other libraries assume. Otherwise its characters' widths add up.
   *
   * @default {false}
   */
  graphemes?: boolean;
  /**
   * A stream that receives an asciicast recording of the output, such as a file's
   * `writable`. Input is not recorded. The stream is closed when the child exits,
   * and disposing of the driver waits for that, and rejects if a write failed.
   */
  record?: WritableStream<Uint8Array>;
  /**
   * Called with each chunk of output as it is read, escape sequences included. If
   * it throws, reading stops and waits reject with that error.
   */
  onOutput?: (text: string) => void;
}

/** {@linkcode DriveOptions} with the defaults filled in. */
export type DriveSettings =
  & DriveOptions
  & Required<Omit<DriveOptions, "record" | "onOutput">>;

/** How much output is kept, and how much is searched at once. */
export type BufferLimits = Pick<DriveSettings, "maxBuffer" | "maxMatch">;

/** Options for one wait. */
export interface WaitOptions {
  /** The time limit, in milliseconds, or `Infinity`. Defaults to the driver's. */
  timeout?: number;
  /** Rejects the wait with the signal's reason. The child keeps running. */
  signal?: AbortSignal;
}

/** Options for {@linkcode Driver.expect}. */
export interface ExpectOptions extends WaitOptions {
  /**
   * Whether to match and return the output without its escape sequences. A cursor
   * movement that separates words becomes spaces.
   *
   * @default {false}
   */
  plain?: boolean;
}

/** Options for {@linkcode Driver.waitForScreen}. */
export interface ScreenWaitOptions extends WaitOptions {
  /**
   * Whether to wait until the pattern is not on the screen.
   *
   * @default {false}
   */
  gone?: boolean;
}

/** Options for {@linkcode Driver.waitForIdle}. */
export interface IdleOptions extends WaitOptions {
  /**
   * How long the screen must stay the same, in milliseconds.
   *
   * @default {200}
   */
  quiet?: number;
}

/** The range of a length: well within the longest string that V8 can make. */
const LENGTHS = [1, 2 ** 26] as const;

/** Fills in the defaults. Throws for an invalid value. */
export function validDriveOptions(options: DriveOptions): DriveSettings {
  const {
    timeout = 10_000,
    maxBuffer = 2 ** 24,
    maxMatch = 2 ** 16,
    scrollback = 1000,
    theme,
    graphemes = false,
    record: stream,
    onOutput,
  } = record("options", options);
  const writable = stream instanceof WritableStream && !stream.locked;
  if (stream !== undefined && !writable) {
    throw mistyped("record", "a WritableStream that is not locked", stream);
  }
  if (onOutput !== undefined) callback("onOutput", onOutput);
  return {
    timeout: validTimeout(timeout),
    maxBuffer: integer("maxBuffer", maxBuffer, LENGTHS),
    maxMatch: integer("maxMatch", maxMatch, LENGTHS),
    scrollback: integer("scrollback", scrollback, [0, 1e6]),
    theme: validTheme(theme),
    graphemes: flag("graphemes", graphemes),
    record: stream,
    onOutput,
  };
}

/** Fills in the timeout. Throws for an invalid value. */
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
