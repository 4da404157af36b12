import { numberedEntries, readHead, readLink } from "../calls/files.ts";
import { decode } from "../../internal/strings.ts";
import type { ProcessInfo, ProcessState, ProcessTable } from "./types.ts";

const STATES: Readonly<Record<string, ProcessState>> = {
  R: "running",
  T: "stopped",
  t: "stopped",
  Z: "zombie",
  X: "zombie",
};

/** Processes as /proc describes them. */
export const linux: ProcessTable = {
  pids: () => numberedEntries("/proc") ?? [],

  info(pid) {
    const stat = readStat(pid);
    if (stat === null) return null;
    const { parent, group, name, state } = stat;
    return { pid, parent, group, name, state };
  },

  details(pid) {
    const line = readHead(`/proc/${pid}/cmdline`, 0x20000);
    return {
      argv: line?.length ? decode(line).replace(/\0$/, "").split("\0") : [],
      cwd: readLink(`/proc/${pid}/cwd`),
    };
  },
};

/** What `/proc/<directory>/stat` says of a process or thread, or null. */
export function readStat(
  directory: number | string,
): Omit<ProcessInfo, "pid"> & { terminal: number } | null {
  const stat = readHead(`/proc/${directory}/stat`, 512);
  // The name may hold spaces, newlines and brackets, so the last ) ends it.
  const match = stat && /^\d+ \((.*)\) (\S) (.*)/s.exec(decode(stat));
  if (!match) return null;
  const [parent, group, , terminal] = match[3]!.split(" ", 4).map(Number);
  return {
    parent: parent!,
    group: group!,
    terminal: terminal!,
    name: match[1]!,
    state: STATES[match[2]!] ?? "sleeping",
  };
}
