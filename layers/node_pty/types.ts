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
  /** Anything but this process's own user id throws. */
  uid?: number;
  /** Anything but this process's own group id throws. */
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

/** A child and its terminal. */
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
