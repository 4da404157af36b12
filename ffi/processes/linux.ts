import { numberedEntries, readHead, readLink } from "../calls/files.ts";
import { decode } from "../../internal/strings.ts";
import type { ProcessInfo, ProcessState, ProcessTable } from "./types.ts";

const CAP_SYS_PTRACE = 19n;
const STATES: Readonly<Record<string, ProcessState>> = {
  R: "running",
  T: "stopped",
  t: "stopped",
  Z: "zombie",
  X: "zombie",
};

/** Reads processes from /proc. */
export const linux: ProcessTable = {
  pids: () => numberedEntries("/proc") ?? [],

  info(pid) {
    const stat = readStat(pid);
    if (stat === null) return null;
    const { parent, group, name, state } = stat;
    return { pid, parent, group, name, state };
  },

  details(pid) {
    const line = readProc(`${pid}/cmdline`, 0x20000);
    return {
      argv: line === "" ? [] : line.replace(/\0$/, "").split("\0"),
      cwd: readLink(`/proc/${pid}/cwd`),
    };
  },
};

/** Reads about `limit` bytes of a file in /proc. Returns "" if it is unreadable. */
export function readProc(path: string, limit = 512): string {
  const bytes = readHead(`/proc/${path}`, limit);
  return bytes === null ? "" : decode(bytes);
}

/**
 * Returns whether Yama would refuse to let this process trace `pid`. Reading its
 * `syscall` or `mem` counts as tracing, and the kernel logs each refusal.
 * An exception that `pid` granted with `PR_SET_PTRACER` cannot be seen.
 */
export function yamaRefuses(pid: number): boolean {
  const scope = Number(readProc("sys/kernel/yama/ptrace_scope"));
  if (scope === 0 || pid === Deno.pid) return false;
  if (scope >= 3) return true;
  return !(scope === 1 && isDescendant(pid)) && !hasPtraceCapability(pid);
}

function isDescendant(pid: number): boolean {
  const { parent = 0 } = readStat(pid) ?? {};
  return parent === Deno.pid || parent > 0 && isDescendant(parent);
}

function hasPtraceCapability(pid: number): boolean {
  const mask = /^CapEff:\s*(\w+)/m.exec(readProc("self/status", 0x10000))?.[1];
  if (BigInt(`0x${mask ?? 0}`) >> CAP_SYS_PTRACE & 1n) return true;
  // Another user namespace's link is readable only with that capability in it.
  const namespace = readLink(`/proc/${pid}/ns/user`);
  return namespace !== null && namespace !== readLink("/proc/self/ns/user");
}

/** The fields that we use from a `stat` file. See proc_pid_stat(5). */
export interface Stat extends Omit<ProcessInfo, "pid"> {
  /** The device number of the controlling terminal, or 0 if there is none. */
  terminal: number;
  /** The foreground process group of that terminal. */
  foreground: number;
  /** Whether the process is stopped by a debugger. */
  traced: boolean;
}

/** Reads `/proc/<directory>/stat`. */
export function readStat(directory: number | string): Stat | null {
  // The name may contain spaces, newlines and brackets, so the last ) ends it.
  const match = /^\d+ \((.*)\) (\S) (.*)/s.exec(readProc(`${directory}/stat`));
  if (match === null) return null;
  const fields = match[3]!.split(" ", 5).map(Number);
  return {
    name: match[1]!,
    state: STATES[match[2]!] ?? "sleeping",
    traced: match[2] === "t",
    parent: fields[0]!,
    group: fields[1]!,
    terminal: fields[3]!,
    foreground: fields[4]!,
  };
}
