import { platform } from "../platform/current.ts";
import { integer, record } from "../../internal/validate.ts";

/** The size of a terminal's window. */
export interface WindowSize {
  /** The width in characters, from 0 to 65535. */
  columns: number;
  /** The height in characters, from 0 to 65535. */
  rows: number;
  /** The width in pixels. Absent if unknown. */
  pixelWidth?: number;
  /** The height in pixels. Absent if unknown. */
  pixelHeight?: number;
}

const LAYOUT = platform.structs["struct winsize"];
const MEMBERS = {
  columns: LAYOUT.ws_col,
  rows: LAYOUT.ws_row,
  pixelWidth: LAYOUT.ws_xpixel,
  pixelHeight: LAYOUT.ws_ypixel,
} as const;

/** Allocates a zeroed `struct winsize`. */
export function emptyWinsize(): Uint16Array<ArrayBuffer> {
  return new Uint16Array(LAYOUT.size / 2);
}

/** Converts `size` to a `struct winsize`. Throws for a bad member or value. */
export function encodeWinsize(size: WindowSize): Uint16Array<ArrayBuffer> {
  for (const key of Object.keys(record("size", size))) {
    if (Object.hasOwn(MEMBERS, key)) continue;
    throw new TypeError(
      `Cannot use size.${key}: a size has ${Object.keys(MEMBERS).join(", ")}`,
    );
  }
  const { columns, rows, pixelWidth = 0, pixelHeight = 0 } = size;
  const values = { columns, rows, pixelWidth, pixelHeight };
  const struct = emptyWinsize();
  for (const [key, offset] of Object.entries(MEMBERS)) {
    const value = values[key as keyof WindowSize];
    struct[offset / 2] = integer(`size.${key}`, value, [0, 0xffff]);
  }
  return struct;
}

/** Converts a `struct winsize` to an object. */
export function decodeWinsize(struct: Uint16Array): WindowSize {
  const read = (key: keyof WindowSize): number => struct[MEMBERS[key] / 2]!;
  const size = { columns: read("columns"), rows: read("rows") };
  const pixelWidth = read("pixelWidth");
  const pixelHeight = read("pixelHeight");
  return pixelWidth || pixelHeight
    ? { ...size, pixelWidth, pixelHeight }
    : size;
}
