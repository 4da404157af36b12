// The POSIX calls that allocate a pty.

import { copyString, errno, forced, libc } from "../libc/load.ts";
import { checked, failed, succeeded } from "./observe.ts";
import { platform } from "../platform/current.ts";
import { attempt } from "../../internal/attempt.ts";
import { decode, fromCString } from "../../internal/strings.ts";
import { integer } from "../../internal/validate.ts";
import { ioctl } from "./io.ts";

/**
 * `posix_openpt(flags)`: opens the master of a new pty. See posix_openpt(3).
 *
 * Call {@linkcode grantpt} and {@linkcode unlockpt} before opening the slave.
 *
 * @example Open both ends of a pty
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const flags = posix.O_RDWR | posix.O_NOCTTY;
 * const master = posix.posix_openpt(flags);
 * posix.grantpt(master);
 * posix.unlockpt(master);
 * const slave = posix.open(posix.ptsname(master), flags);
 * posix.close(slave);
 * posix.close(master);
 * ```
 *
 * @param flags `O_RDWR`, with any of `O_NOCTTY`, `O_CLOEXEC` and `O_NONBLOCK`.
 * FreeBSD rejects `O_NONBLOCK`.
 * @returns The master's file descriptor, which the caller must close.
 * @throws {ErrnoError} EMFILE or ENFILE if no file descriptor is free; ENOSPC,
 * EAGAIN or ENXIO if no pty is free.
 */
export function posix_openpt(flags: number): number {
  return checked("posix_openpt", {
    args: [integer("flags", flags)],
    action: "open a pty",
    call: () => libc().posix_openpt(flags),
  });
}

/**
 * `getpt()`: opens the master of a new pty, as `posix_openpt(O_RDWR)` does.
 * Only glibc has it. See getpt(3).
 *
 * @returns The master's file descriptor, which the caller must close.
 * @throws {Deno.errors.NotSupported} If libc is not glibc.
 * @throws {ErrnoError} The same errors as {@linkcode posix_openpt}.
 */
export function getpt(): number {
  const call = libc().getpt;
  if (call === null || forced("no-getpt")) {
    throw new Deno.errors.NotSupported(
      "Cannot call getpt: only glibc has it. Use posix_openpt",
    );
  }
  return checked("getpt", { args: [], action: "open a pty", call });
}

/**
 * `grantpt(master)`: makes the calling user the owner of the slave. See
 * grantpt(3).
 *
 * On Linux, devpts sets the owner when the master is opened. glibc then only
 * checks the file descriptor, and musl checks nothing.
 *
 * @param master A master's file descriptor.
 * @returns 0.
 * @throws {ErrnoError} EBADF if `master` is not open, EINVAL if it is not a
 * master.
 */
export function grantpt(master: number): number {
  return checked("grantpt", {
    args: [integer("master", master)],
    action: `grant access to the slave of descriptor ${master}`,
    call: () => libc().grantpt(master),
  });
}

/**
 * `unlockpt(master)`: unlocks the slave, so that it can be opened. See
 * unlockpt(3).
 *
 * Opening a locked slave fails with EIO on Linux and EAGAIN on macOS. FreeBSD
 * has no lock.
 *
 * @param master A master's file descriptor.
 * @returns 0.
 * @throws {ErrnoError} EBADF if `master` is not open. EINVAL if it is not a
 * master, or ENOTTY on macOS and with an older glibc, such as 2.28.
 */
export function unlockpt(master: number): number {
  return checked("unlockpt", {
    args: [integer("master", master)],
    action: `unlock the slave of descriptor ${master}`,
    call: () => libc().unlockpt(master),
  });
}

/**
 * `ptsname(master)`: returns the path of the slave. See ptsname(3).
 *
 * libc returns a static buffer. The path is copied from it at once, but a
 * Worker could overwrite it first, so prefer {@linkcode ptsname_r}.
 *
 * @param master A master's file descriptor.
 * @returns A path such as `/dev/pts/4` on Linux or `/dev/ttys004` on macOS.
 * @throws {ErrnoError} EBADF if `master` is not open, ENOTTY if it is not a
 * master.
 */
export function ptsname(master: number): string {
  let name: Deno.PointerValue = null;
  return checked("ptsname", {
    args: [integer("master", master)],
    action: `get the slave name of descriptor ${master}`,
    call: () => (name = libc().ptsname(master)) === null ? -1 : 0,
    result: () => decode(copyString(name!)),
  });
}

/**
 * `ptsname_r(master, buffer, length)`: returns the path of the slave, and is
 * safe to call from several threads. See ptsname_r(3).
 *
 * @param master A master's file descriptor.
 * @param length The size in bytes of the buffer that libc is given.
 * @returns A path such as `/dev/pts/4`.
 * @throws {ErrnoError} The same errors as {@linkcode ptsname}, and ERANGE if
 * the path and its NUL do not fit in `length` bytes.
 */
export function ptsname_r(master: number, length = 128): string {
  const args = [
    integer("master", master),
    integer("length", length, [0, 0x10000]),
  ];
  // An empty buffer would be passed as NULL, which is a different error.
  const buffer = new Uint8Array(length + 1);
  const result = libc().ptsname_r(master, buffer, BigInt(length));
  if (result === 0) return succeeded("ptsname_r", args, fromCString(buffer));
  // Linux returns the error number; macOS returns -1 and sets errno.
  const number = result === -1 ? errno() : result;
  throw failed("ptsname_r", args, {
    errno: number,
    action: `get the slave name of descriptor ${master}`,
  });
}

/**
 * `ioctl(master, TIOCGPTLCK)`: returns whether the slave is still locked. See
 * ioctl_tty(2).
 *
 * @param master A master's file descriptor.
 * @returns Null where the lock cannot be read: outside Linux, under qemu-user
 * and on gVisor.
 * @throws {ErrnoError} EBADF if `master` is not open, ENOTTY if it is not a
 * master.
 */
export function isLocked(master: number): boolean | null {
  if (platform.constants.TIOCGPTLCK === undefined) return null;
  const lock = new Int32Array(1);
  const locked = attempt(() =>
    ioctl(master, "TIOCGPTLCK", {
      data: lock,
      action: "read the lock",
      result: () => lock[0] !== 0,
    })
  );
  // A missing ioctl and a bad descriptor fail alike. This throws for the latter.
  if (locked === null) ptsname_r(master);
  return locked;
}
