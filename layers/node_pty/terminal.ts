import { Buffer } from "node:buffer";
import { StringDecoder } from "node:string_decoder";
import { setImmediate } from "node:timers";
import { Listeners } from "../../internal/listeners.ts";
import { integer, mistyped, record } from "../../internal/validate.ts";
import { ErrnoError, type PtyProcess } from "../../mod.ts";
import { type Command, launch } from "./launch.ts";
import type { IEvent, IPty, IPtyForkOptions } from "./types.ts";

type Encoding = NonNullable<ConstructorParameters<typeof StringDecoder>[0]>;
type Exit = { exitCode: number; signal: number };

/** How long node-pty lets a pause put off the exit event. */
const PAUSED_EXIT_MS = 200;

/** node-pty's `IPty` over a `PtyProcess`. */
export class UnixTerminal implements IPty {
  readonly pid: number;
  handleFlowControl: boolean;
  readonly #data = new Listeners<string>();
  readonly #exit = new Listeners<Exit>();
  readonly onData: IEvent<string> = eventOf(this.#data);
  readonly onExit: IEvent<Exit> = eventOf(this.#exit);
  readonly #child: PtyProcess;
  readonly #file: string;
  readonly #encoding: Encoding | null;
  readonly #pauseText: string;
  readonly #resumeText: string;
  #size: { columns: number; rows: number };
  #paused = false;
  /** Whether the child has ended so long ago that a pause no longer counts. */
  #overdue = false;
  #closed = false;
  #wake: (() => void) | undefined;

  constructor(command: Command, options: IPtyForkOptions) {
    const { cols, rows, encoding = "utf8" } = record("options", options);
    if (encoding !== null && !Buffer.isEncoding(encoding || "utf8")) {
      throw mistyped("encoding", "one of Node's encodings, or null", encoding);
    }
    this.#encoding = encoding === "" ? "utf8" : encoding as Encoding | null;
    this.#file = command.file;
    this.handleFlowControl = Boolean(options.handleFlowControl);
    this.#pauseText = options.flowControlPause || "\x13";
    this.#resumeText = options.flowControlResume || "\x11";
    this.#size = {
      columns: cells("cols", cols || 80),
      rows: cells("rows", rows || 24),
    };
    this.#child = launch(command, { ...options, size: this.#size });
    this.pid = this.#child.pid;
    // Callers may add their listeners at any time before the event loop turns.
    setImmediate(() => this.#run());
  }

  get cols(): number {
    return this.#size.columns;
  }

  get rows(): number {
    return this.#size.rows;
  }

  get process(): string {
    if (this.#closed) return this.#file;
    return this.#child.pty.foregroundProcess?.argv[0] || this.#file;
  }

  resize(
    columns: number,
    rows: number,
    pixelSize?: { width: number; height: number },
  ): void {
    if (![columns, rows].every((n) => n > 0 && n < Infinity)) {
      throw new RangeError(
        "Cannot resize: resizing must be done using positive cols and rows",
      );
    }
    const size = { columns: cells("cols", columns), rows: cells("rows", rows) };
    const pixels = pixelSize && {
      pixelWidth: Math.trunc(pixelSize.width),
      pixelHeight: Math.trunc(pixelSize.height),
    };
    if (!this.#closed) this.#child.pty.resize({ ...size, ...pixels });
    this.#size = size;
  }

  clear(): void {}

  write(data: string | Uint8Array): void {
    if (this.handleFlowControl) {
      if (data === this.#pauseText) return this.pause();
      if (data === this.#resumeText) return this.resume();
    }
    // A write fails only when no one is left to read it, which onExit reports.
    this.#child.pty.write(
      typeof data === "string"
        ? Buffer.from(data, this.#encoding ?? "utf8")
        : data,
    );
  }

  kill(signal?: string): void {
    try {
      this.#child.kill((signal || "SIGHUP") as Deno.Signal);
    } catch (error) {
      const refused = error instanceof ErrnoError ||
        error instanceof TypeError || error instanceof RangeError;
      if (!refused) throw error;
    }
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#wake?.();
  }

  async #run(): Promise<void> {
    const child = this.#child;
    const output = this.#forwardOutput();
    const status = await child.status;
    const timer = setTimeout(() => {
      this.#overdue = true;
      this.#wake?.();
    }, PAUSED_EXIT_MS);
    await output;
    clearTimeout(timer);
    this.#closed = true;
    child.pty.close();
    this.#exit.emit(
      status.signal === null
        ? { exitCode: status.code, signal: 0 }
        : { exitCode: 0, signal: status.code - 128 },
    );
  }

  async #forwardOutput(): Promise<void> {
    const decoder = this.#encoding && new StringDecoder(this.#encoding);
    for await (const { buffer, byteOffset, length } of this.#child.readable) {
      const bytes = Buffer.from(buffer, byteOffset, length);
      await this.#deliver(decoder ? decoder.write(bytes) : bytes);
    }
    if (decoder) await this.#deliver(decoder.end());
  }

  async #deliver(data: string | Buffer): Promise<void> {
    if (data.length === 0) return;
    while (this.#paused && !this.#overdue) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    this.#data.emit(data as string);
  }
}

function eventOf<T>(listeners: Listeners<T>): IEvent<T> {
  return (listener) => ({ dispose: listeners.add(listener)[Symbol.dispose] });
}

/** node-pty cuts off a fraction, which layout code often leaves. */
function cells(name: string, count: number): number {
  const whole = typeof count === "number" ? Math.trunc(count) : count;
  return integer(name, whole, [0, 0xffff]);
}
