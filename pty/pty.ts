// `Pty` and `PtyProcess` each give the other, so they share a file. The work is
// done in master.ts and child.ts.

import { killpg, signalNumber } from "../ffi/calls/process.ts";
import { setPacketMode, tcflow, tcflush } from "../ffi/calls/terminal.ts";
import { ErrnoError } from "../ffi/libc/errno.ts";
import { Listeners } from "../internal/listeners.ts";
import { validPairOptions, validPtyModes } from "../ffi/calls/pair.ts";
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
import { callback, oneOf, record } from "../internal/validate.ts";
import type { WindowSize } from "../ffi/structs/winsize.ts";
import { Child, type Host, type PtyOutput } from "./child.ts";
import { decodeEvents, type PtyEvent } from "./events.ts";
import { Master } from "./master.ts";
import {
  type ChildOptions,
  type ChildPlan,
  planChild,
  type PtyOptions,
} from "./options.ts";
import { PtySlave } from "./slave.ts";

/** How many bytes are waiting in a pty. Linux counts at most 4095 of each queue. */
export interface QueueDepths {
  /** Typed and not yet read by the program. With `ICANON`, whole lines only. */
  input: number;
  /** Written by the program and not yet read from the pty. */
  output: number;
  /** Passed to `write` and still waiting for room in the kernel. */
  unwritten: number;
}

const { TCIFLUSH, TCOFLUSH, TCOOFF, TCOON } = platform.constants;

/**
 * A pseudo-terminal, seen from the master: the side of the keyboard and screen.
 *
 * After {@linkcode Pty.close}, whatever needs the kernel throws
 * `Deno.errors.BadResource`.
 *
 * ```ts
 * import { Pty } from "@ptyscope/pty";
 *
 * using pty = Pty.open({ size: { columns: 120, rows: 40 } });
 * const { output } = await pty.spawn("stty", { args: ["size"] }).output();
 * console.log(new TextDecoder().decode(output)); // "40 120"
 * ```
 */
export class Pty implements Disposable {
  /** The slave's path, such as `/dev/pts/4`. */
  readonly name: string;
  readonly #master: Master;
  #slaves: PtySlave[] = [];
  #listeners: Listeners<PtyEvent> | undefined;

  /**
   * Use {@linkcode Pty.open}, {@linkcode Pty.from} or `spawn` instead.
   *
   * @internal
   */
  constructor(master: Master) {
    this.#master = master;
    this.name = master.name;
  }

  /**
   * Opens a pair. It stays open until it is closed, and does not keep Deno alive
   * while it is idle.
   *
   * @throws {ErrnoError} When out of descriptors or ptys.
   */
  static open(options: PtyOptions = {}): Pty {
    return new Pty(Master.open(validPairOptions(options)));
  }

  /**
   * Takes over a master from one of the `posix` calls, makes it non-blocking,
   * and changes nothing else. The result closes the descriptor and holds no slave.
   *
   * @throws {ErrnoError} EBADF or ENOTTY if `master` is not a master.
   */
  static from(master: number): Pty {
    return new Pty(Master.adopt(master));
  }

  /**
   * The master's descriptor, which is non-blocking. Do not close it. A pair from
   * `spawn` gives it back once the child has ended and no one holds the slave,
   * and this then throws.
   */
  get fd(): number {
    return this.#master.require("give the descriptor");
  }

  /**
   * What programs write to the terminal. Nothing is read until it is asked for,
   * so a program that no one listens to blocks. It ends when the last holder of
   * the slave closes it. Once it has ended or is cancelled, this gives a new
   * stream that goes on from there.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#master.channel.reader.stream;
  }

  /**
   * What is typed at the terminal, as a stream. A pty cannot be half closed, so
   * closing the stream types nothing, and this then gives a new one.
   */
  get writable(): WritableStream<Uint8Array | string> {
    return this.#master.channel.sink.stream;
  }

  /**
   * Types `data`, and settles when the kernel has all of it. Writes keep their
   * order and need not be awaited, and one that is not cannot become an
   * unhandled rejection.
   *
   * It rejects with `Deno.errors.BrokenPipe` if no one is left to read, and with
   * `Deno.errors.BadResource` if the pty is closed.
   */
  write(data: Uint8Array | string): Promise<void> {
    return this.#master.channel.sink.write(data);
  }

  /** The window size, from the kernel. */
  get size(): WindowSize {
    return this.#master.size;
  }

  /** Sets the window size. If it changes, the foreground group gets SIGWINCH. */
  resize(size: WindowSize): void {
    const settings = validPairOptions({ size: record("size", size) });
    this.#master.configure("resize", settings);
  }

  /** A copy of the modes, from the kernel. */
  get termios(): Readonly<Termios> {
    return this.#master.termios;
  }

