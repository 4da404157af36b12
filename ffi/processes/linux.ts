import { numberedEntries, readHead, readLink } from "../calls/files.ts";
import { decode } from "../../internal/strings.ts";
import type { ProcessState, ProcessTable } from "./types.ts";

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
    const stat = readHead(`/proc/${pid}/stat`, 512);
    // The name may hold spaces, newlines and brackets, so the last ) ends it.
    const match = stat && /^\d+ \((.*)\) (\S) (\d+) (\d+) /s.exec(decode(stat));
    if (!match) return null;
    return {
      pid,
      parent: Number(match[3]),
      group: Number(match[4]),
      name: match[1]!,
      state: STATES[match[2]!] ?? "sleeping",
    };
  },

  details(pid) {
    const line = readHead(`/proc/${pid}/cmdline`, 0x20000);
    return {
      argv: line?.length ? decode(line).replace(/\0$/, "").split("\0") : [],
      cwd: readLink(`/proc/${pid}/cwd`),
    };
  },
};
