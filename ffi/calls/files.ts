// The file system through libc, so that `--allow-ffi` is all that is needed.

import { ErrnoError } from "../libc/errno.ts";
import { copyString, errno, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import {
  concat,
  cString,
  decode,
  fromCString,
} from "../../internal/strings.ts";

const { O_CLOEXEC, O_NONBLOCK, O_RDONLY } = platform.constants;
const PATH_MAX = 4096;

/** The error number that access(2) gives for `path`, or 0 if it is allowed. */
export function accessError(path: string, mode: number): number {
  return libc().access(cString(path), mode) === 0 ? 0 : errno();
}

/**
 * Gives this process's working directory. See getcwd(3).
 *
 * @throws {ErrnoError} ENOENT if it has been removed.
 */
export function getcwd(): string {
  const buffer = new Uint8Array(PATH_MAX);
  if (libc().getcwd(buffer, BigInt(PATH_MAX)) !== null) {
    return fromCString(buffer);
  }
  throw new ErrnoError("getcwd", errno(), {
    action: "find the working directory",
  });
}

/** What the link at `path` points to, or null if it cannot be read. */
export function readLink(path: string): string | null {
  const buffer = new Uint8Array(PATH_MAX);
  const count = libc().readlink(cString(path), buffer, BigInt(PATH_MAX));
  return count < 0 ? null : decode(buffer.subarray(0, count));
}

/** About the first `limit` bytes of a file, or null if it cannot be opened. */
export function readHead(path: string, limit: number): Uint8Array | null {
  const { close, open, read } = libc();
  const fd = open(cString(path), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (fd === -1) return null;
  const chunks: Uint8Array[] = [];
  for (let total = 0; total < limit;) {
    const buffer = new Uint8Array(Math.min(limit, 4096));
    const count = read(fd, buffer, BigInt(buffer.length));
    if (count <= 0) break;
    chunks.push(buffer.subarray(0, count));
    total += count;
  }
  close(fd);
  return concat(chunks);
}

/** The entries of a directory that are numbers, or null if it cannot be listed. */
export function numberedEntries(path: string): number[] | null {
  const { closedir, opendir, readdir } = libc();
  const directory = opendir(cString(path));
  if (directory === null) return null;
  const { d_name } = platform.structs["struct dirent"];
  const numbers: number[] = [];
  for (let entry; (entry = readdir(directory)) !== null;) {
    const name = decode(copyString(Deno.UnsafePointer.offset(entry, d_name)!));
    if (/^\d+$/.test(name)) numbers.push(Number(name));
  }
  closedir(directory);
  return numbers;
}
