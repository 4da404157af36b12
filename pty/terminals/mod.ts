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
import { integer, text } from "../../internal/validate.ts";
import { findHolds } from "./census.ts";
import { indexOf, slavePath } from "./names.ts";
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

/** More about a process that uses a terminal, which takes longer to read. */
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
  const holds = findHolds().get(indexOf(text("name", name))) ?? [];
  const pids = holds.filter(({ end }) => end === "slave").map(({ pid }) => pid);
  return [...new Set(pids)].flatMap((pid) => readProcess(pid) ?? []);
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
