import type { ProcessInfo } from "../../ffi/processes/types.ts";
import type { Wait } from "../../ffi/processes/waiting.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import type { WindowSize } from "../../ffi/structs/winsize.ts";
import type { FileTarget } from "../../ffi/terminals/types.ts";

/** A process, with its arguments. */
export interface NamedProcess extends ProcessInfo {
  /** The arguments, starting with `argv[0]`. Empty if they cannot be read. */
  argv: string[];
}

/** A process that has the masters of ptys open. */
export interface PtyHolder extends NamedProcess {
  /** The number of ptys whose master it has open. */
  masters: number;
}

/** The open files of a process that matter to its use of terminals. */
export interface ProcessFiles {
  /** What its stdin, stdout and stderr are open on. Null if closed or hidden. */
  stdio: [FileTarget | null, FileTarget | null, FileTarget | null];
  /** The slave's path for each pty whose master it has open. */
  masters: string[];
}

/** A process that uses a terminal. */
export interface TtyProcess extends NamedProcess {
  /**
   * The call in which the process waits for the terminal's input. False if it
   * is not waiting, and null if that is unknown.
   */
  waitsIn: Wait | false | null;
  /** Whether the terminal is known to be the process's stdin. */
  isStdin: boolean;
}

/**
 * A terminal's state at one moment. What this user may not see is null, or is
 * omitted from a list.
 */
export interface TtyState {
  /** The slave's path. */
  name: string;
  /** The user id of the slave's owner. */
  owner: number;
  /** The process that has the master open, such as a terminal emulator or sshd. */
  master: NamedProcess | null;
  /** The id of the session that the terminal controls. */
  session: number | null;
  /** The process group that receives signals from keys such as Ctrl-C. */
  foregroundGroup: number | null;
  /** The processes of the session, in order of pid. */
  processes: TtyProcess[];
  /**
   * The processes that have the slave open but have no controlling terminal,
   * such as a program under `setsid`, or the server behind a tmux client.
   */
  detached: TtyProcess[];
  /** Whether a program is blocked waiting for input. Null if that is unknown. */
  waitingForInput: boolean | null;
  /** The modes, size and queues, or null if the slave could not be opened. */
  slave: SlaveState | null;
  /** Why the slave could not be opened, if `slave` is null. */
  error: string | null;
}

/** The state that is read through a file descriptor of the slave. */
export interface SlaveState {
  /** The modes. */
  termios: Termios;
  /** The window size. */
  size: WindowSize;
  /** The number of typed bytes that are ready for a program to read. */
  unread: number;
  /** Whether the output queue has room. It seldom has during heavy output. */
  writable: boolean;
  /**
   * A counter that changes between reads if output is flowing even though
   * `writable` is false.
   */
  writeProgress: number;
}
