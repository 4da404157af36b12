/**
 * Readings of terminals that this process did not open: a tmux pane, an ssh
 * login, an editor's panel. `ptyscope ls`, `doctor` and `watch` are built on it.
 *
 * A slave is opened for a moment, with the user's own permissions, and is never
 * read from or written to. It needs `--allow-all`, which Deno demands for `/dev`
 * and `/proc`.
 *
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 * import { Tty } from "@ptyscope/pty/terminals";
 *
 * await using child = spawn("cat");
 * const { processes, slave } = new Tty(child.pty.name).read()!;
 * console.log(processes[0]?.name, slave?.termios.ECHO); // cat true
 * ```
 *
 * @module
 */

import { terminalTable } from "../../ffi/terminals/current.ts";
import type { ProcessTraits, PtyUsage } from "../../ffi/terminals/types.ts";
import { integer } from "../../internal/validate.ts";
import { findHolds } from "./census.ts";
import { readProcess } from "./state.ts";
import type { PtyHolder } from "./types.ts";

export type { ProcessInfo, ProcessState } from "../../ffi/processes/types.ts";
export type { Wait } from "../../ffi/processes/waiting.ts";
export type {
  Termios,
  TermiosCharacters,
  TermiosFlags,
} from "../../ffi/structs/termios_types.ts";
export type { WindowSize } from "../../ffi/structs/winsize.ts";
export type { ProcessTraits, PtyUsage } from "../../ffi/terminals/types.ts";
export { ownTerminal } from "./names.ts";
export { listTerminals, Tty } from "./tty.ts";
export type * from "./types.ts";

/** More about a process that uses a terminal, which takes longer to read. */
export function processTraits(pid: number): ProcessTraits {
  return terminalTable().traits(integer("pid", pid));
}

/** Each limit on the number of ptys that can be read. Empty on macOS. */
export function ptyUsage(): PtyUsage[] {
  return terminalTable().usage();
}

/** Who is seen to hold masters, most first. No terminal is opened to find out. */
export function ptyHolders(): PtyHolder[] {
  const pids = [...findHolds().values()].flatMap((holds) => [
    ...new Set(holds.filter(({ end }) => end === "master").map((h) => h.pid)),
  ]);
  return [...Map.groupBy(pids, (pid) => pid)].flatMap(([pid, { length }]) => {
    const process = readProcess(pid);
    return process ? [{ ...process, masters: length }] : [];
  }).sort((a, b) => b.masters - a.masters);
}
