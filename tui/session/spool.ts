import { concat } from "../../internal/strings.ts";

const MEMORY_LIMIT = 4 * 2 ** 20;
const DISK_LIMIT = 2 ** 30;

/**
 * A queue of bytes for a reader that has fallen behind. Beyond a limit in
 * memory, the bytes wait in an unlinked temporary file.
 */
export class Spool implements Disposable {
  #chunks: Uint8Array[] = [];
  #inMemory = 0;
  #file: Deno.FsFile | undefined;
  /** The part of the file that is queued. It comes after all that is in memory. */
  #start = 0;
  #end = 0;

  /** Appends `bytes` without copying them. Throws if there is no room. */
  push(bytes: Uint8Array): void {
    if (this.#end === 0 && this.#inMemory + bytes.length <= MEMORY_LIMIT) {
      this.#chunks.push(bytes);
      this.#inMemory += bytes.length;
      return;
    }
    if (this.#end + bytes.length > DISK_LIMIT) {
      throw new Error("its reader is too far behind");
    }
    this.#file ??= unnamedFile();
    this.#file.seekSync(this.#end, Deno.SeekMode.Start);
    writeAllSync(this.#file, bytes);
    this.#end += bytes.length;
  }

  /** Removes and returns bytes from the front, or undefined if there are none. */
  shift(): Uint8Array | undefined {
    if (this.#inMemory > 0) {
      this.#inMemory = 0;
      return concat(this.#chunks.splice(0));
    }
    if (this.#end === 0) return undefined;
    const file = this.#file!;
    const bytes = new Uint8Array(Math.min(this.#end - this.#start, 2 ** 20));
    file.seekSync(this.#start, Deno.SeekMode.Start);
    const count = file.readSync(bytes)!;
    this.#start += count;
    if (this.#start === this.#end) {
      this.#start = this.#end = 0;
      file.truncateSync();
    }
    return bytes.subarray(0, count);
  }

  [Symbol.dispose](): void {
    this.#inMemory = this.#end = 0;
    this.#file?.close();
  }
}

/** Writes all of `bytes`, since one write may be partial. */
export function writeAllSync(file: Deno.FsFile, bytes: Uint8Array): void {
  while (bytes.length > 0) bytes = bytes.subarray(file.writeSync(bytes));
}

function unnamedFile(): Deno.FsFile {
  const path = Deno.makeTempFileSync({ prefix: "ptyscope-" });
  try {
    return Deno.openSync(path, { read: true, write: true });
  } finally {
    Deno.removeSync(path);
  }
}
