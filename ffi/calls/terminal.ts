// Calls that read or change a terminal's state.

import { libc } from "../libc/load.ts";
import { checked, failed, succeeded } from "./observe.ts";
import { platform } from "../platform/current.ts";
import { termios2 } from "../platform/linux.ts";
import { fromCString } from "../../internal/strings.ts";
import type { Termios } from "../structs/termios_types.ts";
import {
  decodeTermios,
  emptyTermios,
  patchTermios,
  validTermios,
} from "../structs/termios.ts";
import { integer } from "../../internal/validate.ts";
import {
  decodeWinsize,
  emptyWinsize,
  encodeWinsize,
  type WindowSize,
} from "../structs/winsize.ts";
import { ioctl } from "./io.ts";

/**
 * `isatty(fd)`: returns whether `fd` is a terminal, or a pty's master. It does
 * not throw for a closed file descriptor. See isatty(3).
 */
export function isatty(fd: number): boolean {
  return succeeded("isatty", [integer("fd", fd)], libc().isatty(fd) === 1);
}

/**
 * `ttyname_r(fd, buffer, length)`: returns the path of the terminal that `fd`
 * is open on. See ttyname_r(3).
 *
 * @throws {ErrnoError} ENOTTY if `fd` is not a terminal.
 */
export function ttyname_r(fd: number): string {
  const args = [integer("fd", fd)];
  const buffer = new Uint8Array(256);
  const errno = libc().ttyname_r(fd, buffer, BigInt(buffer.length));
  if (errno === 0) return succeeded("ttyname_r", args, fromCString(buffer));
  throw failed("ttyname_r", args, {
    errno,
    action: `get the terminal name of descriptor ${fd}`,
  });
}

/**
 * `tcgetattr(fd, &termios)`: reads a terminal's modes. See tcgetattr(3).
 *
 * On macOS a master has neither modes nor a size until its slave is first
 * opened.
 *
 * @returns Every flag and control character, by its POSIX name.
 * @throws {ErrnoError} ENOTTY if `fd` is not a terminal.
 */
export function tcgetattr(fd: number): Termios {
  const struct = emptyTermios();
  return checked("tcgetattr", {
    args: [integer("fd", fd)],
    action: `read the modes of descriptor ${fd}`,
    call: () => libc().tcgetattr(fd, struct),
    result: () => decodeTermios(struct),
  });
}

/**
 * Returns a terminal's output speed in bits per second. A pty stores the speed
 * that a program sets, but transfers data no slower for it.
 *
 * On Linux it uses the `TCGETS2` ioctl, which also reports non-standard rates.
 * {@linkcode observe} does not report this call.
 *
 * @returns The speed, or null if `fd` is not a terminal or the system cannot tell.
 */
export function baudRate(fd: number): number | null {
  integer("fd", fd);
  const { c_ospeed } = platform.structs["struct termios"];
  const struct = emptyTermios();
  const request = BigInt(termios2.constants.TCGETS2);
  const result = c_ospeed === undefined
    ? libc().ioctl(fd, request, struct, 0n, 0n, 0n, 0n, 0n, struct)
    : libc().tcgetattr(fd, struct);
  if (result === -1) return null;
  const offset = c_ospeed ?? termios2.structs["struct termios2"].c_ospeed;
  return new DataView(struct.buffer).getUint32(offset, true);
}

/**
 * `tcsetattr(fd, when, &termios)`: changes the given modes of a terminal, and
 * keeps the others. See tcsetattr(3).
 *
 * On macOS, calling it on a master discards unread output. tcsetattr(3) cannot
 * change `EXTPROC` there, so that flag is set with the `TIOCEXT` ioctl.
 *
 * @example Turn echo off, and restore the modes
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const { master, slave } = posix.openpty();
 * const saved = posix.tcgetattr(slave);
 * posix.tcsetattr(slave, posix.TCSANOW, { ECHO: false });
 * posix.tcsetattr(slave, posix.TCSANOW, saved);
 * posix.close(slave);
 * posix.close(master);
 * ```
 *
 * @param fd A terminal's file descriptor.
 * @param when `TCSANOW`, `TCSADRAIN` or `TCSAFLUSH`.
 * @param modes The flags and control characters to change.
 * @returns 0.
 * @throws {ErrnoError} ENOTTY if `fd` is not a terminal.
 */
