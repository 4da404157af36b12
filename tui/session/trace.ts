import { Timer } from "../../internal/timer.ts";
import type { posix, PtyProcess } from "../../mod.ts";
import { isShown } from "../explain/calls.ts";
import { CallLog } from "../model/call_log.ts";
import { MasterMonitor } from "../model/monitor.ts";
import { UsageError, warn } from "../screen/failure.ts";
import type { WireEntry } from "../model/entries.ts";
import type { Tracer } from "../model/syscalls/tracer.ts";
import type { Wire } from "../model/wire.ts";
import { OutputFile } from "./output_file.ts";
import { formatHeading, type Heading, TraceFormatter } from "./trace_format.ts";

/** The flags that ask for a trace. */
export interface TraceFlags {
  trace?: string;
  overwrite?: boolean;
  showPasswords?: boolean;
  /** Whether to add the program's terminal calls, as strace sees them. */
  syscalls?: boolean;
}

/** The session that is traced. */
export interface TracedSession {
  command?: readonly string[];
  /** Called if writing fails. The failure is also printed on stderr at the end. */
  onFailure?(message: string): void;
}

const FLUSH_MS = 100;
/** How often a relayed child's terminal is polled. */
const SURVEY_MS = 250;

/** Writes wires to a file as they grow. If writing fails, the session continues. */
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

  /** Opens the file that `flags` name, if any. */
  static async open(flags: TraceFlags): Promise<Trace | undefined> {
    const { trace, overwrite } = flags;
    if (trace === undefined) return undefined;
    if (trace === "" || trace === "-") {
      throw new UsageError("--trace needs the name of a file");
    }
    const file = await OutputFile.open(trace, { purpose: "trace", overwrite });
    return new Trace(file, flags);
  }

  /** Traces `wire` until the result is disposed of. Each line is labelled with `pty`. */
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

  /**
   * Starts tracing a child that the caller relays, and that `calls` started. The
   * caller passes the bytes to the result, and disposes of it at the end.
   */
  monitor(
    process: PtyProcess,
    { command, calls, tracer }: {
      command: readonly string[];
      calls: readonly posix.Call[];
      tracer?: Tracer;
    },
  ): MasterMonitor & Disposable {
    const monitor = new MasterMonitor();
    const following = this.follow(monitor.wire, process.pty);
    const log = new CallLog(monitor.wire);
    for (const call of calls.filter(isShown)) log.add(call);
    monitor.attach(process.pty);
    if (tracer) monitor.follow(tracer);
    monitor.addChild(command, process);
    monitor.survey();
    this.start({ command });
    const timer = new Timer().repeat(() => monitor.survey(), SURVEY_MS);
    return Object.assign(monitor, {
      [Symbol.dispose](): void {
        timer.clear();
        following[Symbol.dispose]();
      },
    });
  }

  /** Starts writing. Until then, no file is permanently created or replaced. */
  start(session: TracedSession): void {
    this.#session = session;
    const heading = formatHeading({ ...this.#flags, ...session });
    this.#unwritten = heading + this.#unwritten;
    this.#timer.repeat(() => this.flush(), FLUSH_MS);
    this.flush();
  }

  /** Writes the entries that have settled, or `all` if the process is about to exit. */
  flush({ all = false } = {}): void {
    for (const wire of this.#wires) wire.settle({ all });
    if (this.#session === undefined || this.#unwritten === "") return;
    this.#file.write(this.#unwritten);
    this.#unwritten = "";
  }

  /** Writes the rest, and waits for a slow reader unless `interrupted` by a signal. */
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

/** Writes past entries to a new file, in the format of a trace. */
export async function saveTrace(
  path: string,
  { entries, name, ...heading }: SavedTrace,
): Promise<void> {
  const formatter = new TraceFormatter(heading);
  await using file = await OutputFile.open(path, { purpose: "save" });
  file.write(
    formatHeading(heading) +
      entries.map((entry) => formatter.format(entry, name)).join(""),
  );
  const failure = await file.flush();
  if (failure) throw failure;
}
