// Reads and writes for the streams: no exception and no report on the usual
// outcomes, since EAGAIN is the commonest of them.

import { errno, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { pollNow } from "./poll_set.ts";
import { WRITABLE } from "./poller.ts";

const { EAGAIN, EINTR } = platform.errno;

/** What a read or write gives when it has to be tried again later. */
export const WOULD_BLOCK: number = -EAGAIN;

/** Reads from `fd`. Gives the count, or the negated error number. */
export function tryRead(fd: number, buffer: Uint8Array<ArrayBuffer>): number {
  return outcome(libc().read(fd, buffer, BigInt(buffer.length)));
}

/** Writes up to `limit` bytes. Gives the count, or the negated error number. */
export function tryWrite(
  fd: number,
  bytes: Uint8Array<ArrayBuffer>,
  limit: number,
): number {
  const length = BigInt(Math.min(bytes.length, limit));
  return outcome(libc().write(fd, bytes, length));
}

function outcome(count: number): number {
  if (count >= 0) return count;
  const number = errno();
  return number === EINTR ? WOULD_BLOCK : -number;
}

/**
 * Writes a few bytes without returning to the event loop, for a process that is
 * about to end. It gives up on an error, or after half a second without room.
 */
export function writeNow(fd: number, bytes: Uint8Array<ArrayBuffer>): void {
  while (bytes.length > 0 && pollNow(fd, WRITABLE, 500) === WRITABLE) {
    const count = tryWrite(fd, bytes, bytes.length);
    if (count <= 0) return;
    bytes = bytes.subarray(count);
  }
}
