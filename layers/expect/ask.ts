import { attempt, unlessClosed } from "../../internal/attempt.ts";

/** Returns the result of a call on a pty, or null if the pty is closed or the call fails. */
export function ask<T>(call: () => T): T | null {
  return unlessClosed(() => attempt(call));
}
