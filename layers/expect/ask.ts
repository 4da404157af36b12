import { attempt } from "../../internal/attempt.ts";

/** Gives what `question` learns of a pty, or null if that is closed or refuses. */
export function ask<T>(question: () => T): T | null {
  try {
    return attempt(question);
  } catch (error) {
    if (error instanceof Deno.errors.BadResource) return null;
    throw error;
  }
}
