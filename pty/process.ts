import { setNonBlocking } from "../ffi/calls/control.ts";
import { close, closeOnFailure, pipe } from "../ffi/calls/io.ts";
import { kill, killpg } from "../ffi/calls/process.ts";
import { attempt } from "../internal/attempt.ts";
import { signalNumber } from "../ffi/calls/signals.ts";
import { onExit } from "./io/reap.ts";
import { whenIdle } from "./io/loop.ts";
import { Channel } from "./io/channel.ts";
import { Reader } from "./io/reader.ts";
import { optional } from "./io/sink.ts";
import type { Master } from "./master.ts";
import type { ChildPlan } from "./options.ts";
import type { Pty } from "./pty.ts";

/** How a child ended, and what it wrote. */
export interface PtyOutput extends Deno.CommandStatus {
  /** What came through the pty and had not been read yet, echo included. */
  output: Uint8Array<ArrayBuffer>;
  /** With `stderr: "piped"`, its error output, unless that is being read already. */
  stderr?: Uint8Array<ArrayBuffer>;
}

/**
 * The pair that a child runs on.
 *
 * @internal
 */
export interface Host {
  readonly pty: Pty;
  readonly master: Master;
  /** Whether the pair was opened for this child alone. */
  readonly owned: boolean;
}

/** How long a child that is disposed of may take over its hangup. */
const GRACE_MS = 500;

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
  readonly #host: Host;
  readonly #controlling: boolean;
  readonly #reader: Reader;
  #stderr: Channel | undefined;
  #running = true;
  #output: Promise<PtyOutput> | undefined;

  /**
   * Starts the child. Use `spawn` or `pty.spawn` instead.
   *
   * @internal
   */
  constructor(host: Host, plan: ChildPlan) {
    this.#host = host;
    this.#controlling = plan.controlling;
    this.#reader = new Reader(host.master.channel.source);
    this.pty = host.pty;
    this.pid = this.#start(plan);
    this.status = optional(this.#awaitExit(plan.signal));
  }

  /**
   * The bytes of `pty.readable`, but ending once the child has ended and all
   * that it wrote is read, even if a grandchild lingers or the pair stays open.
   * Read one of the two at a time.
   */
  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    this.#host.master.holdSlaveForChild();
    return this.#reader.stream;
  }

  /**
   * Its error output.
   *
   * @throws {TypeError} Unless it was spawned with `stderr: "piped"`.
   */
  get stderr(): ReadableStream<Uint8Array<ArrayBuffer>> {
    if (this.#stderr) return this.#stderr.reader.stream;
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
    signalNumber(signal);
    if (this.#running) kill(this.pid, signal);
  }

  /**
   * Settles once it has ended and all that it wrote is read. A grandchild that
   * lingers on a pair from `spawn` is then hung up on.
   *
   * @throws {TypeError} If its output is being read already.
   */
  output(): Promise<PtyOutput> {
    return this.#output ??= this.#collect();
  }

  /**
   * Hangs up and waits for it to end. If it has not within half a second, its
   * process group is killed. A pair from `spawn` is closed; one from `Pty.open`
   * stays open for the next child.
   */
  async [Symbol.asyncDispose](): Promise<void> {
    const { owned } = this.#host;
    if (owned) this.pty.close();
    if (!owned || !this.#controlling) {
      this.#nudge("SIGHUP");
      this.#nudge("SIGCONT");
    }
    try {
      if (this.#running) await this.#endWithin(GRACE_MS);
    } finally {
      this.#stderr?.close();
    }
    await whenIdle();
  }

  #start({ program, controlling, pipeStderr }: ChildPlan): number {
    const { master, owned: last } = this.#host;
    if (!pipeStderr) return master.start(program, { controlling, last });
    const [reader, stderr] = pipe();
    try {
      this.#stderr = closeOnFailure([reader], () => {
        setNonBlocking(reader);
        return new Channel(reader, {
          label: "stderr",
          onEnd: () => this.#stderr!.release(),
        });
      });
      return master.start(program, { controlling, last, stderr });
    } catch (error) {
      this.#stderr?.close();
      throw error;
    } finally {
      close(stderr);
    }
  }

  #awaitExit(signal: AbortSignal | undefined): Promise<Deno.CommandStatus> {
    const abort = (): void => this.#nudge("SIGTERM");
    signal?.addEventListener("abort", abort);
    return new Promise((resolve, reject) => {
      onExit(this.pid, (outcome) => {
        this.#running = false;
        signal?.removeEventListener("abort", abort);
        if ("status" in outcome) resolve(outcome.status);
        else reject(outcome.error);
        this.#host.master.childEnded(this.#host.owned);
        this.#reader.endAfterTail();
        if (this.#stderr?.hungUp) this.#stderr.release();
      });
    });
  }

  async #collect(): Promise<PtyOutput> {
    const { master, owned } = this.#host;
    if (this.#reader.locked || master.channel.reader.locked) {
      // Let a later call succeed, once the reader has let go.
      queueMicrotask(() => this.#output = undefined);
      throw new TypeError(
        "Cannot collect the output: it is being read already",
      );
    }
    master.holdSlaveForChild();
    const [status, output, stderr] = await Promise.all([
      this.status,
      this.#reader.collect(),
      this.#collectStderr(),
    ]);
    if (owned) master.release();
    await whenIdle();
    return { ...status, output, ...(stderr && { stderr }) };
  }

  async #collectStderr(): Promise<Uint8Array<ArrayBuffer> | undefined> {
    const channel = this.#stderr;
    if (channel === undefined || channel.reader.locked) return undefined;
    const reader = new Reader(channel.source);
    optional(this.status.finally(() => reader.endAfterTail()));
    const bytes = await reader.collect();
    channel.release();
    return bytes;
  }

  async #endWithin(milliseconds: number): Promise<void> {
    const { promise: grace, resolve } = Promise.withResolvers<unknown>();
    // The first setTimeout in a process takes longer than most children do.
    const timeout = AbortSignal.timeout(milliseconds);
    timeout.addEventListener("abort", resolve);
    await Promise.race([this.status, grace]);
    timeout.removeEventListener("abort", resolve);
    if (this.#running) killpg(this.pid, "SIGKILL");
    await this.status;
  }

  /** Signals it if that is allowed. A setuid child may be out of reach. */
  #nudge(signal: Deno.Signal): void {
    attempt(() => this.kill(signal));
  }
}
