import type { ProcessInfo } from "../../ffi/processes/types.ts";
import type { Wait } from "../../ffi/processes/waiting.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import type { WindowSize } from "../../ffi/structs/winsize.ts";
import type { FileTarget } from "../../ffi/terminals/types.ts";

/** A process, with its arguments. */
export interface NamedProcess extends ProcessInfo {
  /** Its arguments, from `argv[0]`. Empty where they cannot be read. */
  argv: string[];
}

/** A process that holds the masters of ptys. */
export interface PtyHolder extends NamedProcess {
  /** How many it holds. */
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
  /** The call in which it waits for the terminal; false if none, null if unknown. */
  waitsIn: Wait | false | null;
  /** Whether it is seen to have the terminal as its stdin. */
  isStdin: boolean;
}

/** One reading of a terminal. What cannot be seen is null, or is left out of a list. */
export interface TtyState {
  /** The slave's path. */
  name: string;
  /** The user id of its owner. */
  owner: number;
  /** The process that holds its master. */
  master: NamedProcess | null;
  /** The session that it controls. */
  session: number | null;
  /** The process group that gets typed signals. */
  foregroundGroup: number | null;
  /** The processes of the session, by pid. */
  processes: TtyProcess[];
  /**
   * The processes that have it open and have no controlling terminal, such as a
   * program under `setsid`, or the server behind a tmux client.
   */
  detached: TtyProcess[];
  /** As a `Pty`'s: whether a program has read all input, and is blocked for more. */
  waitingForInput: boolean | null;
  /** What the slave says, or null if it was not opened. */
  slave: SlaveState | null;
  /** Why the slave was not opened. */
  error: string | null;
}

/** What is read through a descriptor of the slave. */
export interface SlaveState {
  /** The modes. */
  termios: Termios;
  /** The window size. */
  size: WindowSize;
  /** How many typed bytes the program could read. */
  unread: number;
  /** Whether there is room to write. There is seldom any under heavy output. */
  writable: boolean;
  /** While there is no room, a number that changes if output moves all the same. */
  writeProgress: number;
}
