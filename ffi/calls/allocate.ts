import { copyString, errno, forced, libc } from "../libc/load.ts";
import { checked, failed, succeeded } from "./observe.ts";
import { platform } from "../platform/current.ts";
import { attempt } from "../../internal/attempt.ts";
import { decode, fromCString } from "../../internal/strings.ts";
import { integer } from "../../internal/validate.ts";
import { ioctl } from "./io.ts";

/**
 * Opens a new master and gives its descriptor. See posix_openpt(3).
 *
 * `flags` is `O_RDWR`, with any of `O_NOCTTY`, `O_CLOEXEC` and `O_NONBLOCK`.
 * FreeBSD rejects the last.
 *
 * @throws {ErrnoError} EMFILE or ENFILE when out of descriptors; ENOSPC, EAGAIN
 * or ENXIO when out of ptys.
 */
export function posix_openpt(flags: number): number {
  return checked("posix_openpt", {
    args: [integer("flags", flags)],
    action: "open a pty",
    call: () => libc().posix_openpt(flags),
  });
}

/**
 * Opens a new master, as `posix_openpt(O_RDWR)` does. See getpt(3).
 *
 * @throws {Deno.errors.NotSupported} Outside glibc.
 * @throws {ErrnoError} As {@linkcode posix_openpt}.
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
 * Gives the slave of `master` to the calling user. See grantpt(3).
 *
 * On Linux the devpts mount has already done so, and glibc only checks the
 * descriptor. musl checks nothing.
 *
 * @throws {ErrnoError} EBADF if `master` is not open, EINVAL if it is not a master.
 */
export function grantpt(master: number): number {
  return checked("grantpt", {
    args: [integer("master", master)],
    action: `grant access to the slave of descriptor ${master}`,
    call: () => libc().grantpt(master),
  });
}

/**
 * Unlocks the slave of `master`, so that it can be opened. See unlockpt(3).
 *
 * Opening a locked slave fails with EIO on Linux, and EAGAIN on macOS. FreeBSD has
 * no lock.
 *
 * @throws {ErrnoError} EBADF if `master` is not open. If it is not a master,
 * EINVAL, or ENOTTY on macOS and from an older glibc, such as 2.28.
 */
export function unlockpt(master: number): number {
  return checked("unlockpt", {
    args: [integer("master", master)],
    action: `unlock the slave of descriptor ${master}`,
    call: () => libc().unlockpt(master),
  });
}

/**
 * Gives the path of the slave of `master`. See ptsname(3).
 *
 * The name is copied out of libc's static buffer at once, but a Worker that
 * calls this at the same moment shares that buffer: prefer {@linkcode ptsname_r}.
 *
 * @throws {ErrnoError} EBADF if `master` is not open, ENOTTY if it is not a master.
 */
export function ptsname(master: number): string {
  let name: Deno.PointerValue = null;
  return checked("ptsname", {
    args: [integer("master", master)],
    action: `name the slave of descriptor ${master}`,
    call: () => (name = libc().ptsname(master)) === null ? -1 : 0,
    result: () => decode(copyString(name!)),
  });
}

/**
 * Gives the path of the slave of `master`, through a buffer of `length` bytes.
 * See ptsname_r(3).
 *
 * @throws {ErrnoError} As {@linkcode ptsname}, and ERANGE if the name and its
 * NUL do not fit.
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
    action: `name the slave of descriptor ${master}`,
  });
}

/**
 * Whether the slave of `master` is still locked, by the `TIOCGPTLCK` ioctl.
 * Null where the lock cannot be read: outside Linux, under qemu-user and on gVisor.
 *
 * @throws {ErrnoError} EBADF if `master` is not open, ENOTTY if it is not a master.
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
  // A kernel that lacks the ioctl fails just as it does for a bad descriptor.
  if (locked === null) ptsname_r(master);
  return locked;
}
