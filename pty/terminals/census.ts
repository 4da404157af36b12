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
export function findSessions(): Map<number, Session> {
  const { control } = terminalTable();
  // All sessions that began outside this pid namespace have the id 0.
  const members = Map.groupBy(
    allPids(),
    (pid) => attempt(() => getsid(pid)) || -pid,
  );
  const sessions = new Map<number, Session>();
  for (const [id, pids] of members) {
    // macOS hides a session's leader, login(1), from the user whom it serves.
    let terminal = null;
    for (const pid of pids) if ((terminal = control(pid))) break;
    if (!terminal) continue;
    const { device, foregroundGroup } = terminal;
    sessions.set(device, {
      id: id > 0 ? id : null,
      foregroundGroup,
      pids: [...sessions.get(device)?.pids ?? [], ...pids],
    });
  }
  return sessions;
}

/** The descriptors that `pids` have of each pty, by its number. */
export function findHolds(pids = allPids()): Map<number, Hold[]> {
  const { descriptors } = terminalTable();
  const holds = pids.flatMap((pid) =>
    descriptors(pid).map((descriptor) => ({ ...descriptor, pid }))
  );
  return Map.groupBy(holds, ({ index }) => index);
}
