import { encode, quote } from "../../internal/strings.ts";
import { within } from "../../internal/timer.ts";
import { reasonOf, warn } from "../screen/failure.ts";
import { Spool, writeAllSync } from "./spool.ts";

/** Options for {@linkcode OutputFile.open}. */
export interface OutputFileOptions {
  /** The verb for errors, as in "Cannot record to". A save has no `--overwrite`. */
  purpose: "record" | "trace" | "save";
  /** Whether to replace a file that exists. */
  overwrite?: boolean;
}

/** What was at the path. A stream has no contents to lose, and is appended to. */
type Found = "nothing" | "file" | "stream";

const PRIVATE_MODE = 0o600;
/** A file descriptor that the shell opened, and truncated if the user asked for that. */
const DESCRIPTOR = /^\/(dev\/(fd\/\d+|stdout|stderr)|proc\/self\/fd\/\d+)$/;
/** How long a reader may be behind at the end before a warning. */
const GRACE_MS = 1000;

/** The regular files that are open, by device and inode. */
const inUse = new Set<string>();

/**
 * The file, pipe or device that a recording or a trace goes to. Opening it checks
 * that it is writable. Until the first write, an existing file is not truncated, and
 * a new one is removed on disposal.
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
    // A new file is a regular file, so it needs no stat and no --allow-read.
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
    Deno.addSignalListener("SIGXFSZ", this.#ignoreSignal);
  }

  /** Opens `path`. For a FIFO, this waits until it has a reader. */
  static async open(
    path: string,
    options: OutputFileOptions,
  ): Promise<OutputFile> {
    const { purpose } = options;
    try {
      return new OutputFile(path, purpose, await openPath(path, options));
    } catch (cause) {
      throw failure(purpose, path, cause);
    }
  }

  /**
   * Writes `data`, and never waits for a reader. A regular file is written at once,
   * so the data survives a kill. After a failure, this does nothing.
   */
  write(data: string | Uint8Array): void {
    if (this.#error) return;
    try {
      if (!this.#written && this.#found === "file") this.#truncate();
      this.#written = true;
      const bytes = typeof data === "string" ? encode(data) : data.slice();
      if (!this.#spool) return writeAllSync(this.#file, bytes);
      this.#spool.push(bytes);
      this.#sending ??= this.#send(this.#spool);
    } catch (cause) {
      this.#fail(cause);
    }
  }

  /** Waits until a reader has read everything. Returns the failure, if there was one. */
  async flush(): Promise<Error | undefined> {
    if (await this.#staysBehind() && Deno.stderr.isTerminal()) {
      warn(`waiting for the reader of ${quote(this.#path)}; Ctrl-C gives up`);
    }
    await this.#sending;
    return this.#error;
  }

  /** Closes the file. Warns if a reader is still behind after a grace period. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (await this.#staysBehind()) {
      const cause = "its reader is behind, and will miss the end";
      // With this as the first failure, the write that the close cuts off is not reported.
      this.#error = failure(this.#purpose, this.#path, cause);
      warn(this.#error.message);
    }
    Deno.removeSignalListener("SIGXFSZ", this.#ignoreSignal);
    inUse.delete(this.#identity);
    this.#spool?.[Symbol.dispose]();
    this.#file.close();
    if (this.#found === "nothing" && !this.#written) {
      Deno.removeSync(this.#path);
    }
  }

  /** With a listener, a write past `ulimit -f` fails rather than end the process. */
  readonly #ignoreSignal = (): void => {};

  /** Waits for the grace period at most, and returns whether a reader is still behind. */
  async #staysBehind(): Promise<boolean> {
    await within(GRACE_MS, this.#sending);
    return this.#sending !== undefined;
  }

  #truncate(): void {
    if (this.#spool) return;
    Deno.chmodSync(this.#path, PRIVATE_MODE);
    this.#file.truncateSync();
  }

  async #send(spool: Spool): Promise<void> {
    // Batches the other writes of this turn of the event loop.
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
  { purpose, overwrite }: OutputFileOptions,
): Promise<[Deno.FsFile, Found]> {
  try {
    const options = { write: true, createNew: true, mode: PRIVATE_MODE };
    return [await Deno.open(path, options), "nothing"];
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
  }
  // A dangling symbolic link exists, but stat fails on it.
  const info = mayRead(path) ? await Deno.stat(path).catch(() => null) : null;
  if (DESCRIPTOR.test(path) || info?.isFifo || info?.isCharDevice) {
    return [await Deno.open(path, { append: true }), "stream"];
  }
  if (!overwrite && !info?.isDirectory) {
    const advice = purpose === "save" ? "" : ". To replace it, add --overwrite";
    throw new Error(`it exists${advice}`);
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
