import type { WindowSize } from "../../mod.ts";
import type { NamedProcess, TtyState } from "../../pty/terminals/mod.ts";
import { styleOf } from "../explain/modes.ts";
import { nameOf } from "../model/slave_file.ts";

/** A process, as `--json` prints it. */
export type Program = Pick<NamedProcess, "pid" | "name" | "argv" | "state">;

/** A terminal in brief, as `--json` prints it. Null means unknown or none. */
export interface TtySummary {
  name: string;
  /** Whether it is the terminal that this command runs on. */
  current: boolean;
  uid: number;
  owner: string;
  master: Program | null;
  session: number | null;
  foregroundGroup: number | null;
  /** The process that best represents the foreground job. */
  foreground: Program | null;
  waitingForInput: boolean | null;
  size: WindowSize | null;
  /** `cooked`, `password`, `cbreak` or `raw`. */
  modes: string | null;
  /** Why the size and the modes are unknown. */
  error: string | null;
}

/** Summarizes `state`. `current` is the path of this process's terminal. */
export function summarize(state: TtyState, current: string | null): TtySummary {
  const { name, owner, session, foregroundGroup, slave } = state;
  const job = foregroundJob(state);
  return {
    name,
    current: name === current,
    uid: owner,
    owner: nameOf("passwd", owner),
    master: brief(state.master),
    session,
    foregroundGroup,
    foreground: brief(
      job.find(({ waitsIn }) => waitsIn) ??
        job.find(({ pid }) => pid === foregroundGroup) ?? job[0],
    ),
    waitingForInput: state.waitingForInput,
    size: slave && { columns: slave.size.columns, rows: slave.size.rows },
    modes: slave && styleOf(slave.termios),
    error: state.error,
  };
}

/** Returns the live processes of the foreground group. */
export function foregroundJob<P extends NamedProcess>(
  { processes, foregroundGroup }: {
    processes: P[];
    foregroundGroup: number | null;
  },
): P[] {
  return processes.filter(({ group, state }) =>
    group === foregroundGroup && state !== "zombie"
  );
}

/** Names a process, as in `vim (851)`. */
export function mention({ name, pid }: Program): string {
  return `${name} (${pid})`;
}

/** Formats a size as in `80x24`. It is ASCII, which a broken terminal can show. */
export function dimensions({ columns, rows }: WindowSize): string {
  return `${columns}x${rows}`;
}

/** Returns a terminal's path without `/dev/`, as `ps` and `who` print it. */
export function shortName(path: string): string {
  return path.replace(/^\/dev\//, "");
}

function brief(process: Program | null | undefined): Program | null {
  if (!process) return null;
  const { pid, name, argv, state } = process;
  return { pid, name, argv, state };
}
