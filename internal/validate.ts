// Argument checks. Each returns the value, or throws an error that names it.

import { encode, quote } from "./strings.ts";

/** The largest C `int`. */
export const INT_MAX = 0x7fffffff;

/** Creates the error for a value of the wrong type. */
export function mistyped(
  name: string,
  expected: string,
  value: unknown,
): TypeError {
  return new TypeError(mismatch(name, expected, value));
}

/** Returns `value` if it is an integer within `range`, both ends included. */
export function integer(
  name: string,
  value: unknown,
  [min, max]: readonly [number, number] = [-INT_MAX - 1, INT_MAX],
): number {
  if (typeof value !== "number") throw mistyped(name, "a number", value);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(
    mismatch(name, `an integer from ${min} to ${max}`, value),
  );
}

/** Returns `value` if it is a string with no NUL, which would end it in C. */
export function text(name: string, value: unknown): string {
  if (typeof value !== "string") throw mistyped(name, "a string", value);
  if (!value.includes("\0")) return value;
  // The value may be a secret from the environment, so it is not shown.
  throw new TypeError(`Cannot use ${name}: it contains a NUL character`);
}

/** Returns `value` if it is true or false. */
export function flag(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw mistyped(name, "true or false", value);
}

/** Returns `value` if it is a `Uint8Array`. */
export function bytes(name: string, value: unknown): Uint8Array<ArrayBuffer> {
  if (value instanceof Uint8Array) return value as Uint8Array<ArrayBuffer>;
  throw mistyped(name, "a Uint8Array", value);
}

/** Returns `data` as bytes. A string is encoded as UTF-8; bytes are not copied. */
export function toBytes(data: Uint8Array | string): Uint8Array<ArrayBuffer> {
  if (typeof data === "string") return encode(data);
  if (data instanceof Uint8Array) return data as Uint8Array<ArrayBuffer>;
  throw mistyped("data", "a string or a Uint8Array", data);
}

/** Returns `value` if it is an object, and neither null nor an array. */
export function record<T extends object>(name: string, value: T): T {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return value;
  }
  throw mistyped(name, "an object", value);
}

/** Returns `value` if it is one of `choices`. */
export function oneOf<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  throw mistyped(name, choices.map(quote).join(" or "), value);
}

/** Returns `value` if it is a function. */
export function callback<T>(name: string, value: T): T {
  if (typeof value === "function") return value;
  throw mistyped(name, "a function", value);
}

function mismatch(name: string, expected: string, value: unknown): string {
  return `Cannot use ${name}: expected ${expected}, got ${show(value)}`;
}

function show(value: unknown): string {
  if (typeof value === "string") return quote(value.slice(0, 80));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}
