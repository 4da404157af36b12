// `Pty` and `PtyProcess` refer to each other, so they share a file.

import { validPairOptions, validPtyModes } from "../ffi/calls/pair.ts";
import { killpg, signalNumber } from "../ffi/calls/process.ts";
import { setPacketMode, tcflow, tcflush } from "../ffi/calls/terminal.ts";
import { ErrnoError } from "../ffi/libc/errno.ts";
import { platform } from "../ffi/platform/current.ts";
import {
  foregroundGroupOf,
  foregroundProcessOf,
  processesOf,
  sessionOf,
} from "../ffi/processes/session.ts";
import type { ForegroundProcess, ProcessInfo } from "../ffi/processes/types.ts";
import { waitingForInputOf } from "../ffi/processes/waiting.ts";
import type { Termios } from "../ffi/structs/termios_types.ts";
import type { WindowSize } from "../ffi/structs/winsize.ts";
import { ignoreRejection } from "../internal/attempt.ts";
import { Listeners } from "../internal/listeners.ts";
import { callback, oneOf, record } from "../internal/validate.ts";
import { Child } from "./child.ts";
import { decodeEvents, type PtyEvent } from "./events.ts";
import { whenIdle } from "./io/loop.ts";
import { Reader } from "./io/reader.ts";
import { Master } from "./master.ts";
import {
  type ChildOptions,
  type ChildPlan,
  planChild,
  type PtyOptions,
} from "./options.ts";
import { PtySlave } from "./slave.ts";

/**
 * The number of bytes waiting in each of a pty's queues. Linux counts at most 4095
 * in each of its own.
 */
export interface QueueDepths {
  /** Typed but not yet read by the program. With `ICANON`, only whole lines count. */
  input: number;
  /** Written by the program but not yet read from the pty. */
  output: number;
  /** Passed to {@linkcode Pty.write} but still waiting for room in the kernel. */
  unwritten: number;
}

/** A child's exit status and output, from {@linkcode PtyProcess.output}. */
export interface PtyOutput extends Deno.CommandStatus {
  /** The pty's output that had not been read yet, including the echo of input. */
  output: Uint8Array<ArrayBuffer>;
  /** The child's stderr, if it is piped and nothing else is reading it. */
  stderr?: Uint8Array<ArrayBuffer>;
}

const { TCIFLUSH, TCOFLUSH, TCOOFF, TCOON } = platform.constants;

/**
 * The master end of a pseudo-terminal: the side of the keyboard and the screen.
 *
 * Get one from {@linkcode PtyProcess.pty} or {@linkcode Pty.open}. After
 * {@linkcode Pty.close}, members that need the kernel throw
 * `Deno.errors.BadResource`.
 *
 * @example Run several programs on one pty
 * ```ts
 * import { Pty } from "@ptyscope/pty";
 *
 * using pty = Pty.open();
 * for (const columns of [80, 120]) {
 *   pty.resize({ columns, rows: 40 });
 *   const { output } = await pty.spawn("stty", { args: ["size"] }).output();
 *   console.log(new TextDecoder().decode(output)); // "40 80", then "40 120"
 * }
 * ```
 */
export class Pty implements Disposable {
  /** The slave's path, such as `/dev/pts/4`. */
  readonly name: string;
  readonly #master: Master;
  #slaves: PtySlave[] = [];
  #listeners: Listeners<PtyEvent> | undefined;

  /** @ignore */
  constructor(master: Master) {
    this.#master = master;
    this.name = master.name;
  }

  /**
   * Opens a pty with no program on it. It stays open until it is closed, and does
   * not keep Deno alive while it is idle.
   *
   * @param options The initial window size and modes.
   * @throws {ErrnoError} EMFILE or ENOSPC when out of file descriptors or ptys.
   */
  static open(options: PtyOptions = {}): Pty {
    return new Pty(Master.open(validPairOptions(options)));
  }

  /**
   * Takes ownership of a master that was opened with {@linkcode posix}. It is made
   * non-blocking and is otherwise unchanged. The result does not hold the slave
   * open, so its output ends at the slave's last close.
   *
   * @param master The master's file descriptor, which the result closes.
   * @throws {ErrnoError} EBADF or ENOTTY if `master` is not a master.
   */
  static from(master: number): Pty {
    return new Pty(Master.adopt(master));
  }

