import { copyString, libc } from "./load.ts";
import { platform } from "../platform/current.ts";
import { decode } from "../../internal/strings.ts";

/** Options for {@linkcode ErrnoError}. */
export interface ErrnoErrorOptions {
  /**
   * What could not be done. It follows "Cannot" in the message.
   *
   * @default {`call ${syscall}`}
   */
  action?: string;
  /** Why it failed. The default explains what the error means for that call. */
  reason?: string;
  /** The path that was passed to the call. */
  path?: string;
}

type Reasons = Readonly<Record<string, string>>;

const NO_PTY = `the system has no pty left (see ${platform.ptyLimit})`;
const NOT_A_MASTER = "the descriptor is not a pty master";

const ALLOCATING: Reasons = {
  EAGAIN: NO_PTY,
  ENOSPC: NO_PTY,
  ENXIO: NO_PTY,
  ENOSR: "the system is out of STREAMS resources",
  ENOENT: "no pty is free, or /dev/ptmx or the /dev/pts mount is missing",
  ENODEV: "devpts is not mounted on /dev/pts",
  EACCES: "this user may not open /dev/ptmx",
  EINVAL: "the flags are not valid on this system",
};

const ON_A_MASTER: Reasons = {
  EINVAL: NOT_A_MASTER,
  ENOTTY: NOT_A_MASTER,
  ENODEV: NOT_A_MASTER,
  EACCES: "the slave could not be accessed",
  ERANGE: "the buffer is too short for the name",
};

const BY_CALL: Readonly<Record<string, Reasons>> = {
  posix_openpt: ALLOCATING,
  getpt: ALLOCATING,
  openpty: ALLOCATING,
  grantpt: ON_A_MASTER,
  unlockpt: ON_A_MASTER,
  ptsname: ON_A_MASTER,
  ptsname_r: ON_A_MASTER,
  open: {
    EIO: "the slave is hung up, or unlockpt has not unlocked it",
    // macOS reports a locked slave as EAGAIN.
    EAGAIN: "unlockpt has not unlocked the slave",
  },
  login_tty: {
    EPERM: "the terminal belongs to another session, or this process " +
      "leads a group and cannot start one",
  },
  posix_spawn: {
    EAGAIN: "the limit on processes is reached (see ulimit -u)",
    E2BIG: "the arguments and environment are too long",
    ENOEXEC: "it is not a program that this system can run",
  },
  waitpid: {
    ECHILD: "it is not a child of this process, or is already reaped",
  },
};

const ANY_CALL: Reasons = {
  EBADF: "the descriptor is not open",
  ENOTTY: "the descriptor is not a terminal, or is the wrong terminal or end",
  EMFILE: "this process has reached its limit on open files (see ulimit -n)",
  ENFILE: "the system has reached its limit on open files",
  EAGAIN: "the call would block, and the descriptor is non-blocking",
};

/**
 * The error thrown when a libc call fails. Its message has the form `Cannot
 * <action>: <reason> (<syscall>: <code>)`.
 *
 * @example Handle a missing program
 * ```ts
 * import { ErrnoError, spawn } from "@ptyscope/pty";
 *
 * try {
 *   spawn("no-such-program");
 * } catch (error) {
 *   if (!(error instanceof ErrnoError && error.code === "ENOENT")) throw error;
 *   console.log(error.message);
 * }
 * ```
 */
export class ErrnoError extends Error {
  /** Always `"ErrnoError"`. */
  override readonly name: string = "ErrnoError";
  /** The error's C name, such as `"EBADF"`. */
  readonly code: string;
  /** The error's number on this system. */
  readonly errno: number;
  /** Why the call failed, in words. It is part of the message. */
  readonly reason: string;
  /** The C function that failed. */
  readonly syscall: string;
  /** The path that was passed to the call, if any. */
  readonly path: string | undefined;

  /**
   * Creates an error for a failed call.
   *
   * @param syscall The C function's name.
   * @param errno The error number on this system.
   */
  constructor(syscall: string, errno: number, options: ErrnoErrorOptions = {}) {
    const code = errnoName(errno);
    const {
      action = `call ${syscall}`,
      reason = BY_CALL[syscall]?.[code] ?? ANY_CALL[code] ?? strerror(errno),
    } = options;
    super(`Cannot ${action}: ${reason} (${syscall}: ${code})`);
    this.code = code;
    this.errno = errno;
    this.reason = reason;
    this.syscall = syscall;
    this.path = options.path;
  }
}

function errnoName(errno: number): string {
  const entry = Object.entries(platform.errno).find(([, n]) => n === errno);
  return entry?.[0] ?? `E${errno}`;
}

function strerror(errno: number): string {
  return decode(copyString(libc().strerror(errno)!))
    .replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}
