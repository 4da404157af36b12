/**
 * node-pty's Unix API, so that code written for it runs on Deno with one
 * import changed. It needs `--allow-ffi` alone.
 *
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
import { launch } from "./launch.ts";
import { settingsOf } from "./options.ts";
import { PairTerminal } from "./pair.ts";
import type {
  IOpenTerminal,
  IPtyForkOptions,
  IPtyOpenOptions,
  ITerminal,
  IWindowsPtyForkOptions,
} from "./types.ts";

export type * from "./types.ts";

/**
 * Runs `file` on a new pty. As in node-pty, a program or `cwd` that is missing
 * does not throw: the child prints the reason and exits with code 1.
 *
 * @throws {TypeError} If `args` is a string, which only Windows allows.
 * @throws {ErrnoError} EPERM for a `uid` or `gid` that this process cannot take.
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
  const settings = settingsOf(file || "sh", options ?? {});
  const child = launch(settings, args || [], options ?? {});
  return new ChildTerminal(child, settings);
}

/** An older name of {@linkcode spawn}. */
export const fork: typeof spawn = spawn;

/** An older name of {@linkcode spawn}. */
export const createTerminal: typeof spawn = spawn;

/**
 * Opens a pair with no child. Both ends are read from the start, and keep Deno
 * alive until either is destroyed.
 *
 * ```ts
 * import { open } from "@ptyscope/pty/node-pty";
 *
 * const { master, slave } = open();
 * master.write("hello\r");
 * console.log(await new Promise((resolve) => slave.once("data", resolve)));
 * master.destroy();
 * ```
 */
export function open(options?: IPtyOpenOptions): IOpenTerminal {
  return new PairTerminal(settingsOf("deno", options ?? {}));
}

/** The module as one object, for `import pty from`. */
const pty: {
  spawn: typeof spawn;
  fork: typeof fork;
  createTerminal: typeof createTerminal;
  open: typeof open;
} = { spawn, fork, createTerminal, open };
export default pty;
