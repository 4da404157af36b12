/** A descriptor of one end of a pty. */
export interface PtyDescriptor {
  fd: number;
  end: "master" | "slave";
  /** The number at the end of the slave's name. */
  index: number;
}

/** A process's controlling terminal. */
export interface Control {
  /** Its device number, as `stat` gives it. */
  device: number;
  /** Its foreground group, or null if it has none that can be seen. */
  foregroundGroup: number | null;
}

/** What bears on a process's use of a terminal. */
export interface ProcessTraits {
  /** The path of its executable, or null if that cannot be seen. */
  program: string | null;
  /** Whether a debugger holds it. */
  traced: boolean;
  /** What becomes of SIGINT, or null if that cannot be seen. */
  sigint: "delivered" | "ignored" | "blocked" | null;
  /** The locale for characters that it started with, or null if none is seen. */
  locale: string | null;
}

/** How many ptys are open, and how many may be. */
export interface PtyUsage {
  /** How many are open. */
  open: number;
  /** The count at which opening another starts to fail. */
  limit: number;
  /** The setting that the limit comes from. */
  setting: string;
}

/**
 * What a file descriptor is open on: a path, which starts with `/`, or else
 * `"pipe"`, `"socket"` or `"other"`.
 */
export type FileTarget = "pipe" | "socket" | "other" | `/${string}`;

/** A system's way of telling who uses which terminal. */
export interface TerminalTable {
  /** False if the process has none. Null if that is hidden, or it is not in /dev. */
  control(pid: number): Control | false | null;
  /** Empty for a process that may not be inspected. */
  descriptors(pid: number): PtyDescriptor[];
  /** Returns what `fd` is open on, or null if it is closed or hidden. */
  target(pid: number, fd: number): FileTarget | null;
  traits(pid: number): ProcessTraits;
  /**
   * A number that changes when a blocked write of the process moves on. If one
   * of `fds` is non-blocking, it changes with any write, to whatever file.
   */
  writeProgress(pid: number, fds: readonly number[]): number;
  usage(): PtyUsage[];
}
