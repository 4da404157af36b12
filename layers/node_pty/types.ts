import type { Duplex, Writable } from "node:stream";

/** The options that are the same on every system. */
export interface IBasePtyForkOptions {
  /** The child's `TERM`. Defaults to that of `env`, or else `xterm`. */
  name?: string;
  /** The window's width. Defaults to 80. */
  cols?: number;
  /** The window's height. Defaults to 24. */
  rows?: number;
  /** The child's working directory and `PWD`. Defaults to this process's. */
  cwd?: string;
  /**
   * The child's whole environment. Defaults to this process's, less the variables
   * that describe its own terminal.
   */
  env?: { [key: string]: string | undefined };
  /** Any of Node's encodings, or null for Buffers. Defaults to `utf8`. */
  encoding?: string | null;
  /** Whether writing the next two strings pauses and resumes. Defaults to false. */
  handleFlowControl?: boolean;
  /** The write that pauses. Defaults to `\x13`. */
  flowControlPause?: string;
  /** The write that resumes. Defaults to `\x11`. */
  flowControlResume?: string;
}

/** Options for `spawn` on Unix. */
export interface IPtyForkOptions extends IBasePtyForkOptions {
  /** The user to run as, with no supplementary groups. Give `gid` too. */
  uid?: number;
  /** The group to run as. Defaults to this process's, even with `uid`. */
  gid?: number;
}

/** Options for `spawn` on Windows. On Unix, node-pty ignores them too. */
export interface IWindowsPtyForkOptions extends IBasePtyForkOptions {
  /** Has no effect. */
  useConpty?: boolean;
  /** Has no effect. */
  useConptyDll?: boolean;
  /** Has no effect. */
  conptyInheritCursor?: boolean;
}

/** Options for `open`. */
export type IPtyOpenOptions = Pick<
  IBasePtyForkOptions,
  "cols" | "rows" | "encoding"
>;

/** A child and its terminal, as node-pty's typings have it. */
export interface IPty {
  /** The child's process id. */
  readonly pid: number;
  /** The width that was last asked for. */
  readonly cols: number;
  /** The height that was last asked for. */
  readonly rows: number;
  /** The foreground process's `argv[0]`, or else the file that was spawned. */
  readonly process: string;
  /** Whether writing the pause or resume string does that, and types nothing. */
  handleFlowControl: boolean;
  /** Output. With `encoding: null` it is a Buffer, whatever the type says. */
  readonly onData: IEvent<string>;
  /**
   * The child's end, after its last output. Death by a signal gives the signal's
   * number and an `exitCode` of 0. Otherwise `signal` is 0.
   */
  readonly onExit: IEvent<{ exitCode: number; signal?: number }>;
  /** Sets the window size. Throws unless both numbers are positive and finite. */
  resize(
    columns: number,
    rows: number,
    pixelSize?: { width: number; height: number },
  ): void;
  /** Does nothing, as on any Unix. */
  clear(): void;
  /** Types `data`, in order. Once the child has ended it does nothing. */
  write(data: string | Uint8Array): void;
  /** Signals the child, with SIGHUP by default. It never throws. */
  kill(signal?: string): void;
  /** Holds back `onData`, and with it the child. */
  pause(): void;
  /** Undoes {@linkcode IPty.pause}. */
  resume(): void;
}

/** An {@linkcode IPty} with the members that node-pty has only at run time. */
export interface ITerminal extends IPty {
  /**
   * The master's descriptor, or -1 once that is closed. It is for `posix`, since
   * Deno's `node:fs` takes only descriptors that it opened.
   */
  readonly fd: number;
  /** The slave's path, such as `/dev/pts/4`. */
  readonly ptsName: string;
  /** Types `data`, if there is any. The child sees no end of file. */
  end(data?: string | Uint8Array): void;
  /** Closes the terminal, drops unread output and sends the child SIGHUP. */
  destroy(): void;
  /** Writes the output to `destination`, and ends it unless `end` is false. */
  pipe<T extends Writable>(destination: T, options?: { end?: boolean }): T;
  /** Decodes later output with `encoding`. Null changes nothing. */
  setEncoding(encoding: string | null): void;
  /** Listens for output, as {@linkcode IPty.onData} does. */
  on(event: "data", listener: (data: string) => unknown): void;
  /** Listens for the child's end, as {@linkcode IPty.onExit} does. */
  on(
    event: "exit",
    listener: (exitCode: number, signal: number) => unknown,
  ): void;
  /** Listens for a failure to read, which is otherwise an uncaught error. */
  on(event: "error", listener: (error: Error) => unknown): void;
  /** Listens for an event of the output's stream, such as `end` or `close`. */
  on(event: string, listener: Listener): void;
  /** The same as {@linkcode ITerminal.on}. */
  addListener: ITerminal["on"];
  /** Listens for the next such event only. */
  once: ITerminal["on"];
  /** Calls the listeners of `event`, and says whether it had any. */
  emit(event: string, ...args: unknown[]): boolean;
  /** The listeners of `event`. One stands for all of `onData` or `onExit`. */
  listeners(event: string): Listener[];
  /** Undoes {@linkcode ITerminal.on}. */
  removeListener(event: string, listener: Listener): void;
  /** Removes the listeners of `event`, those of `onData` or `onExit` too. */
  removeAllListeners(event: string): void;
}

/** A pair with no child. Its `pid` is -1, and `kill` does nothing. */
export interface IOpenTerminal extends ITerminal {
  /** The side of the keyboard and screen. */
  readonly master: Duplex;
  /** The program's side. */
  readonly slave: Duplex;
}

/** A listener for any event. */
export type Listener = (...args: never[]) => unknown;

/** A subscription. */
export interface IDisposable {
  /** Ends it. */
  dispose(): void;
}

/** An event, which is called with a listener to subscribe to it. */
export interface IEvent<T> {
  /** Calls `listener` each time, until the result is disposed of. */
  (listener: (event: T) => unknown): IDisposable;
}
