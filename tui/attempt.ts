import { ErrnoError } from "../mod.ts";

/** Gives what `call` gives, or null if libc refuses. */
export function attempt<T>(call: () => T): T | null {
  try {
    return call();
  } catch (error) {
    if (error instanceof ErrnoError) return null;
    throw error;
  }
}

/** Gives the name of the error that `call` fails with, or `"success"`. */
export function outcomeOf(call: () => unknown): string {
  try {
    call();
    return "success";
  } catch (error) {
    if (error instanceof ErrnoError) return error.code;
    throw error;
  }
}
