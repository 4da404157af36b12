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

/** `seconds` to the microsecond, which hides the error of adding fractions. */
export function roundTime(seconds: number): number {
  return Number(seconds.toFixed(6));
}

/** Says what a number must be, and that quotes are at fault if they are. */
export function mustBe(
  name: string,
  expected: string,
  ...values: unknown[]
): string {
  const isQuoted = values.some((v) => typeof v === "string" && /^\d/.test(v));
  return `${name} must be ${expected}${isQuoted ? ", without quotes" : ""}`;
}
