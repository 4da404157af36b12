import { attempt } from "../../internal/attempt.ts";
import { printable } from "../../internal/printable.ts";
import { encode } from "../../internal/strings.ts";
import { posix } from "../../mod.ts";

const KILLED_BY_SIGPIPE = 128 + 13;

/** Prints `lines` so that each starts at the margin, even on a broken terminal. */
export function printLines(lines: readonly string[], fd: 1 | 2 = 1): void {
  const modes = attempt(() => posix.tcgetattr(fd));
  const stream = fd === 1 ? Deno.stdout : Deno.stderr;
  const end = modes === null || modes.OPOST && modes.ONLCR ? "\n" : "\r\n";
  // Unlike console.log, this throws when the pipe's reader has gone.
  let rest: Uint8Array = encode(lines.map((line) => line + end).join(""));
  while (rest.length > 0) rest = rest.subarray(stream.writeSync(rest));
}

/** Prints `value` as JSON in ASCII, so that a terminal acts on none of it. */
export function printJson(value: unknown): void {
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const json = JSON.stringify(value, null, 2).replace(/[^\n -~]/g, escape);
  printLines(json.split("\n"));
}

/**
 * Runs `command` and resolves to its exit code. An error is printed and becomes
 * code 2, because the doctor's code 1 means that it found something.
 */
export async function withExitCode(
  command: () => number | Promise<number>,
): Promise<number> {
  try {
    return await command();
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    if (error instanceof Deno.errors.BrokenPipe) return KILLED_BY_SIGPIPE;
    const message = error instanceof Deno.errors.NotCapable
      ? "Cannot examine terminals: run again with -A, " +
        "which Deno requires for /dev and /proc"
      : error.message;
    printLines([`ptyscope: ${printable(message)}`], 2);
    return 2;
  }
}
