import { platform } from "../platform/current.ts";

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
