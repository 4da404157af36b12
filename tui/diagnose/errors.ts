import { printable } from "../../internal/printable.ts";
import { printLines } from "./print.ts";

const KILLED_BY_SIGPIPE = 128 + 13;

/**
 * Gives the exit code that `command` gives. Every failure is reported with the
 * code 2, since the doctor's 1 means that it found something.
 */
export async function examining(
  command: () => number | Promise<number>,
): Promise<number> {
  try {
    return await command();
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    if (error instanceof Deno.errors.BrokenPipe) return KILLED_BY_SIGPIPE;
    const message = error instanceof Deno.errors.NotCapable
      ? "Cannot examine terminals: run again with -A, " +
        "which Deno demands for /dev and /proc"
      : error.message;
    printLines([`ptyscope: ${printable(message)}`], 2);
    return 2;
  }
}
