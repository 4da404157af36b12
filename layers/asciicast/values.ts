import type { AsciicastSize } from "./types.ts";

/** Whether `size` is one that a terminal can have. */
export function isSize(
  size: { columns?: unknown; rows?: unknown } | undefined,
): size is AsciicastSize {
  return [size?.columns, size?.rows].every((n) =>
    Number.isInteger(n) && (n as number) >= 0 && (n as number) <= 0xffff
  );
}

/** Whether `value` is a length of time. */
export function isSeconds(value: unknown): value is number {
  return Number.isFinite(value) && (value as number) >= 0;
}
