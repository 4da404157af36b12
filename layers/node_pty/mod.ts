/**
 * node-pty's Unix API, so that code written for node-pty runs on Deno with one
 * import changed. It needs only `--allow-ffi`.
 *
 * @example Run a shell
 * ```ts
 * import * as pty from "@ptyscope/pty/node-pty";
 *
 * const shell = pty.spawn("sh", [], { cols: 100, rows: 30 });
 * shell.onData((data) => console.log(data));
 * shell.write("stty size; exit\r");
 * await new Promise((resolve) => shell.onExit(resolve));
 * ```
 *
 * @module
 */

import { ChildTerminal } from "./child.ts";
import { resolveOptions } from "./options.ts";
import { PairTerminal } from "./terminal.ts";
import type {
  IOpenTerminal,
  IPtyForkOptions,
  IPtyOpenOptions,
  ITerminal,
  IWindowsPtyForkOptions,
} from "./types.ts";

export type * from "./types.ts";

/**
 * Runs a program on a new pty.
 *
 * As in node-pty, a missing program or `cwd` does not throw. The child prints
 * the reason and exits with code 1.
 *
 * @example Collect a program's output and exit code
 * ```ts
 * import { spawn } from "@ptyscope/pty/node-pty";
 *
 * const child = spawn("ls", ["/"], { cols: 120 });
 * let output = "";
 * child.onData((data) => output += data);
 * const { exitCode } = await new Promise<{ exitCode: number }>(child.onExit);
 * console.log(exitCode, output);
 * ```
 *
 * @param file The program's path, or a name to find in `PATH`. The default is
 * `sh`.
 * @param args The arguments, without the program's name.
 * @returns The running child and its terminal. Output flows from the next turn
 * of the event loop, so add listeners before then.
 * @throws {TypeError} If `args` is a string, which node-pty allows only on
 * Windows.
 * @throws {ErrnoError} EPERM if this process may not switch to `uid` or `gid`.
 */
export function spawn(
  file?: string,
  args?: string[] | string,
  options?: IPtyForkOptions | IWindowsPtyForkOptions,
): ITerminal {
  if (typeof args === "string") {
    throw new TypeError(
      "Cannot spawn: args as a string is not supported on unix.",
    );
  }
  const settings = resolveOptions(file || "sh", options ?? {});
  return new ChildTerminal(settings, args || [], options ?? {});
}

/** An older name for {@linkcode spawn}. */
export const fork: typeof spawn = spawn;

/** An older name for {@linkcode spawn}. */
export const createTerminal: typeof spawn = spawn;

/**
 * Opens a pty with no child. Both ends are read immediately, and keep Deno
 * running until either is destroyed.
 *
 * @example Type at the master, and read from the slave
 * ```ts
 * import { open } from "@ptyscope/pty/node-pty";
 *
 * const { master, slave } = open();
 * master.write("hello\r");
 * console.log(await new Promise((resolve) => slave.once("data", resolve)));
 * master.destroy();
 * ```
 *
 * @returns A terminal with both ends as Node streams.
 */
export function open(options?: IPtyOpenOptions): IOpenTerminal {
  return new PairTerminal(resolveOptions("deno", options ?? {}));
}

/** The module as one object, for `import pty from`. */
const pty: {
  spawn: typeof spawn;
  fork: typeof fork;
  createTerminal: typeof createTerminal;
  open: typeof open;
} = { spawn, fork, createTerminal, open };
export default pty;
