import { validPairOptions } from "../ffi/calls/pair.ts";
import { Master } from "./master.ts";
import { planChild, type SpawnOptions } from "./options.ts";
import { Pty, PtyProcess } from "./pty.ts";

/**
 * Runs a program on a new pty, whose size and modes are set before it starts.
 *
 * The child leads a new session with the pty as its controlling terminal, has
 * every signal at its default and unblocked, and holds descriptors 0, 1 and 2
 * only. `command` is found as `Deno.Command` finds it.
 *
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("tty");
 * const { code, output } = await child.output();
 * console.log(code, new TextDecoder().decode(output)); // 0 /dev/pts/4
 * ```
 *
 * @throws {ErrnoError} ENOENT or EACCES for a bad program or `cwd`, whose
 * `path` says which; EMFILE or ENOSPC when out of descriptors or ptys.
 * @throws {TypeError | RangeError} For an option that C would misread.
 */
export function spawn(
  command: string | URL,
  options: SpawnOptions = {},
): PtyProcess {
  const settings = validPairOptions(options);
  const plan = planChild(command, options);
  const master = Master.open(settings);
  try {
    return new PtyProcess({ pty: new Pty(master), master, owned: true }, plan);
  } catch (error) {
    master.close();
    throw error;
  }
}
