import { ErrnoError, type ErrnoErrorOptions } from "../libc/errno.ts";
import { errno } from "../libc/load.ts";
import { Listeners } from "../../internal/listeners.ts";

/** A call that was made, as {@linkcode observe} reports it. */
export interface Call {
  /** The C function, such as `"grantpt"`. */
  readonly name: string;
  /** Its arguments. A struct is shown as an object, an ioctl request by name. */
  readonly args: readonly unknown[];
  /** What it gave, if it succeeded. */
  readonly result?: unknown;
  /** The error's number, if it failed. */
  readonly errno?: number;
  /** The error that was thrown, if it failed. */
  readonly error?: ErrnoError;
}

const observers = new Listeners<Call>();
let reporting = false;

/**
 * Calls `observer` straight after each call of the `posix` functions, whoever
 * makes it, until the result is disposed of.
 *
 * Calls that an observer makes are not reported, nor are the reads, writes and
 * polls behind the streams of a `Pty`.
 *
 * ```ts
 * import { posix, Pty } from "@ptyscope/pty";
 *
 * using _ = posix.observe(({ name, result }) => console.log(name, result));
 * Pty.open().close();
 * ```
 */
export function observe(observer: (call: Call) => void): Disposable {
  return observers.add(observer);
}

/** Reports a call that succeeded, and gives its result. */
export function succeeded<T>(
  name: string,
  args: readonly unknown[],
  result: T,
): T {
  if (observers.size > 0) report({ name, args, result });
  return result;
}

/** Reports a call that failed, and gives the error to throw. */
export function failed(
  name: string,
  args: readonly unknown[],
  options: ErrnoErrorOptions & { errno: number },
): ErrnoError {
  const error = new ErrnoError(name, options.errno, options);
  if (observers.size > 0) report({ name, args, errno: error.errno, error });
  return error;
}

/** How {@linkcode checked} presents a call. */
export interface Check<T> extends ErrnoErrorOptions {
  /** The arguments, for observers. */
  args: readonly unknown[];
  /** Makes the call, which gives -1 and sets `errno` if it fails. */
  call(): number;
  /** Builds the result, if it is not the number that the call gave. */
  result?(): T;
}

/** Makes a call that follows the -1 convention, reports it, and throws if it fails. */
export function checked<T = number>(name: string, check: Check<T>): T {
  const value = check.call();
  // Nothing may allocate before this: a garbage collection can change errno.
  const number = errno();
  if (value === -1) throw failed(name, check.args, { ...check, errno: number });
  const result = check.result ? check.result() : value as T;
  return succeeded(name, check.args, result);
}

function report(call: Call): void {
  if (reporting) return;
  reporting = true;
  observers.emit(call);
  reporting = false;
}
