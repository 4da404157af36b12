/**
 * node-pty's typed Unix API, so that code written for it runs on Deno with one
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

import { UnixTerminal } from "./terminal.ts";
import type { IPty, IPtyForkOptions, IWindowsPtyForkOptions } from "./types.ts";

export type * from "./types.ts";

/**
 * Runs `file` on a new pty. As in node-pty, a program or `cwd` that is missing
 * does not throw: the child prints the reason and exits with code 1.
 *
 * @throws {TypeError} If `args` is a string, which only Windows allows.
 * @throws {Deno.errors.NotSupported} For another user's `uid` or `gid`.
 */
export function spawn(
  file?: string,
  args?: string[] | string,
  options?: IPtyForkOptions | IWindowsPtyForkOptions,
): IPty {
  if (typeof args === "string") {
    throw new TypeError(
      "Cannot spawn: args as a string is not supported on unix.",
    );
  }
  return new UnixTerminal(
    { file: file || "sh", args: args || [] },
    options ?? {},
  );
}

/** The module as one object, for `import pty from`. */
const pty: { spawn: typeof spawn } = { spawn };
export default pty;
