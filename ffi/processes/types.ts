/**
 * The scheduling state of a process. macOS hides whether another user's process
 * is running, so such a process is reported as sleeping.
 */
export type ProcessState = "running" | "sleeping" | "stopped" | "zombie";

/** A process in a terminal's session. */
export interface ProcessInfo {
  /** The process id. */
  pid: number;
  /** The parent's process id. */
  parent: number;
  /** The process group's id. */
  group: number;
  /**
   * The kernel's name for the process, of about 15 bytes at most. A process can
   * choose its name, so it may contain control characters.
   */
  name: string;
  /** Whether the process is running, sleeping, stopped or a zombie. */
  state: ProcessState;
}

/** The process that represents a terminal's foreground job. */
export interface ForegroundProcess extends ProcessInfo {
  /** The arguments, starting with `argv[0]`. Empty if they cannot be read. */
  argv: string[];
  /** The working directory, or null if this user may not read it. */
  cwd: string | null;
}

/** One system's way to list processes. `info` returns null after an exit. */
export interface ProcessTable {
  pids(): Iterable<number>;
  info(pid: number): ProcessInfo | null;
  details(pid: number): Pick<ForegroundProcess, "argv" | "cwd">;
}
