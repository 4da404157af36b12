import { validPairOptions } from "../ffi/calls/pair.ts";
import { Master } from "./master.ts";
import { planChild, type SpawnOptions } from "./options.ts";
import { Pty, PtyProcess } from "./pty.ts";

/**
 * Runs a program on a new pty.
 *
 * The window size and modes are set before the program starts. It leads a new
 * session, with the pty as its controlling terminal and as its stdin, stdout and
 * stderr. It inherits no other file descriptor, and no ignored or blocked signal.
 *
 * @example Run a program to its end
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("tty");
 * const { code, output } = await child.output();
 * console.log(code, new TextDecoder().decode(output)); // 0 /dev/pts/4
 * ```
 *
 * @example Remove a variable, and set a time limit
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("sleep", {
 *   args: ["60"],
 *   env: { CI: undefined },
 *   timeout: 100,
 * });
 * console.log((await child.output()).signal); // "SIGHUP"
 * ```
 *
 * @param command A name to look up in `PATH`, a path, or a `file:` URL, as for
 * `Deno.Command`. No shell interprets it.
 * @param options The program's arguments and environment, and the pty's settings.
 * @returns The running child. Dispose of it to end it and close its pty.
 * @throws {ErrnoError} ENOENT or EACCES for a bad program or `cwd`, which the
 * error's `path` names. EMFILE or ENOSPC when out of file descriptors or ptys.
 * @throws {TypeError | RangeError} For an invalid option.
 * @throws {Deno.errors.NotCapable} Without `--allow-ffi`, or if `--deny-run`
 * covers the program.
 */
export function spawn(
  command: string | URL,
  options: SpawnOptions = {},
): PtyProcess {
  const settings = validPairOptions(options);
  const plan = planChild(command, options, { singleUse: true });
  const master = Master.open(settings);
  try {
    return new PtyProcess(new Pty(master), master, plan);
  } catch (error) {
    master.close();
    throw error;
  }
}
