/**
 * The C calls behind a pty, under their C names. Each calls the libc function
 * of its name and throws an `ErrnoError` if that fails. The caller owns the
 * descriptors and children that they give.
 *
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const master = posix.posix_openpt(posix.O_RDWR | posix.O_NOCTTY);
 * posix.grantpt(master);
 * posix.unlockpt(master);
 * const slave = posix.open(posix.ptsname(master), posix.O_RDWR | posix.O_NOCTTY);
 * posix.close(slave);
 * posix.close(master);
 * ```
 *
 * @module
 */

import { platform } from "./platform/current.ts";

export * from "./calls/allocate.ts";
export * from "./calls/diagnostics.ts";
export { getcwd } from "./calls/files.ts";
export { close, fcntl, open, read, write } from "./calls/io.ts";
export { type Call, observe } from "./calls/observe.ts";
export type { Pair, PairOptions } from "./calls/pair.ts";
export {
  getpgid,
  getsid,
  kill,
  killpg,
  setsid,
  sigaction,
  type SignalAction,
  waitpid,
  type WaitResult,
} from "./calls/process.ts";
export * from "./shortcuts.ts";
export * from "./calls/terminal.ts";
export { environ } from "./spawn/environment.ts";

/** Open for reading only. */
export const O_RDONLY: number = platform.constants.O_RDONLY;
/** Open for writing only. */
export const O_WRONLY: number = platform.constants.O_WRONLY;
/** Open for reading and writing. */
export const O_RDWR: number = platform.constants.O_RDWR;
/** Do not let the terminal become the caller's controlling terminal. */
export const O_NOCTTY: number = platform.constants.O_NOCTTY;
/** Fail with EAGAIN rather than wait. */
export const O_NONBLOCK: number = platform.constants.O_NONBLOCK;
/** Close the descriptor on exec. */
export const O_CLOEXEC: number = platform.constants.O_CLOEXEC;
/** `fcntl`: read the descriptor's flags. */
export const F_GETFD: number = platform.constants.F_GETFD;
/** `fcntl`: set the descriptor's flags. */
export const F_SETFD: number = platform.constants.F_SETFD;
/** `fcntl`: read the open file's flags. */
export const F_GETFL: number = platform.constants.F_GETFL;
/** `fcntl`: set the open file's flags. */
export const F_SETFL: number = platform.constants.F_SETFL;
/** `fcntl`: duplicate the descriptor, to be closed on exec. */
export const F_DUPFD_CLOEXEC: number = platform.constants.F_DUPFD_CLOEXEC;
/** The descriptor flag that closes it on exec. */
export const FD_CLOEXEC: number = platform.constants.FD_CLOEXEC;
/** `tcsetattr`: at once. */
export const TCSANOW: number = platform.constants.TCSANOW;
/** `tcsetattr`: once output is sent. */
export const TCSADRAIN: number = platform.constants.TCSADRAIN;
/** `tcsetattr`: once output is sent, and discard input. */
export const TCSAFLUSH: number = platform.constants.TCSAFLUSH;
/** `tcflush`: what was received but not read. */
export const TCIFLUSH: number = platform.constants.TCIFLUSH;
/** `tcflush`: what was written but not sent. */
export const TCOFLUSH: number = platform.constants.TCOFLUSH;
/** `tcflush`: both queues. */
export const TCIOFLUSH: number = platform.constants.TCIOFLUSH;
/** `tcflow`: stop output. */
export const TCOOFF: number = platform.constants.TCOOFF;
/** `tcflow`: restart output. */
export const TCOON: number = platform.constants.TCOON;
/** `waitpid`: do not wait. */
export const WNOHANG: number = platform.constants.WNOHANG;
/** The value that turns a control character off. */
export const _POSIX_VDISABLE: number = platform.constants._POSIX_VDISABLE;
/** The number of each signal of this system, by name. */
export const SIGNALS: Readonly<Record<string, number>> = Object.freeze({
  ...platform.signals,
});
