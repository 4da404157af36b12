import { ErrnoError, type ErrnoErrorOptions } from "../libc/errno.ts";
import { errno } from "../libc/load.ts";
import { Listeners } from "../../internal/listeners.ts";

/** A completed C call, as {@linkcode observe} reports it. */
export interface Call {
  /** The C function's name, such as `"grantpt"`. */
  readonly name: string;
  /** The arguments. A struct appears as an object, and an ioctl request by name. */
  readonly args: readonly unknown[];
  /** The result, if the call succeeded. */
  readonly result?: unknown;
  /** The error number, if the call failed. */
  readonly errno?: number;
  /** The error that was thrown, if the call failed. */
  readonly error?: ErrnoError;
}

const observers = new Listeners<Call>();
let reporting = false;

/**
 * Reports each call of the `posix` functions, including those that the library
 * makes itself.
 *
 * Calls made inside the callback are not reported. Neither are the reads,
 * writes and polls behind the streams of a `Pty`.
 *
 * @example List the calls that open a pty
 * ```ts
 * import { posix, Pty } from "@ptyscope/pty";
 *
 * using _ = posix.observe(({ name, result }) => console.log(name, result));
 * Pty.open().close();
 * ```
 *
 * @param observer Called synchronously after each call.
 * @returns A subscription. Dispose of it to stop observing.
 */
export function observe(observer: (call: Call) => void): Disposable {
  return observers.add(observer);
}

/** Reports a successful call to the observers, and returns its result. */
export function succeeded<T>(
  name: string,
  args: readonly unknown[],
  result: T,
): T {
  if (observers.size > 0) report({ name, args, result });
  return result;
}

/** Reports a failed call to the observers, and returns the error to throw. */
export function failed(
  name: string,
  args: readonly unknown[],
  options: ErrnoErrorOptions & { errno: number },
): ErrnoError {
  const error = new ErrnoError(name, options.errno, options);
  if (observers.size > 0) report({ name, args, errno: error.errno, error });
  return error;
}

/** A call for {@linkcode checked} to make, and how to describe it. */
export interface CheckedCall<T> extends ErrnoErrorOptions {
  /** The arguments, for observers. */
  args: readonly unknown[];
  /** Makes the call, which returns -1 and sets `errno` on failure. */
  call(): number;
  /** Builds the result. The default is the call's return value. */
  result?(): T;
}

/** Makes a call and reports it to the observers. Throws if it returns -1. */
export function checked<T = number>(name: string, spec: CheckedCall<T>): T {
  const value = spec.call();
  // Nothing may allocate before this: a garbage collection can change errno.
  const number = errno();
  if (value === -1) throw failed(name, spec.args, { ...spec, errno: number });
  const result = spec.result ? spec.result() : value as T;
  return succeeded(name, spec.args, result);
}

function report(call: Call): void {
  if (reporting) return;
  reporting = true;
  observers.emit(call);
  reporting = false;
}
