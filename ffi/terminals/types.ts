/** A file descriptor that is open on one end of a pty. */
export interface PtyDescriptor {
  fd: number;
  end: "master" | "slave";
  /** The pty's number, which ends the slave's name. */
  index: number;
}

/** A process's controlling terminal. */
export interface Control {
  /** The device number, as `stat` returns it. */
  device: number;
  /** The foreground process group, or null if there is none or it is hidden. */
  foregroundGroup: number | null;
}

/** Details of a process that affect how it responds to its terminal. */
export interface ProcessTraits {
  /** The path of the executable, or null if it is hidden. */
  program: string | null;
  /** Whether a debugger has stopped the process. On macOS, whether one is attached. */
  traced: boolean;
  /** How the process treats SIGINT, or null if that is hidden. */
  sigint: "delivered" | "ignored" | "blocked" | null;
  /**
   * The first of `LC_ALL`, `LC_CTYPE` and `LANG` that was set when the process
   * started. Null if none was, or its environment is hidden.
   */
  locale: string | null;
}

/** One limit on the number of ptys, and the current count. */
export interface PtyUsage {
  /** The number of open ptys that count towards the limit. */
  open: number;
  /** The count at which opening another pty fails. */
  limit: number;
  /** The setting that the limit comes from. */
  setting: string;
}

/**
 * What a file descriptor is open on: a path, which starts with `/`, or else
 * `"pipe"`, `"socket"` or `"other"`.
 */
export type FileTarget = "pipe" | "socket" | "other" | `/${string}`;

/** One system's way to find which processes use which terminals. */
export interface TerminalTable {
  /**
   * Returns the controlling terminal, or false if there is none. Returns null
   * if it is hidden, or belongs to another container.
   */
  control(pid: number): Control | false | null;
  /** Returns the process's open ptys. Empty if it may not be inspected. */
  descriptors(pid: number): PtyDescriptor[];
  /** Returns what `fd` is open on, or null if it is closed or hidden. */
  target(pid: number, fd: number): FileTarget | null;
  traits(pid: number): ProcessTraits;
  /**
   * Returns a counter that changes when a blocked write of the process
   * advances. If one of `fds` is non-blocking, it changes with any write to any
   * file.
   */
  writeProgress(pid: number, fds: readonly number[]): number;
  usage(): PtyUsage[];
}
