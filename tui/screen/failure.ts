import { ErrnoError } from "../../mod.ts";
import { printable } from "../../internal/printable.ts";

/** A mistake on the command line. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

/** Prints `message` on stderr as one line. */
export function warn(message: string): void {
  console.error("ptyscope: %s", printable(message));
}

/** Prints `error` as one line, and gives the exit code that a shell would. */
export function reportFailure(error: unknown): number {
  warn(error instanceof Error ? error.message : String(error));
  if (error instanceof UsageError) return 2;
  if (error instanceof ErrnoError && error.syscall === "posix_spawn") {
    return error.code === "ENOENT" ? 127 : 126;
  }
  return 1;
}