  /** Sets the modes that `modes` names, at once, and keeps the others. */
  setTermios(modes: Partial<Termios>): void {
    this.#master.configure("set the modes", { termios: validPtyModes(modes) });
  }

  /** The session whose controlling terminal this is, or null. */
  get session(): number | null {
    return this.#ask("find the session", sessionOf);
  }

  /** The processes of that session, by pid. Empty on FreeBSD. */
  get processes(): ProcessInfo[] {
    const { session } = this;
    return session === null ? [] : processesOf(session);
  }

  /** The process group that gets typed signals, or null. */
  get foregroundGroup(): number | null {
    return this.#ask("find the foreground group", foregroundGroupOf);
  }

  /**
   * The leader of that group, or its first member if the leader has ended. Null
   * if there is none, and on FreeBSD.
   */
  get foregroundProcess(): ForegroundProcess | null {
    return this.#ask("find the foreground process", foregroundProcessOf);
  }

  /**
   * Whether the foreground job has read all that was typed and is blocked until
   * there is more: in a read of the terminal, or in a `select`, `poll` or `epoll`
   * that includes it. It is false from the moment of a {@linkcode Pty.write}
   * until the program has read it and waits again. With `ICANON`, a line that is
   * not finished cannot be read, so the program is still waiting.
   *
   * Null where the system cannot tell: outside Linux, and where the answer lies
   * with a process that this one may not trace. Nothing announces a change, so
   * poll it.
   */
  get waitingForInput(): boolean | null {
    const fd = this.#master.peek("ask whether input is waited for");
    if (fd === undefined || this.#master.slave.neverOpened) return false;
    return waitingForInputOf(fd, this.name) &&
      this.#master.channel.sink.queuedBytes === 0;
  }

  /**
   * Signals the foreground group, as Ctrl-C does, whatever the modes are.
   *
   * @throws {ErrnoError} ESRCH if there is no such group.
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

  /** How many bytes are waiting in each direction. */
  get queues(): QueueDepths {
    const { source, sink } = this.#master.channel;
    const { input, output } = this.#master.measureQueues();
    return {
      input,
      output: output + source.heldBytes,
      unwritten: sink.queuedBytes,
    };
  }

  /**
   * Discards input that the program has not read, output that has not been read
   * from the pty, or both. Writes that were waiting for room reject with
   * `Deno.errors.Interrupted`.
   */
  flush(queue: "input" | "output" | "both" = "both"): void {
    oneOf("queue", queue, ["input", "output", "both"]);
    const { source, sink } = this.#master.channel;
    this.#master.withSlave("flush", (slave) => {
      const discard = (which: number): void =>
        explainingAbsence("flush", () => tcflush(slave, which));
      if (queue !== "output") discard(TCIFLUSH);
      if (queue === "input") return;
      discard(TCOFLUSH);
      // On Linux that leaves what has already crossed to the master.
      source.drain();
    });
    if (queue !== "input") source.discard();
    if (queue === "output") return;
    sink.discard(
      new Deno.errors.Interrupted("Cannot write: input was flushed"),
    );
  }

  /**
   * Makes programs block when they write, as Ctrl-S does, whatever the modes are.
   * On macOS, Ctrl-Q undoes it too, and so does any key while `IXANY` is on.
   *
   * @throws {ErrnoError} ENOTTY on gVisor, which cannot stop output.
   */
  stopOutput(): void {
    this.#flow("stop output", [TCOOFF]);
  }

  /** Undoes {@linkcode Pty.stopOutput} or Ctrl-S. */
  startOutput(): void {
    // Linux's TCOON undoes only a TCOOFF.
    this.#flow("start output", [TCOOFF, TCOON]);
  }

  /**
   * Calls `listener` for each packet-mode event, whether or not anyone reads,
   * until the result is disposed of or the pty is closed. Until then it keeps
   * Deno alive. The kernel merges events that follow each other closely.
   *
   * @throws {ErrnoError} ENOTTY on a gVisor that has no packet mode.
   */
  onEvent(listener: (event: PtyEvent) => void): Disposable {
    this.#master.peek("listen for events");
    callback("listener", listener);
    this.#listeners ??= new Listeners(() => this.#setPacketMode(false));
    if (this.#listeners.size === 0) this.#setPacketMode(true);
    return this.#listeners.add(listener);
  }

  /** Opens the program's end in this process. Closing the pty closes it too. */
  openSlave(): PtySlave {
    this.#master.require("open the slave");
    const slave = PtySlave.through(this.#master.slave);
    this.#slaves = [...this.#slaves.filter(({ closed }) => !closed), slave];
    return slave;
  }

  /**
   * Closes the hold that a pair from {@linkcode Pty.open} has on its own slave,
   * so that {@linkcode Pty.readable} ends when the last other holder closes it.
   */
  releaseSlave(): void {
    this.#master.peek("release the slave");
    this.#master.slave.release();
  }

  /** Whether the pty has been closed, by `close` or by disposal. */
  get closed(): boolean {
    return this.#master.channel.closed;
  }

  /** Whether no one holds the slave now, not even the pair itself. */
  get hungUp(): boolean {
    this.#master.peek("look for a hangup");
    return this.#master.channel.hungUp;
  }

  /**
   * Runs a program on this pair, as `spawn` does on a new one.
   *
   * @throws {Deno.errors.Busy} If the last one is still running.
   */
  spawn(command: string | URL, options: ChildOptions = {}): PtyProcess {
    this.#master.require("spawn");
    const host = { pty: this, master: this.#master, owned: false };
    return new PtyProcess(host, planChild(command, options));
  }

  /**
   * Hangs up, and types nothing. Pending reads end and pending writes reject.
   * It may be called again.
   */
  close(): void {
    this.#master.close();
    for (const slave of this.#slaves.splice(0)) slave.close();
  }

  /** Closes it. */
  [Symbol.dispose](): void {
    this.close();
  }

  #ask<T>(action: string, query: (master: number) => T): T | null {
    const fd = this.#master.peek(action);
    return fd === undefined ? null : query(fd);
  }

  #flow(action: string, steps: readonly number[]): void {
    this.#master.withSlave(action, (slave) => {
      for (const step of steps) {
        explainingAbsence(action, () => tcflow(slave, step));
      }
    });
  }

  #setPacketMode(on: boolean): void {
    const { fd, source } = this.#master.channel;
    if (fd === undefined) return;
    explainingAbsence("listen for events", () => setPacketMode(fd, on));
    const announce = (status: number): void =>
      decodeEvents(status).forEach((event) => this.#listeners!.emit(event));
    source.receivePackets(on ? announce : undefined);
  }
}

