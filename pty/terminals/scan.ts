// Scans the machine's processes for their sessions and their open ptys.

import { getsid } from "../../ffi/calls/process.ts";
import { processTable } from "../../ffi/processes/session.ts";
import { darwin } from "../../ffi/terminals/darwin.ts";
import { linux } from "../../ffi/terminals/linux.ts";
import type {
  PtyDescriptor,
  TerminalTable,
} from "../../ffi/terminals/types.ts";
import { attempt } from "../../internal/attempt.ts";

/** The session that a terminal controls. */
export interface TerminalSession {
  /** Null if the session leader is outside this pid namespace. */
  id: number | null;
  foregroundGroup: number | null;
  pids: number[];
}

/** One end of a pty, and a process that has it open. */
export interface OpenEnd extends PtyDescriptor {
  pid: number;
}

const TABLES: Readonly<Record<string, TerminalTable>> = { linux, darwin };

/** Returns the table for this system. Throws if the system has none. */
export function terminalTable(): TerminalTable {
  const table = TABLES[Deno.build.os];
  if (table !== undefined) return table;
  throw new Deno.errors.NotSupported(
    `Cannot examine terminals on ${Deno.build.os}: it needs Linux or macOS`,
  );
}

/** Returns the ids of all processes, in ascending order. */
function allPids(): number[] {
  return [...processTable?.pids() ?? []].filter((pid) => pid > 0)
    .sort((a, b) => a - b);
}

/** Returns the sessions that have a terminal, keyed by its device number. */
export function findSessions(pids = allPids()): Map<number, TerminalSession> {
  const { control } = terminalTable();
  // All sessions that began outside this pid namespace have the id 0.
  const bySession = Map.groupBy(
    pids,
    (pid) => sessionOf(pid) || -pid,
  );
  const sessions = new Map<number, TerminalSession>();
  for (const [id, members] of bySession) {
    // macOS hides the session leader, login(1), from the logged-in user.
    let terminal = null;
    for (const pid of members) if ((terminal = control(pid))) break;
    if (!terminal) continue;
    const { device, foregroundGroup } = terminal;
    sessions.set(device, {
      id: id > 0 ? id : null,
      foregroundGroup,
      pids: [...sessions.get(device)?.pids ?? [], ...members],
    });
  }
  return sessions;
}

/**
 * Returns the session of the terminal `device`. It checks the session `last`
 * first, which avoids a full scan.
 */
export function findSession(
  device: number,
  last: number | null,
): TerminalSession | undefined {
  const pids = allPids();
  const members = last === null
    ? []
    : pids.filter((pid) => sessionOf(pid) === last);
  return findSessions(members).get(device) ?? findSessions(pids).get(device);
}

function sessionOf(pid: number): number | null {
  return attempt(() => getsid(pid));
}

/** Returns the pty ends that `pids` have open, keyed by the pty's number. */
export function findOpenEnds(pids = allPids()): Map<number, OpenEnd[]> {
  const { descriptors } = terminalTable();
  const ends = pids.flatMap((pid) =>
    descriptors(pid).map((descriptor) => ({ ...descriptor, pid }))
  );
  return Map.groupBy(ends, ({ index }) => index);
}
