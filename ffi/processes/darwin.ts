import { libc } from "../libc/load.ts";
import { libproc } from "../platform/darwin.ts";
import { decode, fromCString } from "../../internal/strings.ts";
import type { ProcessState, ProcessTable } from "./types.ts";

const { constants, structs } = libproc;
const STATES: Readonly<Record<number, ProcessState>> = {
  [constants.SSTOP]: "stopped",
  [constants.SZOMB]: "zombie",
};
const MAXCOMLEN = 16;
/** Extra bytes, in case the process execs between two calls. */
const ARGUMENTS_SLACK = 4096n;

/** Reads processes through libproc. */
export const darwin: ProcessTable = {
  pids() {
    const list = libc().proc_listallpids!;
    // Leave room for processes that start between the two calls.
    const pids = new Int32Array(Math.max(list(null, 0), 0) + 64);
    return pids.subarray(0, Math.max(list(pids, pids.byteLength), 0));
  },

  info(pid) {
    const layout = structs["struct proc_bsdshortinfo"];
    const struct = query(pid, constants.PROC_PIDT_SHORTBSDINFO, layout.size);
    if (struct === null) return null;
    const words = new Int32Array(struct);
    return {
      pid,
      parent: words[layout.pbsi_ppid / 4]!,
      group: words[layout.pbsi_pgid / 4]!,
      name: fromCString(new Uint8Array(struct, layout.pbsi_comm, MAXCOMLEN)),
      state: STATES[words[layout.pbsi_status / 4]!] ?? activityOf(pid),
    };
  },

  details(pid) {
    const layout = structs["struct proc_vnodepathinfo"];
    const struct = query(pid, constants.PROC_PIDVNODEPATHINFO, layout.size);
    const path = struct && new Uint8Array(struct, layout["pvi_cdir.vip_path"]);
    return { argv: argumentsOf(pid), cwd: path && fromCString(path) };
  },
};

/**
 * Returns a struct from proc_pidinfo, or null on failure. Most flavors are
 * refused for other users' processes.
 */
export function query(
  pid: number,
  flavor: number,
  size: number,
): ArrayBuffer | null {
  const struct = new ArrayBuffer(size);
  const filled = libc().proc_pidinfo!(pid, flavor, 0n, struct, size);
  return filled === size ? struct : null;
}

/** A sleeping process also has the status SRUN, so count its running threads. */
function activityOf(pid: number): ProcessState {
  const layout = structs["struct proc_taskinfo"];
  const struct = query(pid, constants.PROC_PIDTASKINFO, layout.size);
  const running = struct && new Int32Array(struct)[layout.pti_numrunning / 4];
  return running ? "running" : "sleeping";
}

/** KERN_PROCARGS2 returns argc, the program's path, NULs, argv and the environment. */
function argumentsOf(pid: number): string[] {
  const name = Int32Array.of(constants.CTL_KERN, constants.KERN_PROCARGS2, pid);
  // A short buffer receives only the last strings, so query the size first.
  const size = new BigUint64Array(1);
  const ask = (into: Uint8Array<ArrayBuffer> | null): boolean =>
    libc().sysctl!(name, name.length, into, size, null, 0n) === 0;
  if (!ask(null)) return [];
  const bytes = new Uint8Array(Number(size[0]! += ARGUMENTS_SLACK));
  if (!ask(bytes)) return [];
  const count = new DataView(bytes.buffer).getInt32(0, true);
  const strings = decode(bytes.subarray(4, Number(size[0])));
  return strings.replace(/^[^\0]*\0+/, "").split("\0", count);
}
