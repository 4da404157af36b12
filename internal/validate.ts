import { quote } from "./strings.ts";

/** The largest C `int`. */
export const INT_MAX = 0x7fffffff;

/** The error for a value of the wrong kind. */
export function mistyped(
  name: string,
  expected: string,
  value: unknown,
): TypeError {
  return new TypeError(complaint(name, expected, value));
}

/** Gives `value` if it is an integer within `range`, both ends included. */
export function integer(
  name: string,
  value: unknown,
  [min, max]: readonly [number, number] = [-INT_MAX - 1, INT_MAX],
): number {
  if (typeof value !== "number") throw mistyped(name, "a number", value);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(
    complaint(name, `an integer from ${min} to ${max}`, value),
  );
}

/** Gives `value` if it is a string that C would read to its end. */
export function text(name: string, value: unknown): string {
  if (typeof value !== "string") throw mistyped(name, "a string", value);
  if (!value.includes("\0")) return value;
  // The value may be a secret from the environment, so it is not shown.
  throw new TypeError(`Cannot use ${name}: it contains a NUL character`);
}

/** Gives `value` if it is true or false. */
export function flag(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw mistyped(name, "true or false", value);
}

/** Gives `value` if it is a `Uint8Array`. */
export function bytes(name: string, value: unknown): Uint8Array<ArrayBuffer> {
  if (value instanceof Uint8Array) return value as Uint8Array<ArrayBuffer>;
  throw mistyped(name, "a Uint8Array", value);
}

/** Gives `value` if it is an object, and neither null nor an array. */
export function record<T extends object>(name: string, value: T): T {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return value;
  }
  throw mistyped(name, "an object", value);
}

/** Gives `value` if it is one of `choices`. */
export function oneOf<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): T {
  if (choices.includes(value as T)) return value as T;
  throw mistyped(name, choices.map(quote).join(" or "), value);
}

/** Gives `value` if it is a function. */
export function callback<T>(name: string, value: T): T {
  if (typeof value === "function") return value;
  throw mistyped(name, "a function", value);
}

function complaint(name: string, expected: string, value: unknown): string {
  return `Cannot use ${name}: expected ${expected}, got ${show(value)}`;
}

function show(value: unknown): string {
  if (typeof value === "string") return quote(value.slice(0, 80));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}
