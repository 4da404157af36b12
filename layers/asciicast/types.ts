/** The size of a recorded terminal. A pty's `WindowSize` can be used as one. */
export interface AsciicastSize {
  /** The width in characters, from 0 to 65535. */
  columns: number;
  /** The height in characters, from 0 to 65535. */
  rows: number;
}

/** The colours of a recorded terminal, each as `#rrggbb`. */
export interface AsciicastTheme {
  /** The default text colour. */
  fg: string;
  /** The default background colour. */
  bg: string;
  /** 8 or 16 colours, joined by `:`. */
  palette: string;
}

/** A recording's metadata, in the same shape for every version of the format. */
export interface AsciicastHeader {
  /** The version of the format. */
  version: 1 | 2 | 3;
  /** The terminal's size at the start. */
  size: AsciicastSize;
  /** The terminal's type, as in `TERM`. Versions 1 and 2 store it in `env`. */
  term?: string;
  /** The terminal's colours. */
  theme?: AsciicastTheme;
  /** The start of the recording, in whole seconds since 1970. */
  timestamp?: number;
  /** The maximum pause in seconds. A player shortens longer pauses to this. */
  idleTimeLimit?: number;
  /** The command line that was recorded. */
  command?: string;
  /** The recording's title. */
  title?: string;
  /** The recorded environment variables, usually only `SHELL`. */
  env?: Record<string, string>;
  /** The recording's tags. Only version 3 stores them. */
  tags?: string[];
}

/**
 * An event in a recording. In every version, `time` is in seconds since the
 * start. If a signal killed the program, the exit `code` is 128 plus the
 * signal's number.
 */
export type AsciicastEvent =
  | { time: number; type: "output" | "input"; data: string }
  | { time: number; type: "marker"; label: string }
  | { time: number; type: "resize"; size: AsciicastSize }
  | { time: number; type: "exit"; code: number };

/** Returns whether a terminal can have `size`. */
export function isSize(
  size: { columns?: unknown; rows?: unknown } | undefined,
): size is AsciicastSize {
  return [size?.columns, size?.rows].every((n) =>
    Number.isInteger(n) && (n as number) >= 0 && (n as number) <= 0xffff
  );
}

/** Returns whether `value` is a finite, non-negative number. */
export function isSeconds(value: unknown): value is number {
  return Number.isFinite(value) && (value as number) >= 0;
}

/** Rounds to the microsecond, which hides floating-point error in sums. */
export function roundTime(seconds: number): number {
  return Number(seconds.toFixed(6));
}
