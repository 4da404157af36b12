/**
 * The `ptyscope` command: an inspector that shows a real pty's insides live,
 * with lessons, a probe, a relay and a player. Run it with `--help`.
 *
 * @module
 */

import { runCommandLine } from "./cli.ts";
import { reportFailure } from "./screen/failure.ts";
import { exit, prepareSignals } from "./session/signals.ts";

/**
 * Runs the `ptyscope` command. A failure is reported on stderr, not thrown.
 *
 * @example List this machine's ptys
 * ```ts ignore
 * import { main } from "@ptyscope/pty/inspector";
 *
 * Deno.exitCode = await main(["ls", "--json"]);
 * ```
 *
 * @param args The command line, without the program's name. The default is
 * `Deno.args`.
 * @returns The command's exit code.
 */
export function main(args: readonly string[] = Deno.args): Promise<number> {
  return runCommandLine(args).catch(reportFailure);
}

if (import.meta.main) {
  prepareSignals();
  exit(await main());
}
