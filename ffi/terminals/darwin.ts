import { fromCString } from "../../internal/strings.ts";
import { libc } from "../libc/load.ts";
import { libproc } from "../platform/darwin.ts";
import { query } from "../processes/darwin.ts";
import type { FileTarget, PtyDescriptor, TerminalTable } from "./types.ts";

const { constants, structs } = libproc;
const NODEV = -1;
const MINOR_BITS = 0xffffff;
const TARGETS: Readonly<Record<number, FileTarget>> = {
  [constants.PROX_FDTYPE_PIPE]: "pipe",
  [constants.PROX_FDTYPE_SOCKET]: "socket",
};

/** Reads terminals through libproc, which hides other users' except from root. */
export const darwin: TerminalTable = {
  control(pid) {
    const layout = structs["struct proc_bsdinfo"];
    const struct = query(pid, constants.PROC_PIDTBSDINFO, layout.size);
    if (struct === null) return null;
    const words = new Int32Array(struct);
    const device = words[layout.e_tdev / 4]!;
    const group = words[layout.e_tpgid / 4]!;
    return device !== NODEV &&
      { device, foregroundGroup: group > 0 ? group : null };
  },

  descriptors: (pid) =>
    [...fileTypes(pid)].flatMap(([fd, type]) =>
      type === constants.PROX_FDTYPE_VNODE ? ptyAt(pid, fd) ?? [] : []
    ),

  target(pid, fd) {
    const type = fileTypes(pid).get(fd);
    if (type === undefined) return null;
    if (type !== constants.PROX_FDTYPE_VNODE) return TARGETS[type] ?? "other";
    return (vnodeAt(pid, fd)?.path || "other") as FileTarget;
  },

  traits(pid) {
    const layout = structs["struct proc_bsdshortinfo"];
    const struct = query(pid, constants.PROC_PIDT_SHORTBSDINFO, layout.size);
    const flags = struct ? new Int32Array(struct)[layout.pbsi_flags / 4]! : 0;
    const traced = (flags & constants.PROC_FLAG_TRACED) !== 0;
    return { program: null, traced, sigint: null, locale: null };
  },

  writeProgress: () => 0,
  usage: () => [],
};

/** Returns the `PROX_FDTYPE_` constant of each open file descriptor. */
function fileTypes(pid: number): Map<number, number> {
  const layout = structs["struct proc_fdinfo"];
  const list = (into: ArrayBuffer | null): number => {
    const { PROC_PIDLISTFDS: flavor } = constants;
    return libc().proc_pidinfo!(pid, flavor, 0n, into, into?.byteLength ?? 0);
  };
  const entries = new DataView(new ArrayBuffer(Math.max(0, list(null))));
  const filled = entries.byteLength && list(entries.buffer);
  const types = new Map<number, number>();
  for (let at = 0; at < filled; at += layout.size) {
    types.set(
      entries.getInt32(at + layout.proc_fd, true),
      entries.getInt32(at + layout.proc_fdtype, true),
    );
  }
  return types;
}

function vnodeAt(
  pid: number,
  fd: number,
): { path: string; device: number } | null {
  const layout = structs["struct vnode_fdinfowithpath"];
  const struct = new ArrayBuffer(layout.size);
  const { PROC_PIDFDVNODEPATHINFO: flavor } = constants;
  if (libc().proc_pidfdinfo!(pid, fd, flavor, struct, layout.size) <= 0) {
    return null;
  }
  const path = fromCString(new Uint8Array(struct, layout["pvip.vip_path"]));
  const at = layout["pvip.vip_vi.vi_stat.vst_rdev"];
  return { path, device: new DataView(struct).getUint32(at, true) };
}

function ptyAt(pid: number, fd: number): PtyDescriptor | null {
  const vnode = vnodeAt(pid, fd);
  if (!vnode || !/^\/dev\/(ptmx|ttys\d{3,})$/.test(vnode.path)) return null;
  const end = vnode.path === "/dev/ptmx" ? "master" : "slave";
  // Each master is a clone of /dev/ptmx, with its slave's minor number.
  return { fd, end, index: vnode.device & MINOR_BITS };
}
