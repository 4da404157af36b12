import { INT_MAX, integer } from "../../internal/validate.ts";
import { libc } from "../libc/load.ts";
import { darwin } from "./darwin.ts";
import { linux } from "./linux.ts";
import type { ForegroundProcess, ProcessInfo, ProcessTable } from "./types.ts";

const TABLES: Readonly<Record<string, ProcessTable>> = { linux, darwin };

/** The table for this system. FreeBSD has none. */
export const processTable: ProcessTable | undefined = TABLES[Deno.build.os];

/** Returns the session that the pty `master` controls, or null. */
export function sessionOf(master: number): number | null {
  const { getsid, tcgetsid } = libc();
  const session = tcgetsid(master);
  if (session > 0 && getsid(session) === session) return session;
  // gVisor may lack tcgetsid. Under qemu-user it succeeds without a result.
  const member = foregroundProcessOf(master);
  const memberSession = member ? getsid(member.pid) : -1;
  return memberSession > 0 ? memberSession : null;
}

/** Returns the foreground process group of the pty `master`, or null. */
export function foregroundGroupOf(master: number): number | null {
  const { killpg, tcgetpgrp, tcgetsid } = libc();
  const group = tcgetpgrp(master);
  // With no session, Linux and macOS return 0, and FreeBSD returns an unused
  // id. On gVisor, tcgetsid may fail even though there is a session.
  const real = group > 1 && (tcgetsid(master) !== -1 || killpg(group, 0) === 0);
  return real ? group : null;
}

/** Lists the processes of `session` in order of pid. Empty without a table. */
export function processesOf(session: number): ProcessInfo[] {
  return processesWhere((pid) => libc().getsid(pid) === session);
}

/** Returns the foreground group's leader, or else its first live member. */
export function foregroundProcessOf(master: number): ForegroundProcess | null {
  const group = foregroundGroupOf(master);
  if (group === null || processTable === undefined) return null;
  const isLive = (info: ProcessInfo | null): info is ProcessInfo =>
    info?.group === group && info.state !== "zombie";
  const leader = processTable.info(group);
  // The first program of a pipeline leads the group, and may exit first.
  const info = isLive(leader)
    ? leader
    : processesWhere((pid) => libc().getpgid(pid) === group).find(isLive);
  return info ? { ...info, ...processTable.details(info.pid) } : null;
}

/**
 * Returns whether a process group is orphaned: no member has a parent in another
 * group of the same session. No shell could continue such a group, so the kernel
 * discards a SIGTSTP, SIGTTIN or SIGTTOU that would stop it.
 *
 * @param group The process group's id.
 * @returns False also if the group has no live member.
 */
export function isOrphanedGroup(group: number): boolean {
  const { getpgid, getsid } = libc();
  integer("group", group, [1, INT_MAX]);
  const members = processesWhere((pid) => getpgid(pid) === group)
    .filter(({ state }) => state !== "zombie");
  // A parent outside this pid namespace is 0, which getsid takes for the caller.
  return members.length > 0 &&
    !members.some(({ pid, parent }) =>
      parent > 0 && getpgid(parent) !== group && getsid(parent) === getsid(pid)
    );
}

function processesWhere(matches: (pid: number) => boolean): ProcessInfo[] {
  return [...processTable?.pids() ?? []]
    .filter((pid) => pid > 0 && matches(pid))
    .sort((a, b) => a - b)
    .flatMap((pid) => processTable?.info(pid) ?? []);
}
