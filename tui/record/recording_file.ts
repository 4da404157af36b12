import { reasonOf } from "../file_error.ts";

const PRIVATE = 0o600;
const encoder = new TextEncoder();

/**
 * The file that a recording goes to. Opening it proves that it can be written,
 * but nothing is created or replaced for good until the first write.
 */
export class RecordingFile implements Disposable {
  readonly #path: string;
  readonly #file: Deno.FsFile;
  readonly #isNew: boolean;
  #written = false;

  constructor(path: string, { overwrite = false }: { overwrite?: boolean }) {
    this.#path = path;
    try {
      const created = create(path);
      if (!created && !overwrite) {
        throw new Error("it exists. To replace it, add --overwrite");
      }
      this.#isNew = created !== undefined;
      this.#file = created ?? Deno.openSync(path, { write: true });
    } catch (cause) {
      throw this.#failure(cause);
    }
    Deno.addSignalListener("SIGXFSZ", survive);
  }

  /** Hands `text` to the system at once, so that it outlives this process. */
  write(text: string): void {
    try {
      if (!this.#written && !this.#isNew) this.#replace();
      this.#written = true;
      let bytes: Uint8Array = encoder.encode(text);
      while (bytes.length > 0) {
        bytes = bytes.subarray(this.#file.writeSync(bytes));
      }
    } catch (cause) {
      throw this.#failure(cause);
    }
  }

  [Symbol.dispose](): void {
    Deno.removeSignalListener("SIGXFSZ", survive);
    this.#file.close();
    if (this.#isNew && !this.#written) Deno.removeSync(this.#path);
  }

  #replace(): void {
    // A device or a pipe has nothing to replace, and its mode is not ours.
    if (!this.#file.statSync().isFile) return;
    Deno.chmodSync(this.#path, PRIVATE);
    this.#file.truncateSync();
  }

  #failure(cause: unknown): Error {
    const path = JSON.stringify(this.#path);
    return new Error(`Cannot record to ${path}: ${reasonOf(cause)}`, { cause });
  }
}

/** Gives undefined if something is there already, even a dangling link. */
function create(path: string): Deno.FsFile | undefined {
  try {
    return Deno.openSync(path, { write: true, createNew: true, mode: PRIVATE });
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) return undefined;
    throw error;
  }
}

/** With a listener, a write past `ulimit -f` fails rather than end the process. */
function survive(): void {}
