/**
 * Thin bindings to the C functions behind a pty, under their C names. A failed
 * call throws an `ErrnoError`. The caller must close the file descriptors and
 * reap the children that they return.
 *
 * The calls are synchronous. For streams and automatic clean-up, use `spawn` or
 * `Pty` instead.
 *
 * @example Type a line at the master, and read it from the slave
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const { master, slave } = posix.openpty();
 * posix.write(master, new TextEncoder().encode("hello\r"));
 * const buffer = new Uint8Array(64);
 * const line = buffer.subarray(0, posix.read(slave, buffer));
 * console.log(new TextDecoder().decode(line)); // "hello\n"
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
/** Fail with EAGAIN instead of blocking. */
export const O_NONBLOCK: number = platform.constants.O_NONBLOCK;
/** Close the file descriptor on exec. */
export const O_CLOEXEC: number = platform.constants.O_CLOEXEC;
/** For `fcntl`: read the file descriptor flags, such as `FD_CLOEXEC`. */
export const F_GETFD: number = platform.constants.F_GETFD;
/** For `fcntl`: set the file descriptor flags. */
export const F_SETFD: number = platform.constants.F_SETFD;
/** For `fcntl`: read the file status flags, such as `O_NONBLOCK`. */
export const F_GETFL: number = platform.constants.F_GETFL;
/** For `fcntl`: set the file status flags, which duplicates share. */
export const F_SETFL: number = platform.constants.F_SETFL;
/** For `fcntl`: make a duplicate that is closed on exec. */
export const F_DUPFD_CLOEXEC: number = platform.constants.F_DUPFD_CLOEXEC;
/** The file descriptor flag for closing on exec. */
export const FD_CLOEXEC: number = platform.constants.FD_CLOEXEC;
/** For `tcsetattr`: apply the change immediately. */
export const TCSANOW: number = platform.constants.TCSANOW;
/** For `tcsetattr`: apply the change after queued output is sent. */
export const TCSADRAIN: number = platform.constants.TCSADRAIN;
/** For `tcsetattr`: the same as `TCSADRAIN`, and discard unread input. */
export const TCSAFLUSH: number = platform.constants.TCSAFLUSH;
/** For `tcflush`: discard data that was received but not read. */
export const TCIFLUSH: number = platform.constants.TCIFLUSH;
/** For `tcflush`: discard data that was written but not sent. */
export const TCOFLUSH: number = platform.constants.TCOFLUSH;
/** For `tcflush`: discard both queues. */
export const TCIOFLUSH: number = platform.constants.TCIOFLUSH;
/** For `tcflow`: stop output. */
export const TCOOFF: number = platform.constants.TCOOFF;
/** For `tcflow`: restart output. */
export const TCOON: number = platform.constants.TCOON;
/** For `waitpid`: return null instead of blocking. */
export const WNOHANG: number = platform.constants.WNOHANG;
/** The value that disables a control character. */
export const _POSIX_VDISABLE: number = platform.constants._POSIX_VDISABLE;
/** This system's signal numbers, by name. */
export const SIGNALS: Readonly<Record<string, number>> = Object.freeze({
  ...platform.signals,
});
