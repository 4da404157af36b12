import type { Duplex, Writable } from "node:stream";

/** The options for `spawn` that apply on every system. */
export interface IBasePtyForkOptions {
  /** The child's `TERM`. Defaults to the `TERM` in `env`, or else `"xterm"`. */
  name?: string;
  /**
   * The width in characters.
   *
   * @default {80}
   */
  cols?: number;
  /**
   * The height in characters.
   *
   * @default {24}
   */
  rows?: number;
  /** The child's working directory and `PWD`. Defaults to this process's. */
  cwd?: string;
  /**
   * The child's whole environment. Defaults to this process's environment,
   * without the variables that describe its own terminal, such as `TMUX` and
   * `COLUMNS`.
   */
  env?: { [key: string]: string | undefined };
  /**
   * The encoding of output and of written strings: any of Node's encodings, or
   * null to receive Buffers.
   *
   * @default {"utf8"}
   */
  encoding?: string | null;
  /**
   * Whether writing `flowControlPause` or `flowControlResume` pauses or resumes
   * output, instead of being sent to the child.
   *
   * @default {false}
   */
  handleFlowControl?: boolean;
  /**
   * The string whose `write` pauses output.
   *
   * @default {"\x13"}
   */
  flowControlPause?: string;
  /**
   * The string whose `write` resumes output.
   *
   * @default {"\x11"}
   */
  flowControlResume?: string;
}

/** Options for `spawn` on Unix. */
export interface IPtyForkOptions extends IBasePtyForkOptions {
  /** The user to run as, with no supplementary groups. Set `gid` as well. */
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

/** A child and its terminal, with the members in node-pty's typings. */
export interface IPty {
  /** The child's process id. */
  readonly pid: number;
  /** The width from the options or the last `resize`. */
  readonly cols: number;
  /** The height from the options or the last `resize`. */
  readonly rows: number;
  /** The foreground process's `argv[0]`, or else the file that was spawned. */
  readonly process: string;
  /** Whether `write` intercepts the flow control strings. */
  handleFlowControl: boolean;
  /**
   * Fires with each chunk of output. With `encoding: null` the chunk is a
   * Buffer, despite its type.
   */
  readonly onData: IEvent<string>;
  /**
   * Fires when the child has exited, after its last output. If a signal killed
   * the child, `signal` is its number and `exitCode` is 0. Otherwise `signal`
   * is 0.
   */
  readonly onExit: IEvent<{ exitCode: number; signal?: number }>;
  /**
   * Sets the window size.
   *
   * @param columns The width in characters.
   * @param rows The height in characters.
   * @param pixelSize The size in pixels.
   * @throws {RangeError} Unless `columns` and `rows` are positive and at most
   * 65535.
   */
  resize(
    columns: number,
    rows: number,
    pixelSize?: { width: number; height: number },
  ): void;
  /** Does nothing, as in node-pty on Unix. */
  clear(): void;
  /** Sends input to the child, in order. Does nothing after the exit. */
  write(data: string | Uint8Array): void;
  /**
   * Sends a signal to the child. It never throws.
   *
   * @param signal A name such as `"SIGTERM"`. The default is `"SIGHUP"`.
   */
  kill(signal?: string): void;
  /** Stops `onData` from firing. The child blocks once the pty's queue is full. */
  pause(): void;
  /** Resumes output after {@linkcode IPty.pause}. */
  resume(): void;
}

/** An {@linkcode IPty} with the members that node-pty has only at run time. */
export interface ITerminal extends IPty {
  /**
   * The master's file descriptor, or -1 once it is closed. Use it with `posix`,
   * because Deno's `node:fs` accepts only file descriptors that it opened.
   */
  readonly fd: number;
  /** The slave's path, such as `/dev/pts/4`. */
  readonly ptsName: string;
  /** Sends `data`, if it is given. No EOF is sent to the child. */
  end(data?: string | Uint8Array): void;
  /** Closes the terminal, discards unread output and sends the child SIGHUP. */
  destroy(): void;
  /** Writes the output to `destination`, and ends it unless `end` is false. */
  pipe<T extends Writable>(destination: T, options?: { end?: boolean }): T;
  /** Decodes later output with `encoding`. Null changes nothing. */
  setEncoding(encoding: string | null): void;
  /** Listens for output, as {@linkcode IPty.onData} does. */
  on(event: "data", listener: (data: string) => unknown): void;
  /** Listens for the child's exit, as {@linkcode IPty.onExit} does. */
  on(
    event: "exit",
    listener: (exitCode: number, signal: number) => unknown,
  ): void;
  /** Listens for a read error, which is otherwise an uncaught error. */
  on(event: "error", listener: (error: Error) => unknown): void;
  /** Listens for an event of the output's stream, such as `end` or `close`. */
  on(event: string, listener: Listener): void;
  /** The same as {@linkcode ITerminal.on}. */
  addListener: ITerminal["on"];
  /** Like {@linkcode ITerminal.on}, but listens only for the next event. */
  once: ITerminal["on"];
  /** Calls the listeners of `event`, and returns whether there were any. */
  emit(event: string, ...args: unknown[]): boolean;
  /**
   * Returns the listeners of `event`. All those added with `onData` or `onExit`
   * appear as one.
   */
  listeners(event: string): Listener[];
  /** Removes a listener that {@linkcode ITerminal.on} added. */
  removeListener(event: string, listener: Listener): void;
  /** Removes the listeners of `event`, including those of `onData` or `onExit`. */
  removeAllListeners(event: string): void;
}

/** A pty with no child. Its `pid` is -1, and `kill` does nothing. */
export interface IOpenTerminal extends ITerminal {
  /** The terminal's end. Writes are typed input, and reads are output. */
  readonly master: Duplex;
  /** The program's end. Reads are typed input, and writes are output. */
  readonly slave: Duplex;
}

/** A listener for any event. */
export type Listener = (...args: never[]) => unknown;

/** A subscription. */
export interface IDisposable {
  /** Removes the listener. */
  dispose(): void;
}

/** An event. Call it with a listener to subscribe. */
export interface IEvent<T> {
  /** Calls `listener` for each event, until the result is disposed of. */
  (listener: (event: T) => unknown): IDisposable;
}
