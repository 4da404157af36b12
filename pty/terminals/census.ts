import { getsid } from "../../ffi/calls/process.ts";
import { processTable } from "../../ffi/processes/session.ts";
import { terminalTable } from "../../ffi/terminals/current.ts";
import type { PtyDescriptor } from "../../ffi/terminals/types.ts";
import { attempt } from "../../internal/attempt.ts";

/** The session that a terminal controls. */
export interface Session {
  /** Null if its leader is outside this pid namespace. */
  id: number | null;
  foregroundGroup: number | null;
  pids: number[];
}

/** A descriptor of a pty, and the process that has it. */
export interface Hold extends PtyDescriptor {
  pid: number;
}

/** The pids of all processes, in order. */
function allPids(): number[] {
  return [...processTable?.pids() ?? []].filter((pid) => pid > 0)
    .sort((a, b) => a - b);
}

/** Each session that has a terminal, by the terminal's device number. */
export function findSessions(pids = allPids()): Map<number, Session> {
  const { control } = terminalTable();
  // All sessions that began outside this pid namespace have the id 0.
  const bySession = Map.groupBy(
    pids,
    (pid) => sessionOf(pid) || -pid,
  );
  const sessions = new Map<number, Session>();
  for (const [id, members] of bySession) {
    // macOS hides a session's leader, login(1), from the user whom it serves.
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

/** The session of the terminal `device`. It is quicker if that is still `last`. */
export function findSession(
  device: number,
  last: number | null,
): Session | undefined {
  const pids = allPids();
  const members = last === null
    ? []
    : pids.filter((pid) => sessionOf(pid) === last);
  return findSessions(members).get(device) ?? findSessions(pids).get(device);
}

function sessionOf(pid: number): number | null {
  return attempt(() => getsid(pid));
}

/** The descriptors that `pids` have of each pty, by its number. */
export function findHolds(pids = allPids()): Map<number, Hold[]> {
  const { descriptors } = terminalTable();
  const holds = pids.flatMap((pid) =>
    descriptors(pid).map((descriptor) => ({ ...descriptor, pid }))
  );
  return Map.groupBy(holds, ({ index }) => index);
}
