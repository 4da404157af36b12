// File system calls through libc, which need no permission but `--allow-ffi`.

import { ErrnoError } from "../libc/errno.ts";
import { errno, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import {
  concat,
  cString,
  decode,
  fromCString,
} from "../../internal/strings.ts";

const { O_CLOEXEC, O_NONBLOCK, O_RDONLY } = platform.constants;
const PATH_MAX = 4096;
/** Shared, because allocating it takes longer than reading a file in /proc. */
const scratch = new Uint8Array(PATH_MAX);

/** Returns the errno of access(2) for `path`, or 0 if access is allowed. */
export function accessError(path: string, mode: number): number {
  return libc().access(cString(path), mode) === 0 ? 0 : errno();
}

/**
 * `getcwd(buffer, size)`: returns this process's working directory. Unlike
 * `Deno.cwd`, it needs no `--allow-read`. See getcwd(3).
 *
 * @throws {ErrnoError} ENOENT if the directory has been removed.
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

/** Returns the target of a symbolic link, or null if it cannot be read. */
export function readLink(path: string): string | null {
  const count = libc().readlink(cString(path), scratch, BigInt(PATH_MAX));
  return count < 0 ? null : decode(scratch.subarray(0, count));
}

/**
 * Reads a file until EOF or at least `limit` bytes. Returns null if the file
 * cannot be opened.
 */
export function readHead(path: string, limit: number): Uint8Array | null {
  const { close, open, read } = libc();
  const fd = open(cString(path), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (fd === -1) return null;
  const chunks: Uint8Array[] = [];
  for (let total = 0; total < limit;) {
    const count = read(fd, scratch, BigInt(Math.min(limit, scratch.length)));
    if (count <= 0) break;
    chunks.push(scratch.slice(0, count));
    total += count;
  }
  close(fd);
  return chunks.length === 1 ? chunks[0]! : concat(chunks);
}

/**
 * Returns the entries of a directory whose names are numbers, or null if the
 * directory cannot be listed.
 */
export function numberedEntries(path: string): number[] | null {
  const { closedir, opendir, readdir } = libc();
  const directory = opendir(cString(path));
  if (directory === null) return null;
  const { d_name } = platform.structs["struct dirent"];
  const numbers: number[] = [];
  for (let entry; (entry = readdir(directory)) !== null;) {
    const name = Deno.UnsafePointerView.getCString(entry, d_name);
    if (/^\d+$/.test(name)) numbers.push(Number(name));
  }
  closedir(directory);
  return numbers;
}
