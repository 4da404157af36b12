import { Timer } from "../../internal/timer.ts";
import { UsageError, warn } from "../screen/failure.ts";
import type { WireEntry } from "../model/entries.ts";
import type { Wire } from "../model/wire.ts";
import { OutputFile } from "./output_file.ts";
import { formatHeading, type Heading, TraceFormatter } from "./trace_format.ts";

/** The flags that ask for a trace. */
export interface TraceFlags {
  trace?: string;
  overwrite?: boolean;
  showPasswords?: boolean;
}

/** The session that is traced. */
export interface TracedSession {
  command?: readonly string[];
  /** Called if the file fails. In any case, that is said on stderr at the end. */
  onFailure?(message: string): void;
}

const FLUSH_MS = 100;

/** Writes wires to a file as they go. If the file fails, the session goes on. */
export class Trace implements AsyncDisposable {
  readonly #file: OutputFile;
  readonly #flags: TraceFlags;
  readonly #wires = new Set<Wire>();
  #session: TracedSession | undefined;
  readonly #timer = new Timer();
  #unwritten = "";
  #failure: string | undefined;

  private constructor(file: OutputFile, flags: TraceFlags) {
    this.#file = file;
    this.#flags = flags;
    file.onFailure = ({ message }) => {
      this.#failure = `${message}. The trace stops there`;
      this.#session?.onFailure?.(this.#failure);
    };
  }

  /** Opens the file that `flags` name, if they name one. */
  static async open(flags: TraceFlags): Promise<Trace | undefined> {
    const { trace, overwrite } = flags;
    if (trace === undefined) return undefined;
    if (trace === "" || trace === "-") {
      throw new UsageError("--trace needs the name of a file");
    }
    const file = await OutputFile.open(trace, { purpose: "trace", overwrite });
    return new Trace(file, flags);
  }

  /** Takes in `wire` until the result is disposed of. `pty` names its lines. */
  follow(wire: Wire, pty: { readonly name: string | null }): Disposable {
    const formatter = new TraceFormatter(this.#flags);
    const listening = wire.onSettled((entry) => {
      if (!this.#failure) this.#unwritten += formatter.format(entry, pty.name);
    });
    this.#wires.add(wire);
    return {
      [Symbol.dispose]: (): void => {
        wire.settle({ all: true });
        listening[Symbol.dispose]();
        this.#wires.delete(wire);
      },
    };
  }

  /** Begins to write. Until then, no file is made or replaced for good. */
  start(session: TracedSession): void {
    this.#session = session;
    const heading = formatHeading({ ...this.#flags, ...session });
    this.#unwritten = heading + this.#unwritten;
    this.#timer.repeat(() => this.flush(), FLUSH_MS);
    this.flush();
  }

  /** Writes what has settled, or `all`, as before the process ends. */
  flush({ all = false } = {}): void {
    for (const wire of this.#wires) wire.settle({ all });
    if (this.#session === undefined || this.#unwritten === "") return;
    this.#file.write(this.#unwritten);
    this.#unwritten = "";
  }

  /** Writes the rest. Unless a signal `interrupted`, it waits for a slow reader. */
  async finish({ interrupted = false } = {}): Promise<void> {
    this.flush({ all: true });
    if (!interrupted) await this.#file.flush();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#timer.clear();
    this.flush({ all: true });
    if (this.#failure) warn(this.#failure);
    await this.#file[Symbol.asyncDispose]();
  }
}

/** What {@linkcode saveTrace} writes. */
export interface SavedTrace extends Heading {
  entries: readonly WireEntry[];
  /** The slave's path. */
  name: string | null;
}

/** Writes a history to a new file, as a trace of it would have been. */
export async function saveTrace(
  path: string,
  { entries, name, ...heading }: SavedTrace,
): Promise<void> {
  const formatter = new TraceFormatter(heading);
  await using file = await OutputFile.open(path, { purpose: "save" })
    .catch(({ message, cause }: Error) => {
      // There is no flag to add here.
      throw new Error(message.replace(/\. To replace it.*/, ""), { cause });
    });
  file.write(
    formatHeading(heading) +
      entries.map((entry) => formatter.format(entry, name)).join(""),
  );
  const failure = await file.flush();
  if (failure) throw failure;
}
