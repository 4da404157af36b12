import { libc } from "../libc/load.ts";
import { libproc } from "../platform/darwin.ts";
import { fromCString } from "../../internal/strings.ts";
import type { ProcessState, ProcessTable } from "./types.ts";

const { constants, structs } = libproc;
const STATES: Readonly<Record<number, ProcessState>> = {
  [constants.SSTOP]: "stopped",
  [constants.SZOMB]: "zombie",
};
const MAXCOMLEN = 16;

/** Processes as libproc describes them. */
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
      state: STATES[words[layout.pbsi_status / 4]!] ?? "running",
    };
  },

  details(pid) {
    const layout = structs["struct proc_vnodepathinfo"];
    const struct = query(pid, constants.PROC_PIDVNODEPATHINFO, layout.size);
    const path = struct && new Uint8Array(struct, layout["pvi_cdir.vip_path"]);
    return { argv: [], cwd: path && fromCString(path) };
  },
};

function query(pid: number, flavor: number, size: number): ArrayBuffer | null {
  const struct = new ArrayBuffer(size);
  const filled = libc().proc_pidinfo!(pid, flavor, 0n, struct, size);
  return filled === size ? struct : null;
}
