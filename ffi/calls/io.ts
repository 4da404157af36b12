import { libc } from "../libc/load.ts";
import { checked } from "./observe.ts";
import { platform } from "../platform/current.ts";
import { cString, quote } from "../../internal/strings.ts";
import { bytes, INT_MAX, integer, text } from "../../internal/validate.ts";
import { fcntl } from "./control.ts";

const { F_SETFD, FD_CLOEXEC, O_CLOEXEC } = platform.constants;

/**
 * Opens an existing file, such as a slave, and gives its descriptor. See open(2).
 *
 * @throws {ErrnoError} EIO for a slave that is still locked, on Linux.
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
