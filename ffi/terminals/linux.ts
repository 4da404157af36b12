// Each container has its own devpts, so neither the path /dev/pts/0 nor its
// device number identifies a terminal. Only the file system tells them apart.

import { numberedEntries, readLink } from "../calls/files.ts";
import { platform } from "../platform/current.ts";
import { readProc, readStat } from "../processes/linux.ts";
import type {
  FileTarget,
  ProcessTraits,
  PtyDescriptor,
  PtyUsage,
  TerminalTable,
} from "./types.ts";

const DIRECTORY = "/dev/pts";
const SLAVE_MAJOR = 136;
const SIGINT_BIT = 1n << BigInt(platform.signals.SIGINT! - 1);
const MAX_FILE_BYTES = 0x100000;

/** Reads terminals from /proc. */
export const linux: TerminalTable = {
  control(pid) {
    const stat = readStat(pid);
    if (stat === null) return null;
    const { terminal: device, foreground } = stat;
    // gVisor reports 0 for both fields, even if the process has a terminal.
    if (device === 0) return foreground === -1 ? false : null;
    const isPty = (device >> 8 & 0xfff) === SLAVE_MAJOR;
    if (isPty && !controlsOurs(pid, device)) return null;
    return { device, foregroundGroup: foreground > 0 ? foreground : null };
  },

  descriptors(pid) {
    const found: PtyDescriptor[] = [];
    let shares: boolean | undefined;
    for (const fd of numberedEntries(`/proc/${pid}/fd`) ?? []) {
      const path = `/proc/${pid}/fd/${fd}`;
      const target = readLink(path) ?? "";
      const slave = /^\/dev\/pts\/(\d+)$/.exec(target)?.[1];
      if (slave !== undefined) {
        if (isOurs(path)) {
          found.push({ fd, end: "slave", index: Number(slave) });
        }
      } else if (target.endsWith("/ptmx")) {
        // /dev/ptmx opens a pty in the devpts that is mounted beside it.
        const ours = target.endsWith("/pts/ptmx")
          ? isOurs(path)
          : shares ??= sharesDevpts(pid);
        const info = ours ? readProc(`${pid}/fdinfo/${fd}`) : "";
        const index = /^tty-index:\s*(\d+)/m.exec(info)?.[1];
        if (index === undefined) continue;
        found.push({ fd, end: "master", index: Number(index) });
      }
    }
    return found;
  },

  target(pid, fd) {
    const link = readLink(`/proc/${pid}/fd/${fd}`);
    if (link === null) return null;
    return (/^(\/.*|pipe|socket)/s.exec(link)?.[0] ?? "other") as FileTarget;
  },

  traits(pid) {
    const variables = `\0${readProc(`${pid}/environ`, MAX_FILE_BYTES)}`;
    const [locale = null] = ["LC_ALL", "LC_CTYPE", "LANG"].flatMap((name) =>
      new RegExp(`\0${name}=([^\0]+)`).exec(variables)?.[1] ?? []
    );
    return {
      program: readLink(`/proc/${pid}/exe`),
      traced: readStat(pid)?.traced ?? false,
      sigint: sigintOf(pid),
      locale,
    };
  },

  writeProgress(pid, fds) {
    // For a non-blocking writer such as tmux, only its total output is visible.
    const neverBlocks = fds.some((fd) => isNonBlocking(pid, fd));
    const written = neverBlocks ? field(readProc(`${pid}/io`), "wchar") : 0;
    // A blocked writer wakes each time that a read of the master makes room.
    return threadsOf(pid)
      .filter((thread) =>
        /wait_woken|tty_write/.test(readProc(`${thread}/wchan`))
      )
      .map((thread) => readProc(`${thread}/status`, MAX_FILE_BYTES))
      .map((status) => Number(field(status, "voluntary_ctxt_switches")))
      .reduce((sum, switches) => sum + switches, Number(written));
  },

  usage() {
    const [open, max, reserve] = ["nr", "max", "reserve"].map((name) =>
      Number(readProc(`sys/kernel/pty/${name}`))
    ) as [number, number, number];
    const usage: PtyUsage[] = [];
    if (max > 0) usage.push({ open, limit: max, setting: "kernel.pty.max" });
    // The reserve is kept for the devpts that was mounted outside any container.
    if (max > reserve && open <= max - reserve) {
      const setting = "kernel.pty.max less kernel.pty.reserve, in a container";
      usage.push({ open, limit: max - reserve, setting });
    }
    const limit = Number(/\bmax=(\d+)/.exec(devptsMount("self") ?? "")?.[1]);
    if (limit > 0) {
      const open = numberedEntries(DIRECTORY)?.length ?? 0;
      usage.push({ open, limit, setting: `the max= option of ${DIRECTORY}` });
    }
    return usage;
  },
};

