import { ErrnoError } from "../../mod.ts";
import { messageOf } from "../../internal/attempt.ts";
import { printable } from "../../internal/printable.ts";

/** A mistake on the command line. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

/** Prints `message` on stderr as one line. */
export function warn(message: string): void {
  console.error("ptyscope: %s", printable(message));
}

/** Prints `error` as one line, and returns the exit code that a shell would use. */
export function reportFailure(error: unknown): number {
  warn(messageOf(error));
  if (error instanceof UsageError) return 2;
  if (error instanceof ErrnoError && error.syscall === "posix_spawn") {
    return error.code === "ENOENT" ? 127 : 126;
  }
  return 1;
}

/** Returns why a file operation failed, without the number and path that Deno adds. */
export function reasonOf(error: unknown): string {
  return messageOf(error).replace(/ \(os error \d+\).*/s, "")
    .replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}