  /**
   * The master's file descriptor, which is non-blocking. Do not close it.
   *
   * A pty from {@linkcode spawn} closes the descriptor by itself once the child has
   * exited and no process has the slave open. Reading this property then throws.
   */
  get fd(): number {
    return this.#master.requireFd("get the file descriptor");
  }

  /** Whether the pty has been closed, by {@linkcode Pty.close} or by disposal. */
  get closed(): boolean {
    return this.#master.channel.closed;
  }

  /**
   * The output of every program on the terminal. It ends at the slave's last
   * close. For the output of one child, use {@linkcode PtyProcess.readable}.
   *
   * Nothing is read in advance, so a program blocks if its output is not read.
   * After the stream ends or is cancelled, this property returns a new stream that
   * continues from the same point.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#master.channel.reader.stream;
  }

  /**
   * A stream that types its chunks at the terminal, with backpressure.
   *
   * A pty cannot be half closed, so closing the stream sends no EOF. After the
   * stream is closed, is aborted or fails, this property returns a new stream.
   */
  get writable(): WritableStream<Uint8Array | string> {
    return this.#master.channel.sink.stream;
  }

  /**
   * Types `data` at the terminal.
   *
   * Writes keep their order and need not be awaited. A write that is not awaited
   * never causes an unhandled rejection.
   *
   * @example Type a line, and then EOF
   * ```ts
   * import { spawn } from "@ptyscope/pty";
   *
   * await using child = spawn("wc", { args: ["-w"], termios: { ECHO: false } });
   * await child.pty.write("one two\r\x04");
   * console.log(new TextDecoder().decode((await child.output()).output)); // 2
   * ```
   *
   * @param data Bytes, or text to encode as UTF-8. Enter is `"\r"`, Ctrl-C is
   * `"\x03"` and Ctrl-D is `"\x04"`. A buffer may be reused at once.
   * @returns A promise that resolves when the kernel has accepted all of `data`.
   * It rejects with `Deno.errors.BrokenPipe` if no reader is left, and with
   * `Deno.errors.BadResource` if the pty is closed.
   */
  write(data: Uint8Array | string): Promise<void> {
    return this.#master.channel.sink.write(data);
  }

  /** The current window size, which a program may have changed. */
  get size(): WindowSize {
    return this.#master.size;
  }

  /**
   * Sets the window size. If it changes, the foreground process group receives
   * SIGWINCH.
   *
   * @param size The new size, with each member from 0 to 65535.
   */
  resize(size: WindowSize): void {
    const settings = validPairOptions({ size: record("size", size) });
    this.#master.configure("resize", settings);
  }

  /** A copy of the current terminal modes, which a program may have changed. */
  get termios(): Readonly<Termios> {
    return this.#master.termios;
  }

  /**
   * Changes terminal modes immediately.
   *
   * @example Turn off echo, and make Ctrl-X the interrupt key
   * ```ts
   * import { Pty } from "@ptyscope/pty";
   *
   * using pty = Pty.open();
   * pty.setTermios({ ECHO: false, VINTR: 0x18 });
   * console.log(pty.termios.ECHO); // false
   * ```
   *
   * @param modes The modes to change, named as in termios(3). Others are kept.
   */
  setTermios(modes: Partial<Termios>): void {
    this.#master.configure("set the modes", { termios: validPtyModes(modes) });
  }

  /** The id of the session that has this controlling terminal, or null if none has. */
  get session(): number | null {
    return this.#query("find the session", sessionOf);
  }

  /** The processes of {@linkcode Pty.session}, sorted by pid. Empty on FreeBSD. */
  get processes(): ProcessInfo[] {
    const { session } = this;
    return session === null ? [] : processesOf(session);
  }

  /** The id of the process group that Ctrl-C would signal, or null if there is none. */
  get foregroundGroup(): number | null {
    return this.#query("find the foreground group", foregroundGroupOf);
  }

  /**
   * The leader of the foreground process group, or its first member if the leader
   * has exited. Null if there is no such group, and on FreeBSD.
   */
  get foregroundProcess(): ForegroundProcess | null {
    return this.#query("find the foreground process", foregroundProcessOf);
  }

