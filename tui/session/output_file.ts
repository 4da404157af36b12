import { encode, quote } from "../../internal/strings.ts";
import { within } from "../../internal/timer.ts";
import { warn } from "../screen/failure.ts";
import { reasonOf } from "../screen/file_error.ts";
import { Spool, writeAllSync } from "./spool.ts";

/** Options for {@linkcode OutputFile.open}. */
export interface OutputFileOptions {
  /** The verb for errors, as in "Cannot record to". */
  purpose: string;
  /** Whether to replace a file that exists. */
  overwrite?: boolean;
}

/** What was at the path. A stream has no contents to lose, and is added to. */
type Found = "nothing" | "file" | "stream";

const PRIVATE = 0o600;
/** A descriptor that the shell has opened, and so has emptied if it was to be. */
const DESCRIPTOR = /^\/(dev\/(fd\/\d+|stdout|stderr)|proc\/self\/fd\/\d+)$/;
/** How long a reader may be behind at the end before that is said. */
const GRACE_MS = 1000;

/** The regular files that are open, by device and inode. */
const inUse = new Set<string>();

/**
 * The file, pipe or device that a recording or a trace goes to. Opening it proves
 * that it can be written, but nothing is created or replaced for good until the
 * first write.
 */
export class OutputFile implements AsyncDisposable {
  /** Called with the first failure, which may come long after its write. */
  onFailure: ((error: Error) => void) | undefined;
  readonly #path: string;
  readonly #purpose: string;
  readonly #file: Deno.FsFile;
  readonly #found: Found;
  readonly #identity: string;
  /** Anything but a regular file may block, so it is written off this thread. */
  readonly #spool: Spool | undefined;
  #sending: Promise<void> | undefined;
  #written = false;
  #error: Error | undefined;

  private constructor(
    path: string,
    purpose: string,
    [file, found]: [Deno.FsFile, Found],
  ) {
    // A file that we made is a regular one, and needs no --allow-read to say so.
    const info = found === "nothing" && !mayRead(path) ? null : file.statSync();
    this.#identity = info ? `${info.dev}:${info.ino}` : path;
    if (inUse.has(this.#identity)) {
      file.close();
      throw new Error("another option names the same file");
    }
    if (info?.isFile ?? true) inUse.add(this.#identity);
    else this.#spool = new Spool();
    this.#path = path;
    this.#purpose = purpose;
    this.#file = file;
    this.#found = found;
    Deno.addSignalListener("SIGXFSZ", this.#survive);
  }

  /** Opens `path`. For a FIFO, that waits until it has a reader. */
  static async open(
    path: string,
    { purpose, overwrite = false }: OutputFileOptions,
  ): Promise<OutputFile> {
    try {
      return new OutputFile(path, purpose, await openPath(path, overwrite));
    } catch (cause) {
      throw failure(purpose, path, cause);
    }
  }

  /**
   * Writes `data`, and never waits for a reader. A regular file gets it at once,
   * so that it outlives this process. After a failure, it does nothing.
   */
  write(data: string | Uint8Array): void {
    if (this.#error) return;
    try {
      if (!this.#written && this.#found === "file") this.#replace();
      this.#written = true;
      const bytes = typeof data === "string" ? encode(data) : data.slice();
      if (!this.#spool) return writeAllSync(this.#file, bytes);
      this.#spool.push(bytes);
      this.#sending ??= this.#send(this.#spool);
    } catch (cause) {
      this.#fail(cause);
    }
  }

  /** Waits until a reader has taken everything. Gives the failure, if there was one. */
  async flush(): Promise<Error | undefined> {
    if (await this.#staysBehind() && Deno.stderr.isTerminal()) {
      warn(`waiting for the reader of ${quote(this.#path)}; Ctrl-C gives up`);
    }
    await this.#sending;
    return this.#error;
  }

  /** Closes it. If a reader is still behind a moment later, it says so. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (await this.#staysBehind()) {
      const cause = "its reader is behind, and will miss the end";
      // As the first failure, it keeps the write that the close cuts off quiet.
      this.#error = failure(this.#purpose, this.#path, cause);
      warn(this.#error.message);
    }
    Deno.removeSignalListener("SIGXFSZ", this.#survive);
    inUse.delete(this.#identity);
    this.#spool?.[Symbol.dispose]();
    this.#file.close();
    if (this.#found === "nothing" && !this.#written) {
      Deno.removeSync(this.#path);
    }
  }

  /** With a listener, a write past `ulimit -f` fails rather than end the process. */
  readonly #survive = (): void => {};

  /** Gives a reader a moment, and then says whether it is still behind. */
  async #staysBehind(): Promise<boolean> {
    await within(GRACE_MS, this.#sending);
    return this.#sending !== undefined;
  }

  #replace(): void {
    if (this.#spool) return;
    Deno.chmodSync(this.#path, PRIVATE);
    this.#file.truncateSync();
  }

  async #send(spool: Spool): Promise<void> {
    // What else is written in this turn goes in the same call.
    await Promise.resolve();
    try {
      for (let bytes; (bytes = spool.shift());) {
        while (bytes.length > 0) {
          bytes = bytes.subarray(await this.#file.write(bytes));
        }
      }
    } catch (cause) {
      this.#fail(cause);
    }
    this.#sending = undefined;
  }

  #fail(cause: unknown): void {
    if (this.#error) return;
    this.#error = failure(this.#purpose, this.#path, cause);
    this.onFailure?.(this.#error);
  }
}

async function openPath(
  path: string,
  overwrite: boolean,
): Promise<[Deno.FsFile, Found]> {
  try {
    const options = { write: true, createNew: true, mode: PRIVATE };
    return [await Deno.open(path, options), "nothing"];
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
  }
  // A dangling link exists, but has nothing to describe.
  const info = mayRead(path) ? await Deno.stat(path).catch(() => null) : null;
  if (DESCRIPTOR.test(path) || info?.isFifo || info?.isCharDevice) {
    return [await Deno.open(path, { append: true }), "stream"];
  }
  if (!overwrite && !info?.isDirectory) {
    throw new Error("it exists. To replace it, add --overwrite");
  }
  return [await Deno.open(path, { write: true }), "file"];
}

function mayRead(path: string): boolean {
  return Deno.permissions.querySync({ name: "read", path }).state === "granted";
}

function failure(purpose: string, path: string, cause: unknown): Error {
  const message = `Cannot ${purpose} to ${quote(path)}: ${reasonOf(cause)}`;
  return new Error(message, { cause });
}