let ourDevpts: number | undefined;
let ourMount: string | undefined;

function stat(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch {
    return null;
  }
}

function isNonBlocking(pid: number, fd: number): boolean {
  const flags = parseInt(field(readProc(`${pid}/fdinfo/${fd}`), "flags"), 8);
  return (flags & platform.constants.O_NONBLOCK) !== 0;
}

function isOurs(path: string): boolean {
  ourDevpts ??= stat(DIRECTORY)?.dev;
  return stat(path)?.dev === ourDevpts;
}

/** Returns whether `device`, the controlling pty of `pid`, is in our devpts. */
function controlsOurs(pid: number, device: number): boolean {
  // A sandbox can have its own devpts, and still run on the caller's terminal.
  for (const fd of [0, 1, 2]) {
    const file = stat(`/proc/${pid}/fd/${fd}`);
    if (file?.rdev === device) return isOurs(`/proc/${pid}/fd/${fd}`);
  }
  return sharesDevpts(pid);
}

/** Returns whether a process has our devpts at /dev/pts. Its mounts are public. */
function sharesDevpts(pid: number): boolean {
  const device = (mount: string | undefined): string | undefined =>
    mount?.split(" ")[2];
  ourMount ??= devptsMount("self");
  return device(devptsMount(pid)) === device(ourMount);
}

/** Returns the `mountinfo` line of the last mount at /dev/pts. */
function devptsMount(pid: number | "self"): string | undefined {
  return readProc(`${pid}/mountinfo`, MAX_FILE_BYTES).split("\n")
    .findLast((line) => line.split(" ", 5)[4] === DIRECTORY);
}

function sigintOf(pid: number): ProcessTraits["sigint"] {
  const status = readProc(`${pid}/status`, MAX_FILE_BYTES);
  if (!status.includes("SigIgn:")) return null;
  if (masksSigint(status, "SigIgn")) return "ignored";
  const blocks = (text: string): boolean => masksSigint(text, "SigBlk");
  const blocked = blocks(status) &&
    threadsOf(pid).every((thread) =>
      blocks(readProc(`${thread}/status`, MAX_FILE_BYTES))
    );
  if (!blocked) return "delivered";
  // A program that reads its signals from a signalfd must block them.
  const fds = numberedEntries(`/proc/${pid}/fdinfo`);
  if (fds === null || readLink(`/proc/${pid}/exe`) === null) return null;
  const taken = (fd: number): boolean =>
    masksSigint(readProc(`${pid}/fdinfo/${fd}`), "sigmask");
  return fds.some(taken) ? "delivered" : "blocked";
}

function masksSigint(text: string, name: string): boolean {
  return (BigInt(`0x${field(text, name)}`) & SIGINT_BIT) !== 0n;
}

/** Returns the value on the line `name: value`, or "0". */
function field(text: string, name: string): string {
  return new RegExp(`^${name}:\\s*([\\da-f]+)$`, "m").exec(text)?.[1] ?? "0";
}

function threadsOf(pid: number): string[] {
  const ids = numberedEntries(`/proc/${pid}/task`) ?? [];
  return ids.map((id) => `${pid}/task/${id}`);
}