/**
 * A child on a pty, from `spawn` or `pty.spawn`. It keeps Deno alive while it
 * runs, and is reaped when it ends whether or not anyone asks.
 */
export class PtyProcess implements AsyncDisposable {
  /** Its process id, which is also that of its group and its session. */
  readonly pid: number;
  /** Its terminal. */
  readonly pty: Pty;
  /**
   * How it ended. Death by a signal gives that signal, and 128 plus its number
   * as the code. A child blocks if no one reads and it writes more than the
   * kernel holds, so read its output or use {@linkcode PtyProcess.output}.
   */
  readonly status: Promise<Deno.CommandStatus>;
  readonly #child: Child;
  readonly #ownsPty: boolean;

  /**
   * Starts the child. Use `spawn` or `pty.spawn` instead.
   *
   * @internal
   */
  constructor(host: Host & { pty: Pty }, plan: ChildPlan) {
    this.#child = new Child(host, plan);
    this.#ownsPty = host.owned;
    this.pid = this.#child.pid;
    this.pty = host.pty;
    this.status = this.#child.status;
  }

  /**
   * The bytes of `pty.readable`, but ending once the child has ended and all
   * that it wrote is read, even if a grandchild lingers or the pair stays open.
   * Read one of the two at a time.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#child.readable;
  }

  /**
   * Its error output.
   *
   * @throws {TypeError} Unless it was spawned with `stderr: "piped"`.
   */
  get stderr(): ReadableStream<Uint8Array<ArrayBuffer>> {
    const { stderr } = this.#child;
    if (stderr) return stderr;
    throw new TypeError(
      'Cannot read stderr: the child was not spawned with stderr: "piped"',
    );
  }

  /**
   * Sends it a signal. Once it has ended this does nothing, so it never reaches
   * a process that has the pid next. For a shell's job, use
   * `pty.signalForeground`.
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
   */
  unref(): void {
    this.#child.setReferenced(false);
  }

  /**
   * Settles once it has ended and all that it wrote is read. A grandchild that
   * lingers on a pair from `spawn` is then hung up on.
   *
   * @throws {TypeError} If its output is being read already.
   */
  output(): Promise<PtyOutput> {
    return this.#child.output();
  }

  /**
   * Hangs up, and waits for it and for the job in the foreground to end. What
   * has not ended within half a second is killed, with its process group. A
   * background job that ignores the hangup lives on. A pair from `spawn` is
   * closed; one from `Pty.open` stays open for the next child.
   */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#ownsPty) this.pty.close();
    await this.#child.dispose();
  }
}

/** For a call on what is known to be a pty, where ENOTTY can mean only one thing. */
function explainingAbsence(action: string, call: () => unknown): void {
  try {
    call();
  } catch (error) {
    if (!(error instanceof ErrnoError && error.code === "ENOTTY")) throw error;
    const reason = "this kernel does not support it";
    throw new ErrnoError(error.syscall, error.errno, { action, reason });
  }
}
