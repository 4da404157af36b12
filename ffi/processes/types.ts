/**
 * What a process is doing. macOS does not say whether another user's process is
 * running, so there it counts as sleeping.
 */
export type ProcessState = "running" | "sleeping" | "stopped" | "zombie";

/** A process of a terminal's session. */
export interface ProcessInfo {
  /** Its id. */
  pid: number;
  /** Its parent's id. */
  parent: number;
  /** Its process group. */
  group: number;
  /**
   * The kernel's name for it, at most 15 bytes or so. The process chooses it,
   * so it may hold control characters.
   */
  name: string;
  /** What it is doing. */
  state: ProcessState;
}

/** The process that has the terminal. */
export interface ForegroundProcess extends ProcessInfo {
  /** Its arguments, from `argv[0]`. Empty where they cannot be read. */
  argv: string[];
  /** Its working directory, or null if this user may not see it. */
  cwd: string | null;
}

/** A system's way of describing processes. Each gives null for one that is gone. */
export interface ProcessTable {
  pids(): Iterable<number>;
  info(pid: number): ProcessInfo | null;
  details(pid: number): Pick<ForegroundProcess, "argv" | "cwd">;
}
