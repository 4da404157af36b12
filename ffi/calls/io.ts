// Calls that apply to any file descriptor.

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
 * `open(path, flags)`: opens an existing file, such as a slave. See open(2).
 *
 * @param path The file's path.
 * @param flags `O_RDONLY`, `O_WRONLY` or `O_RDWR`, with any of `O_NOCTTY`,
 * `O_NONBLOCK` and `O_CLOEXEC`.
 * @returns A file descriptor, which the caller must close.
 * @throws {ErrnoError} EIO for a slave that is still locked, or EAGAIN on
 * macOS.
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
 * `read(fd, buffer, count)`: reads bytes into `buffer`. It blocks the whole
 * thread unless `fd` is non-blocking. See read(2).
 *
 * @returns The number of bytes read, which is 0 at EOF.
 * @throws {ErrnoError} EAGAIN if `fd` is non-blocking and has nothing to read.
 * On Linux, EIO from a master once every descriptor of its slave is closed.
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
 * `write(fd, data, count)`: writes bytes. It blocks the whole thread unless
 * `fd` is non-blocking. See write(2).
 *
 * @returns The number of bytes written, which may be fewer than `data` holds.
 * @throws {ErrnoError} EAGAIN if `fd` is non-blocking and its queue is full.
 * EIO from a slave whose master is closed.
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
 * `close(fd)`: closes a file descriptor. Closing a master hangs up its slave.
 * See close(2).
 *
 * @returns 0.
 * @throws {ErrnoError} EBADF if `fd` is not open.
 */
export function close(fd: number): number {
  return checked("close", {
    args: [integer("fd", fd)],
    action: `close descriptor ${fd}`,
    call: () => libc().close(fd),
  });
}

/** An ioctl's argument, and how to describe the call in errors and to observers. */
export interface IoctlRequest<T> {
  data: Int32Array<ArrayBuffer> | Uint16Array<ArrayBuffer>;
  /** The argument that observers see in place of `data`, if the request sets it. */
  shown?: unknown;
  action: string;
  result?(): T;
}

/** Makes an ioctl(2) request whose argument is a pointer. */
export function ioctl<T = number>(
  fd: number,
  name: Constant | OptionalConstant,
  { data, shown, action, result }: IoctlRequest<T>,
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
 * `fcntl(fd, command, value)`: reads or sets a file descriptor's flags, or
 * duplicates it. See fcntl(2).
 *
 * @example Make a master non-blocking
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const { master, slave } = posix.openpty();
 * const flags = posix.fcntl(master, posix.F_GETFL);
 * posix.fcntl(master, posix.F_SETFL, flags | posix.O_NONBLOCK);
 * posix.close(slave);
 * posix.close(master);
 * ```
 *
 * @param fd An open file descriptor.
 * @param command `F_GETFD`, `F_SETFD`, `F_GETFL`, `F_SETFL` or
 * `F_DUPFD_CLOEXEC`.
 * @param value The new flags, or the lowest number for the duplicate.
 * @returns The flags that were read, the duplicate, or 0.
 * @throws {RangeError} For any other command.
 * @throws {ErrnoError} EBADF if `fd` is not open.
 */
export function fcntl(fd: number, command: number, value = 0): number {
  // Other commands would treat `value` as an address.
  if (!COMMANDS.includes(command)) {
    throw new RangeError(
      "Cannot use command: expected F_GETFD, F_SETFD, F_GETFL, F_SETFL or " +
        "F_DUPFD_CLOEXEC",
    );
  }
  const word = BigInt(integer("value", value));
  return checked("fcntl", {
    args: [integer("fd", fd), command, value],
    action: `call fcntl on descriptor ${fd}`,
    call: () => libc().fcntl(fd, command, word, 0n, 0n, 0n, 0n, 0n, word),
  });
}

/** Makes reads and writes on `fd` fail with EAGAIN instead of blocking. */
export function setNonBlocking(fd: number): void {
  try {
    fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
  } catch (error) {
    // Up to macOS 14, F_SETFL sets the flag but reports failure on a master
    // whose slave was never opened.
    if (!(fcntl(fd, F_GETFL) & O_NONBLOCK)) throw error;
  }
}

/** Creates a pipe whose ends are closed on exec. */
export function pipe(): [read: number, write: number] {
  const { pipe, pipe2 } = libc();
  const ends = new Int32Array(2);
  checked(pipe2 ? "pipe2" : "pipe", {
    args: [],
    action: "create a pipe",
    call: () => pipe2 ? pipe2(ends, O_CLOEXEC) : pipe(ends),
    result: () => [...ends],
  });
  if (!pipe2) ends.forEach((end) => fcntl(end, F_SETFD, FD_CLOEXEC));
  return [ends[0]!, ends[1]!];
}

/** Returns the result of `work`. If `work` throws, closes `fds` and rethrows. */
export function closeOnFailure<T>(fds: readonly number[], work: () => T): T {
  try {
    return work();
  } catch (error) {
    for (const fd of fds) close(fd);
    throw error;
  }
}
