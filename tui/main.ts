/**
 * The `ptyscope` command: an inspector that shows a real pty's insides live,
 * with lessons, a probe, a relay and a player. Run it with `--help`.
 *
 * @module
 */

import { runCommandLine } from "./cli.ts";
import { reportFailure } from "./screen/failure.ts";
import { exit, prepareSignals } from "./session/signals.ts";

/** Runs the command with the arguments `args`, and gives its exit code. */
export function main(args: readonly string[] = Deno.args): Promise<number> {
  return runCommandLine(args).catch(reportFailure);
}

if (import.meta.main) {
  prepareSignals();
  exit(await main());
}
