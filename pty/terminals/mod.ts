/**
 * Reads the state of terminals that other processes opened, such as a tmux
 * pane, an ssh login or an editor's panel. `ptyscope ls`, `doctor` and `watch`
 * are built on this module. It supports Linux and macOS.
 *
 * It opens a slave briefly, with the user's own permissions, and never reads
 * from it or writes to it. It needs `--allow-all`, which Deno requires for
 * `/dev` and `/proc`.
 *
 * @example Find what runs on a terminal, and whether it echoes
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

import type { ProcessTraits, PtyUsage } from "../../ffi/terminals/types.ts";
import { integer, text } from "../../internal/validate.ts";
import { findOpenEnds, terminalTable } from "./scan.ts";
import { ptyNumber, slavePath } from "./names.ts";
import { readProcess } from "./state.ts";
import type { NamedProcess, ProcessFiles, PtyHolder } from "./types.ts";

export { isOrphanedGroup } from "../../ffi/processes/session.ts";
export type { ProcessInfo, ProcessState } from "../../ffi/processes/types.ts";
export type { Wait } from "../../ffi/processes/waiting.ts";
export type {
  Termios,
  TermiosCharacters,
  TermiosFlags,
} from "../../ffi/structs/termios_types.ts";
export type { WindowSize } from "../../ffi/structs/winsize.ts";
export type {
  FileTarget,
  ProcessTraits,
  PtyUsage,
} from "../../ffi/terminals/types.ts";
export { ownTerminal } from "./names.ts";
export { listTerminals, Tty } from "./tty.ts";
export type * from "./types.ts";

/**
 * Returns a process's executable, locale and treatment of SIGINT. These take
 * longer to read, so {@linkcode TtyProcess} omits them. macOS reports only
 * `traced`.
 */
export function processTraits(pid: number): ProcessTraits {
  return terminalTable().traits(integer("pid", pid));
}

/**
 * Returns what a process has as its stdin, stdout and stderr, and which masters
 * it has open. Another user's files are hidden, except from root.
 */
export function processFiles(pid: number): ProcessFiles {
  const { descriptors, target } = terminalTable();
  const ptys = descriptors(integer("pid", pid));
  const stdio = [0, 1, 2].map((fd) => {
    const pty = ptys.find((pty) => pty.fd === fd);
    return pty?.end === "slave" ? slavePath(pty.index) : target(pid, fd);
  }) as ProcessFiles["stdio"];
  const masters = ptys.filter(({ end }) => end === "master")
    .map(({ index }) => slavePath(index));
  return { stdio, masters: [...new Set(masters)] };
}

/**
 * Returns the processes that have a pty's slave open, including this one, in
 * order of pid. It opens no terminal, but searches every process's files.
 *
 * @param name The slave's path, such as `/dev/pts/4`.
 */
export function slaveHolders(name: string): NamedProcess[] {
  const ends = findOpenEnds().get(ptyNumber(text("name", name))) ?? [];
  const pids = ends.filter(({ end }) => end === "slave").map(({ pid }) => pid);
  return [...new Set(pids)].flatMap((pid) => readProcess(pid) ?? []);
}

/** Returns each limit on the number of ptys, with its usage. Empty on macOS. */
export function ptyUsage(): PtyUsage[] {
  return terminalTable().usage();
}

/**
 * Returns the processes that have masters open, starting with the one that has
 * the most. It opens no terminal. Other users' processes are hidden, except
 * from root.
 */
export function ptyHolders(): PtyHolder[] {
  const pids = [...findOpenEnds().values()].flatMap((ends) => [
    ...new Set(ends.filter(({ end }) => end === "master").map((h) => h.pid)),
  ]);
  return [...Map.groupBy(pids, (pid) => pid)].flatMap(([pid, { length }]) => {
    const process = readProcess(pid);
    return process ? [{ ...process, masters: length }] : [];
  }).sort((a, b) => b.masters - a.masters);
}
