// Polls, reads and writes of one file descriptor. They never throw, and
// `posix.observe` does not see them, because EAGAIN is their most common result.

import { background, errno, forced, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";

const { POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLPRI } =
  platform.constants;
const { EAGAIN, EINTR, EIO } = platform.errno;
const POLLFD = platform.structs["struct pollfd"];

// Events are poll(2)'s bits. epoll's are the same.
export const READABLE: number = POLLIN;
export const WRITABLE: number = POLLOUT;
/** A master in packet mode has an event to read. */
export const URGENT: number = POLLPRI;
/** The other end is closed. */
export const HUNG_UP: number = POLLHUP | POLLERR;

/** The result of a read or write that must be retried later. */
export const WOULD_BLOCK: number = -EAGAIN;

/** Returns an array of `struct pollfd` that requests `events` for each of `fds`. */
export function pollfds(fds: readonly number[], events: number): DataView {
  const view = new DataView(new ArrayBuffer(fds.length * POLLFD.size));
  fds.forEach((fd, i) => {
    view.setInt32(i * POLLFD.size + POLLFD.fd, fd, true);
    view.setInt16(i * POLLFD.size + POLLFD.events, events, true);
  });
  return view;
}

/**
 * Returns the `events` that `fd` is ready for within `waitMs`, and any hangup.
 * macOS cannot poll most devices, so those count as ready for every event.
 */
export function pollNow(fd: number, events: number, waitMs = 0): number {
  const entry = pollfds([fd], events);
  libc().poll(entry.buffer as ArrayBuffer, 1n, waitMs);
  const found = entry.getInt16(POLLFD.revents, true);
  return found & POLLNVAL ? events : found;
}

/** Returns whether every descriptor of the other end of `fd` has been closed. */
export function isHungUp(fd: number): boolean {
  // macOS reports a hangup only if POLLIN is requested.
  return (pollNow(fd, READABLE) & HUNG_UP) !== 0;
}

/**
 * Returns a descriptor that becomes readable when `pid` exits. See pidfd_open(2).
 * Returns -1 outside Linux, before 5.3, in some sandboxes, and when out of
 * descriptors.
 */
export function openPidfd(pid: number): number {
  const number = platform.constants.SYS_pidfd_open;
  if (number === undefined || forced("no-pidfd")) return -1;
  return libc().syscall!(BigInt(number), BigInt(pid), 0n);
}

/** Closes a descriptor from {@linkcode openPidfd}. */
export function closePidfd(fd: number): void {
  libc().close(fd);
}

/** Lets another thread that waits for this core run. See sched_yield(2). */
export function yieldCore(): void {
  libc().sched_yield();
}

/** Resolves after the shortest sleep that a thread of Deno's pool can take. */
export function pause(): Promise<unknown> {
  return background().usleep(1);
}

/** Reads from `fd`. Returns the count, or the negated errno. */
export function tryRead(fd: number, buffer: Uint8Array<ArrayBuffer>): number {
  const length = BigInt(buffer.length);
  return transfer(() => libc().read(fd, buffer, length));
}

/** Writes up to `limit` bytes. Returns the count, or the negated errno. */
export function tryWrite(
  fd: number,
  bytes: Uint8Array<ArrayBuffer>,
  limit: number,
): number {
  const length = BigInt(Math.min(bytes.length, limit));
  return transfer(() => libc().write(fd, bytes, length));
}

/**
 * Writes a few bytes without returning to the event loop, for a process that is
 * about to exit. It gives up on an error, or after half a second without room.
 */
export function writeNow(fd: number, bytes: Uint8Array<ArrayBuffer>): void {
  while (bytes.length > 0 && pollNow(fd, WRITABLE, 500) === WRITABLE) {
    const count = tryWrite(fd, bytes, bytes.length);
    if (count <= 0) return;
    bytes = bytes.subarray(count);
  }
}

/**
 * The runtime can change errno before JavaScript reads it, which must not end a
 * healthy stream. So a call that fails with an unusual errno is made once more.
 */
function transfer(call: () => number): number {
  const first = countOrErrno(call());
  const isOrdinary = first >= 0 || first === WOULD_BLOCK || first === -EIO;
  return isOrdinary ? first : countOrErrno(call());
}

function countOrErrno(count: number): number {
  if (count >= 0) return count;
  const number = errno();
  return number === EINTR ? WOULD_BLOCK : -number;
}
