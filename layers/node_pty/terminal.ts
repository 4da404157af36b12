import { Buffer } from "node:buffer";
import type { Writable } from "node:stream";
import { unlessClosed } from "../../internal/attempt.ts";
import { Listeners } from "../../internal/listeners.ts";
import { Pty, PtySlave } from "../../mod.ts";
import { type TerminalSettings, windowSize } from "./options.ts";
import { type Encoding, Socket } from "./socket.ts";
import type { IEvent, IOpenTerminal, ITerminal, Listener } from "./types.ts";

type Exit = { exitCode: number; signal: number };

/** The members shared by the results of `spawn` and `open`. */
export abstract class Terminal implements ITerminal {
  abstract readonly pid: number;
  readonly ptsName: string;
  handleFlowControl: boolean;
  readonly #data = new Listeners<string>();
  readonly #exit = new Listeners<Exit>();
  readonly onData: IEvent<string> = eventOf(this.#data);
  readonly onExit: IEvent<Exit> = eventOf(this.#exit);
  readonly #pty: Pty;
  readonly #socket: Socket;
  readonly #settings: TerminalSettings;
  #size: TerminalSettings["size"];

  constructor(pty: Pty, socket: Socket, settings: TerminalSettings) {
    this.#pty = pty;
    this.#socket = socket;
    this.#settings = settings;
    this.#size = settings.size;
    this.ptsName = pty.name;
    this.handleFlowControl = settings.handleFlowControl;
    socket.on("data", (data) => this.#data.emit(data));
    socket.on(
      "exit",
      (exitCode, signal) => this.#exit.emit({ exitCode, signal }),
    );
  }

  abstract kill(signal?: string): void;

  get cols(): number {
    return this.#size.columns;
  }

  get rows(): number {
    return this.#size.rows;
  }

  get fd(): number {
    return unlessClosed(() => this.#pty.fd) ?? -1;
  }

  get process(): string {
    const { file } = this.#settings;
    if (this.#socket.destroyed) return file;
    return this.#pty.foregroundProcess?.argv[0] || file;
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
    const size = windowSize(columns, rows);
    const pixels = pixelSize && {
      pixelWidth: Math.trunc(pixelSize.width),
      pixelHeight: Math.trunc(pixelSize.height),
    };
    if (!this.#socket.destroyed) this.#pty.resize({ ...size, ...pixels });
    this.#size = size;
  }

  clear(): void {}

  write(data: string | Uint8Array): void {
    const { flowControlPause, flowControlResume } = this.#settings;
    if (this.handleFlowControl && data === flowControlPause) this.pause();
    else if (this.handleFlowControl && data === flowControlResume) {
      this.resume();
    } else this.#send(data);
  }

  end(data?: string | Uint8Array): void {
    if (data) this.#send(data);
    this.#socket.end();
  }

  destroy(): void {
    this.#socket.destroy();
    this.kill();
  }

  pause(): Socket {
    return this.#socket.pause();
  }

  resume(): Socket {
    return this.#socket.resume();
  }

  pipe<T extends Writable>(
    destination: T,
    options?: { end?: boolean },
  ): T {
    return this.#socket.pipe(destination, options);
  }

  setEncoding(encoding: string | null): void {
    if (encoding) this.#socket.setEncoding(encoding as Encoding);
  }

  on(event: string, listener: Listener): void {
    this.#socket.on(event, listener as () => void);
  }

  addListener(event: string, listener: Listener): void {
    this.on(event, listener);
  }

  once(event: string, listener: Listener): void {
    this.#socket.once(event, listener as () => void);
  }

  emit(event: string, ...args: unknown[]): boolean {
    return this.#socket.emit(event, ...args);
  }

  listeners(event: string): Listener[] {
    return this.#socket.listeners(event) as Listener[];
  }

  removeListener(event: string, listener: Listener): void {
    this.#socket.removeListener(event, listener as () => void);
  }

  removeAllListeners(event: string): void {
    this.#socket.removeAllListeners(event);
  }

  #send(data: string | Uint8Array): void {
    // Like node-pty, accept anything that Buffer.from does, such as an ArrayBuffer.
    const bytes = typeof data === "string"
      ? Buffer.from(data, this.#settings.encoding ?? "utf8")
      : Buffer.from(data);
    // A write fails only if the slave is closed, which the exit event reports.
    this.#pty.write(bytes);
  }
}

function eventOf<T>(listeners: Listeners<T>): IEvent<T> {
  return (listener) => ({ dispose: listeners.add(listener)[Symbol.dispose] });
}

/** A pty with no child, as `open` returns it. */
export class PairTerminal extends Terminal implements IOpenTerminal {
  readonly pid = -1;
  readonly master: Socket;
  readonly slave: Socket;

  constructor(settings: TerminalSettings) {
    const { size, encoding } = settings;
    const pty = Pty.open({ size });
    const slave = takeSlave(pty);
    const master = new Socket(pty, encoding);
    super(pty, master, settings);
    this.master = master;
    this.slave = new Socket(slave, encoding);
  }

  kill(): void {}
}

/** Opens the slave as its only holder, so that closing it ends the master's stream. */
function takeSlave(pty: Pty): PtySlave {
  try {
    const slave = PtySlave.open(pty.name);
    pty.releaseSlave();
    return slave;
  } catch (error) {
    pty.close();
    throw error;
  }
}
