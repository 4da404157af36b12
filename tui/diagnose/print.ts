import { attempt } from "../../internal/attempt.ts";
import { encode } from "../../internal/strings.ts";
import { posix } from "../../mod.ts";

/** Prints `lines` so that each starts at the margin, on a broken terminal too. */
export function printLines(lines: readonly string[], fd: 1 | 2 = 1): void {
  const modes = attempt(() => posix.tcgetattr(fd));
  const stream = fd === 1 ? Deno.stdout : Deno.stderr;
  const end = modes === null || modes.OPOST && modes.ONLCR ? "\n" : "\r\n";
  // Unlike console.log, this throws once no one reads the pipe.
  let rest: Uint8Array = encode(lines.map((line) => line + end).join(""));
  while (rest.length > 0) rest = rest.subarray(stream.writeSync(rest));
}

/** Prints `value` as JSON in ASCII, which leaves a terminal nothing to act on. */
export function printJson(value: unknown): void {
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const json = JSON.stringify(value, null, 2).replace(/[^\n -~]/g, escape);
  printLines(json.split("\n"));
}
