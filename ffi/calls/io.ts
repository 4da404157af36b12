// Descriptors of any kind.

import { libc } from "../libc/load.ts";
import { checked } from "./observe.ts";
import { platform } from "../platform/current.ts";
import { cString, quote } from "../../internal/strings.ts";
import { bytes, INT_MAX, integer, text } from "../../internal/validate.ts";
import type { Constant, OptionalConstant } from "../platform/types.ts";

const { F_DUPFD_CLOEXEC, F_GETFD, F_GETFL, F_SETFD, F_SETFL } =
  platform.constants;
const { FD_CLOEXEC, O_CLOEXEC, O_NONBLOCK } = platform.constants;
const COMMANDS = [F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_DUPFD_CLOEXEC];

/**
 * Opens an existing file, such as a slave, and gives its descriptor. See open(2).
 *
 * @throws {ErrnoError} EIO for a slave that is still locked, or on macOS EAGAIN.
 */
export function open(path: string, flags: number): number {
  const name = cString(text("path", path));
  return checked("open", {
    args: [path, integer("flags", flags)],
    action: `open ${quote(path)}`,
    path,
    call: () => libc().open(name, flags),
  });
}

/**
 * Reads into `buffer` and gives the count, which is 0 at end of file. It blocks
 * the whole thread unless `fd` is non-blocking. See read(2).
 *
 * @throws {ErrnoError} EAGAIN if there is nothing to read yet; on Linux, EIO
 * from a master after its slave's last close.
 */
export function read(fd: number, buffer: Uint8Array): number {
  const target = bytes("buffer", buffer);
  const length = BigInt(Math.min(target.length, INT_MAX));
  return checked("read", {
    args: [integer("fd", fd), buffer],
    action: `read from descriptor ${fd}`,
    call: () => libc().read(fd, target, length),
  });
}

/**
 * Writes from `data` and gives the count, which may be short. It blocks the
 * whole thread unless `fd` is non-blocking. See write(2).
 *
 * @throws {ErrnoError} EAGAIN if there is no room yet; EIO from a slave whose
 * master is closed.
 */
export function write(fd: number, data: Uint8Array): number {
  const source = bytes("data", data);
  const length = BigInt(Math.min(source.length, INT_MAX));
  return checked("write", {
    args: [integer("fd", fd), data],
    action: `write to descriptor ${fd}`,
    call: () => libc().write(fd, source, length),
  });
}

/**
 * Closes a descriptor. Closing a master hangs up its slave. See close(2).
 *
 * @throws {ErrnoError} EBADF if `fd` is not open.
 */
export function close(fd: number): number {
  return checked("close", {
    args: [integer("fd", fd)],
    action: `close descriptor ${fd}`,
    call: () => libc().close(fd),
  });
}

/** An ioctl's argument, and how to present the call. */
export interface Request<T> {
  data: Int32Array<ArrayBuffer> | Uint16Array<ArrayBuffer>;
  /** What observers see in place of `data`, for a request that sets. */
  shown?: unknown;
  action: string;
  result?(): T;
}

/** Makes an ioctl(2) request that takes a pointer. */
export function ioctl<T = number>(
  fd: number,
  name: Constant | OptionalConstant,
  { data, shown, action, result }: Request<T>,
): T {
  const request = BigInt(platform.constants[name]!);
  return checked("ioctl", {
    args: [integer("fd", fd), name, ...(shown === undefined ? [] : [shown])],
    action: `${action} of descriptor ${fd}`,
    call: () => libc().ioctl(fd, request, data, 0n, 0n, 0n, 0n, 0n, data),
    result,
  });
}

/**
 * Reads or sets a descriptor's flags, or duplicates it. See fcntl(2).
 *
 * `command` is `F_GETFD`, `F_SETFD`, `F_GETFL`, `F_SETFL` or `F_DUPFD_CLOEXEC`.
 *
 * @throws {ErrnoError} EBADF if `fd` is not open.
 */
export function fcntl(fd: number, command: number, value = 0): number {
  // Other commands would take the number for an address.
  if (!COMMANDS.includes(command)) {
    throw new RangeError(
      "Cannot use command: expected F_GETFD, F_SETFD, F_GETFL, F_SETFL or " +
        "F_DUPFD_CLOEXEC",
    );
  }
  const word = BigInt(integer("value", value));
  return checked("fcntl", {
    args: [integer("fd", fd), command, value],
    action: `control descriptor ${fd}`,
    call: () => libc().fcntl(fd, command, word, 0n, 0n, 0n, 0n, 0n, word),
  });
}

/** Makes reads and writes on `fd` fail with EAGAIN rather than wait. */
export function setNonBlocking(fd: number): void {
  try {
    fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
  } catch (error) {
    // To macOS 14, a master whose slave was never opened takes the flag and fails.
    if (!(fcntl(fd, F_GETFL) & O_NONBLOCK)) throw error;
  }
}

/** Makes a pipe that is closed on exec. */
export function pipe(): [read: number, write: number] {
  const { pipe, pipe2 } = libc();
  const ends = new Int32Array(2);
  checked(pipe2 ? "pipe2" : "pipe", {
    args: [],
    action: "make a pipe",
    call: () => pipe2 ? pipe2(ends, O_CLOEXEC) : pipe(ends),
    result: () => [...ends],
  });
  if (!pipe2) ends.forEach((end) => fcntl(end, F_SETFD, FD_CLOEXEC));
  return [ends[0]!, ends[1]!];
}

/** Gives what `work` gives. If it throws, closes `fds` first. */
export function closeOnFailure<T>(fds: readonly number[], work: () => T): T {
  try {
    return work();
  } catch (error) {
    for (const fd of fds) close(fd);
    throw error;
  }
}