export function tcsetattr(
  fd: number,
  when: number,
  modes: Partial<Termios>,
): number {
  const changes = validTermios(modes);
  const struct = emptyTermios();
  const result = checked("tcsetattr", {
    args: [integer("fd", fd), integer("when", when), changes],
    action: `set the modes of descriptor ${fd}`,
    call(): number {
      if (libc().tcgetattr(fd, struct) === -1) return -1;
      patchTermios(struct, changes);
      return libc().tcsetattr(fd, when, struct);
    },
  });
  const { EXTPROC } = changes;
  if (EXTPROC === undefined || !("TIOCEXT" in platform.constants)) {
    return result;
  }
  if (tcgetattr(fd).EXTPROC === EXTPROC) return result;
  return ioctl(fd, "TIOCEXT", {
    data: Int32Array.of(Number(EXTPROC)),
    shown: Number(EXTPROC),
    action: "set EXTPROC",
  });
}

/**
 * `ioctl(fd, TIOCGWINSZ)`: reads a terminal's window size. See ioctl_tty(2).
 *
 * @throws {ErrnoError} ENOTTY if `fd` is not a terminal.
 */
export function tcgetwinsize(fd: number): WindowSize {
  const data = emptyWinsize();
  return ioctl(fd, "TIOCGWINSZ", {
    data,
    action: "read the window size",
    result: () => decodeWinsize(data),
  });
}

/**
 * `ioctl(fd, TIOCSWINSZ)`: sets a terminal's window size. If the size changes,
 * the foreground process group receives SIGWINCH. See ioctl_tty(2).
 *
 * @returns 0.
 * @throws {ErrnoError} ENOTTY if `fd` is not a terminal.
 */
export function tcsetwinsize(fd: number, size: WindowSize): number {
  return ioctl(fd, "TIOCSWINSZ", {
    data: encodeWinsize(size),
    shown: size,
    action: "set the window size",
  });
}

/**
 * `tcgetpgrp(fd)`: returns a terminal's foreground process group. See
 * tcgetpgrp(3).
 *
 * A Linux master with no foreground group returns 0. Do not pass that to C's
 * `kill`, where it means the caller's own group.
 *
 * @throws {ErrnoError} ENOTTY for a slave that is not the caller's controlling
 * terminal.
 */
export function tcgetpgrp(fd: number): number {
  return checked("tcgetpgrp", {
    args: [integer("fd", fd)],
    action: `find the foreground group of descriptor ${fd}`,
    call: () => libc().tcgetpgrp(fd),
  });
}

/**
 * `tcgetsid(fd)`: returns the session that a terminal controls. See
 * tcgetsid(3).
 *
 * @throws {ErrnoError} ENOTTY if the terminal controls no session.
 */
export function tcgetsid(fd: number): number {
  return checked("tcgetsid", {
    args: [integer("fd", fd)],
    action: `find the session of descriptor ${fd}`,
    call: () => libc().tcgetsid(fd),
  });
}

/**
 * `tcflush(fd, queue)`: discards queued bytes. See tcflush(3).
 *
 * @param fd A terminal's file descriptor.
 * @param queue `TCIFLUSH`, `TCOFLUSH` or `TCIOFLUSH`.
 * @returns 0.
 * @throws {ErrnoError} ENOTTY if `fd` is not a terminal.
 */
export function tcflush(fd: number, queue: number): number {
  return checked("tcflush", {
    args: [integer("fd", fd), integer("queue", queue)],
    action: `flush descriptor ${fd}`,
    call: () => libc().tcflush(fd, queue),
  });
}

/**
 * `tcflow(fd, action)`: stops or restarts output. See tcflow(3).
 *
 * @param fd A terminal's file descriptor.
 * @param action `TCOOFF` or `TCOON`.
 * @returns 0.
 * @throws {ErrnoError} ENOTTY if `fd` is not a terminal.
 */
export function tcflow(fd: number, action: number): number {
  return checked("tcflow", {
    args: [integer("fd", fd), integer("action", action)],
    action: `stop or restart the output of descriptor ${fd}`,
    call: () => libc().tcflow(fd, action),
  });
}

/**
 * `ioctl(fd, FIONREAD)`: returns how many bytes are ready to read. On a slave
 * with `ICANON`, only complete lines count. See ioctl_tty(2).
 *
 * On macOS it counts the slave's input, whichever end `fd` is.
 *
 * @throws {ErrnoError} EBADF if `fd` is not open.
 */
export function readableBytes(fd: number): number {
  const data = new Int32Array(1);
  return ioctl(fd, "FIONREAD", {
    data,
    action: "count the readable bytes",
    result: () => data[0]!,
  });
}

/**
 * `ioctl(master, TIOCPKT)`: turns packet mode on or off. In packet mode, each
 * read of the master returns either a zero byte followed by data, or one byte
 * of event flags. See ioctl_tty(2).
 *
 * @returns 0.
 * @throws {ErrnoError} ENOTTY if `master` is not a master.
 */
export function setPacketMode(master: number, enabled: boolean): number {
  return ioctl(master, "TIOCPKT", {
    data: Int32Array.of(enabled ? 1 : 0),
    shown: enabled ? 1 : 0,
    action: "set the packet mode",
  });
}