  /**
   * Whether the foreground job has read all input and is blocked waiting for more:
   * in a `read` of the terminal, or in a `select`, `poll` or `epoll` that includes
   * it. No event reports a change, so poll this property.
   *
   * It is false from a {@linkcode Pty.write} until the program has read that input
   * and waits again. With `ICANON`, an unfinished line cannot be read, so the
   * program is still waiting.
   *
   * It is null when the answer is unknown: outside Linux, and when it depends on a
   * process that this one may not trace.
   */
  get waitingForInput(): boolean | null {
    const fd = this.#master.optionalFd("check whether input is awaited");
    if (fd === undefined || this.#master.slave.neverOpened) return false;
    return waitingForInputOf(fd, this.name) &&
      this.#master.channel.sink.queuedBytes === 0;
  }

  /**
   * Sends a signal to the foreground process group, as Ctrl-C does, but regardless
   * of the modes. In a shell, this reaches the running command.
   *
   * @param signal A signal's name or number.
   * @throws {ErrnoError} ESRCH if there is no foreground process group.
   */
  signalForeground(signal: Deno.Signal | number): void {
    signalNumber(signal);
    const group = this.foregroundGroup;
    if (group === null) {
      throw new ErrnoError("killpg", platform.errno.ESRCH, {
        action: "signal the foreground group",
        reason: "the pty has none",
      });
    }
    try {
      killpg(group, signal);
    } catch (error) {
      if (!platform.refusesDeadGroup || this.foregroundProcess) throw error;
    }
    this.#master.childSignalled();
  }

  /** The number of bytes waiting in each direction. */
  get queues(): QueueDepths {
    const { source, sink } = this.#master.channel;
    const { input, output } = this.#master.measureQueues();
    return {
      input,
      output: output + source.bufferedBytes,
      unwritten: sink.queuedBytes,
    };
  }

  /**
   * Discards waiting bytes. Discarding input makes pending writes reject with
   * `Deno.errors.Interrupted`.
   *
   * @param queue `"input"` that the program has not read, `"output"` that has not
   * been read from the pty, or `"both"`, which is the default.
   */
  flush(queue: "input" | "output" | "both" = "both"): void {
    oneOf("queue", queue, ["input", "output", "both"]);
    const { source, sink } = this.#master.channel;
    this.#master.withSlave("flush", (slave) => {
      const discard = (which: number): void =>
        rethrowAsUnsupported("flush", () => tcflush(slave, which));
      if (queue !== "output") discard(TCIFLUSH);
      if (queue === "input") return;
      discard(TCOFLUSH);
      // On Linux, TCOFLUSH leaves the bytes that have already reached the master.
      source.drain();
    });
    if (queue !== "input") source.discard();
    if (queue === "output") return;
    sink.discard(
      new Deno.errors.Interrupted("Cannot write: input was flushed"),
    );
  }

  /**
   * Stops output, as Ctrl-S does, but regardless of the modes. Programs then block
   * when they write. On macOS, Ctrl-Q also restarts output, and so does any key
   * while `IXANY` is on.
   *
   * @throws {ErrnoError} ENOTTY on gVisor, which cannot stop output.
   */
  stopOutput(): void {
    this.#flow("stop output", [TCOOFF]);
  }

  /** Restarts output after {@linkcode Pty.stopOutput} or Ctrl-S. */
  startOutput(): void {
    // On Linux, TCOON undoes only a TCOOFF, and not a Ctrl-S.
    this.#flow("start output", [TCOOFF, TCOON]);
  }

  /**
   * Listens for flushes and changes of flow control, whether or not the output is
   * being read. The kernel merges events that follow each other closely. A
   * listener keeps Deno alive until it is removed or the pty is closed.
   *
   * @example Notice that Ctrl-S has stopped the output
   * ```ts
   * import { Pty, type PtyEvent } from "@ptyscope/pty";
   *
   * using pty = Pty.open();
   * const { promise, resolve } = Promise.withResolvers<PtyEvent>();
   * using _listener = pty.onEvent(resolve);
   * await pty.write("\x13");
   * console.log(await promise); // "outputStopped"
   * ```
   *
   * @param listener Called with each event that happens from now on.
   * @returns An object that removes the listener when it is disposed of.
   * @throws {ErrnoError} ENOTTY on versions of gVisor that have no packet mode.
   */
  onEvent(listener: (event: PtyEvent) => void): Disposable {
    this.#master.channel.assertOpen("listen for events");
    callback("listener", listener);
    this.#listeners ??= new Listeners(() => this.#setPacketMode(false));
    if (this.#listeners.size === 0) this.#setPacketMode(true);
    return this.#listeners.add(listener);
  }

  /**
   * Opens the program's end of the pty in this process.
   *
   * @returns The slave, which is also closed when the pty is.
   */
  openSlave(): PtySlave {
    this.#master.requireFd("open the slave");
    const slave = PtySlave.fromHold(this.#master.slave);
    this.#slaves = [...this.#slaves.filter(({ closed }) => !closed), slave];
    return slave;
  }

  /**
   * Closes the descriptor of the slave that a pty from {@linkcode Pty.open} keeps
   * open. {@linkcode Pty.readable} then ends when every program has closed it too.
   */
  releaseSlave(): void {
    this.#master.channel.assertOpen("release the slave");
    this.#master.slave.release();
  }

  /** Whether every descriptor of the slave has been closed, including the pty's own. */
  get hungUp(): boolean {
    this.#master.channel.assertOpen("check for a hangup");
    return this.#master.channel.hungUp;
  }

  /**
   * Runs a program on this pty, as {@linkcode spawn} does on a new one.
   *
   * @param command A name to look up in `PATH`, a path, or a `file:` URL.
   * @param options The program's arguments and environment.
   * @returns The running child. Disposing of it leaves this pty open.
   * @throws {Deno.errors.Busy} If the previous child is still running.
   */
  spawn(command: string | URL, options: ChildOptions = {}): PtyProcess {
    this.#master.requireFd("spawn");
    const plan = planChild(command, options, { singleUse: false });
    return new PtyProcess(this, this.#master, plan);
  }

  /**
   * Closes the master. A running child receives SIGHUP, and no EOF is sent. Pending
   * reads end and pending writes reject. Closing again does nothing.
   */
  close(): void {
    this.#master.close();
    for (const slave of this.#slaves.splice(0)) slave.close();
  }

  /** Calls {@linkcode Pty.close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  #query<T>(action: string, query: (master: number) => T): T | null {
    const fd = this.#master.optionalFd(action);
    return fd === undefined ? null : query(fd);
  }

  #flow(action: string, steps: readonly number[]): void {
    this.#master.withSlave(action, (slave) => {
      for (const step of steps) {
        rethrowAsUnsupported(action, () => tcflow(slave, step));
      }
    });
  }

  #setPacketMode(on: boolean): void {
    const { fd, source } = this.#master.channel;
    if (fd === undefined) return;
    rethrowAsUnsupported("listen for events", () => setPacketMode(fd, on));
    const emit = (status: number): void =>
      decodeEvents(status).forEach((event) => this.#listeners!.emit(event));
    source.receivePackets(on ? emit : undefined);
  }
}

/**
 * A child process on a pty, from {@linkcode spawn} or {@linkcode Pty.spawn}.
 *
 * It keeps Deno alive while it runs, and is reaped when it exits, even if its
 * status is never awaited. Use `await using` to end it when the scope ends.
 *
 * @example Interrupt a program with Ctrl-C
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("sleep", { args: ["60"] });
 * await child.pty.write("\x03");
 * const { code, signal } = await child.output();
 * console.log(code, signal); // 130 SIGINT
 * ```
 */
export class PtyProcess implements AsyncDisposable {
  /** The process id, which is also the id of its process group and its session. */
  readonly pid: number;
  /** The child's terminal. Use it to type, to resize and to read the modes. */
  readonly pty: Pty;
  /**
   * Resolves when the child exits. If a signal killed it, `signal` is that signal
   * and `code` is 128 plus its number.
   *
   * A child blocks once the kernel's buffer is full of unread output. So read
   * {@linkcode PtyProcess.readable} too, or use {@linkcode PtyProcess.output}.
   */
  readonly status: Promise<Deno.CommandStatus>;
  readonly #master: Master;
  readonly #singleUse: boolean;
  readonly #reader: Reader;
  readonly #child: Child;
  #output: Promise<PtyOutput> | undefined;

  /** @ignore */
  constructor(pty: Pty, master: Master, plan: ChildPlan) {
    this.pty = pty;
    this.#master = master;
    this.#singleUse = plan.singleUse;
    this.#reader = new Reader(
      master.channel.source,
      () => master.holdSlaveForChild(),
    );
    this.#child = new Child(master, plan, () => this.#reader.endAfterTail());
    this.pid = this.#child.pid;
    this.status = this.#child.status;
  }

  /**
   * The child's output. The stream ends when the child has exited and all that it
   * wrote has been read, even if a process that it started is still running.
   *
   * It has the same bytes as {@linkcode Pty.readable}, so read only one at a time.
   * A chunk can end inside a character, so decode with a `TextDecoderStream`.
   * Cancelling loses nothing: this property then returns a new stream that
   * continues from the same point.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#reader.stream;
  }

  /**
   * The child's stderr.
   *
   * @throws {TypeError} Unless the child was spawned with `stderr: "piped"`.
   */
  get stderr(): ReadableStream<Uint8Array<ArrayBuffer>> {
    const { stderr } = this.#child;
    if (stderr) return stderr.reader.stream;
    throw new TypeError(
      'Cannot read stderr: the child was not spawned with stderr: "piped"',
    );
  }

  /**
   * Sends a signal to the child. After the child has exited this does nothing, so
   * it never reaches a process that reuses the pid. To signal the command that a
   * shell is running, use {@linkcode Pty.signalForeground}.
   *
   * @param signal A signal's name or number. Defaults to `"SIGTERM"`.
   */
  kill(signal: Deno.Signal | number = "SIGTERM"): void {
    this.#child.kill(signal);
  }

  /** Makes the child keep Deno alive again, after {@linkcode PtyProcess.unref}. */
  ref(): void {
    this.#child.setReferenced(true);
  }

  /**
   * Lets Deno exit while the child is running, even if its output is being read.
   * Deno's exit closes the pty, so the child then receives SIGHUP.
   *
   * While only unreferenced children are awaited, a timer polls them, so their
   * output and exit can be noticed about 30 ms late.
   */
  unref(): void {
    this.#child.setReferenced(false);
  }

  /**
   * Waits for the child to exit, and collects its output. A pty from
   * {@linkcode spawn} is then hung up, even if another process is still using it.
   * After a `timeout`, this also waits for the foreground job to end.
   *
   * @returns A promise of the exit status and the output that had not been read.
   * It rejects with a `TypeError` if the output is already being read.
   */
  output(): Promise<PtyOutput> {
    return this.#output ??= this.#collect();
  }

  /**
   * Sends SIGHUP to the child, and waits for it and for the foreground job to exit.
   * After half a second, their process groups receive SIGKILL. A background job
   * that ignores SIGHUP keeps running.
   *
   * A pty from {@linkcode spawn} is closed. One from {@linkcode Pty.open} stays open
   * for the next child.
   */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#singleUse) this.pty.close();
    try {
      await this.#child.terminate();
    } finally {
      this.#child.stderr?.close();
    }
    await whenIdle();
  }

  async #collect(): Promise<PtyOutput> {
    if (this.#reader.locked || this.#master.channel.reader.locked) {
      // Let a later call succeed, once the reader has released the stream.
      queueMicrotask(() => this.#output = undefined);
      throw new TypeError(
        "Cannot collect the output: it is being read already",
      );
    }
    const [status, output, stderr] = await Promise.all([
      this.status,
      this.#reader.collect(),
      this.#collectStderr(),
    ]);
    if (this.#singleUse) this.#master.release();
    await this.#child.timedOut;
    await whenIdle();
    return { ...status, output, ...(stderr && { stderr }) };
  }

  async #collectStderr(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const channel = this.#child.stderr;
    if (channel === undefined || channel.reader.locked) return undefined;
    const reader = new Reader(channel.source);
    ignoreRejection(this.status.finally(() => reader.endAfterTail()));
    const bytes = await reader.collect();
    channel.release();
    return bytes;
  }
}

/** On a descriptor that is known to be a pty, ENOTTY means an unsupported call. */
function rethrowAsUnsupported(action: string, call: () => unknown): void {
  try {
    call();
  } catch (error) {
    if (!(error instanceof ErrnoError && error.code === "ENOTTY")) throw error;
    const reason = "this kernel does not support it";
    throw new ErrnoError(error.syscall, error.errno, { action, reason });
  }
}
