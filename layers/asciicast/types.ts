/** The size of a recorded terminal. A `WindowSize` is one. */
export interface AsciicastSize {
  /** Its width in characters, 0 to 65535. */
  columns: number;
  /** Its height in characters, 0 to 65535. */
  rows: number;
}

/** The colours of a recorded terminal, each as `#rrggbb`. */
export interface AsciicastTheme {
  /** The colour of text. */
  fg: string;
  /** The colour behind it. */
  bg: string;
  /** 8 or 16 colours, joined by `:`. */
  palette: string;
}

/** What a recording says of itself, in the same shape for every version. */
export interface AsciicastHeader {
  /** The version of the format. */
  version: 1 | 2 | 3;
  /** The terminal's size at the start. */
  size: AsciicastSize;
  /** The terminal's type, as in `TERM`. Versions 1 and 2 keep it in `env`. */
  term?: string;
  /** The terminal's colours. */
  theme?: AsciicastTheme;
  /** When it was recorded, in whole seconds since 1970. */
  timestamp?: number;
  /** The longest pause that a player should keep, in seconds. */
  idleTimeLimit?: number;
  /** The command line that was recorded. */
  command?: string;
  /** Its title. */
  title?: string;
  /** The environment variables that were kept, usually `SHELL`. */
  env?: Record<string, string>;
  /** Its tags. They are written in version 3 only. */
  tags?: string[];
}

/**
 * Something that happened `time` seconds after the start, in every version.
 * An exit's `code` is 128 plus the signal if one ended the program.
 */
export type AsciicastEvent =
  | { time: number; type: "output" | "input"; data: string }
  | { time: number; type: "marker"; label: string }
  | { time: number; type: "resize"; size: AsciicastSize }
  | { time: number; type: "exit"; code: number };
