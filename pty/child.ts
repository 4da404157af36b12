import {
  close,
  closeOnFailure,
  fcntl,
  open,
  pipe,
  setNonBlocking,
} from "../ffi/calls/io.ts";
import { kill, killpg, signalNumber } from "../ffi/calls/process.ts";
import { ErrnoError } from "../ffi/libc/errno.ts";
import { platform } from "../ffi/platform/current.ts";
import { processesOf } from "../ffi/processes/session.ts";
import { attempt } from "../internal/attempt.ts";
import { Timer } from "../internal/timer.ts";
import { Channel } from "./io/channel.ts";
import { whenIdle } from "./io/loop.ts";
import { Reader } from "./io/reader.ts";
import { ExitWatcher } from "./io/reap.ts";
import { optional } from "./io/sink.ts";
import type { Master } from "./master.ts";
import type { ChildPlan } from "./options.ts";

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
  readonly master: Master;
  /** Whether the pair was opened for this child alone. */
  readonly owned: boolean;
}

const { F_DUPFD_CLOEXEC, O_CLOEXEC, O_WRONLY } = platform.constants;

/** How long a child that is disposed of, and its job, may take over the hangup. */
const GRACE_MS = 500;
/** How often to look at a job. It is not our child, so its end sends no event. */
const JOB_CHECK_MS = 5;

/**
 * The life of the process behind a `PtyProcess`, which documents these members.
 *
 * @internal
 */
export class Child {
  readonly pid: number;
  readonly status: Promise<Deno.CommandStatus>;
  readonly #host: Host;
  readonly #controlling: boolean;
  readonly #reader: Reader;
  #stderr: Channel | undefined;
  #exitWatcher!: ExitWatcher;
  #running = true;
  #output: Promise<PtyOutput> | undefined;
  /** The foreground group when it was last signalled or hung up on. Its exit erases that. */
  #job: number | null = null;
  #sentHangUp = false;
  #terminated: Promise<void> | undefined;

  constructor(host: Host, plan: ChildPlan) {
    this.#host = host;
    this.#controlling = plan.controlling;
    this.#reader = new Reader(
      host.master.channel.source,
      () => host.master.holdSlaveForChild(),
    );
    this.pid = this.#start(plan);
    this.status = optional(this.#awaitExit(plan));
  }

  get readable(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#reader.stream;
  }

  get stderr(): ReadableStream<Uint8Array<ArrayBuffer>> | undefined {
    return this.#stderr?.reader.stream;
  }

  kill(signal: Deno.Signal | number): void {
    const number = signalNumber(signal);
    if (!this.#running) return;
    this.#noteJob();
    this.#sentHangUp ||= number === signalNumber("SIGHUP");
    try {
      kill(this.pid, signal);
    } catch (error) {
      // macOS may not find a process that has begun to exit.
      if (!(error instanceof ErrnoError && error.code === "ESRCH")) throw error;
    }
    this.#host.master.childSignalled();
  }

  output(): Promise<PtyOutput> {
    return this.#output ??= this.#collect();
  }

  setReferenced(referenced: boolean): void {
    const { master, owned } = this.#host;
    this.#exitWatcher.setReferenced(referenced);
    this.#stderr?.setReferenced(referenced);
    // A reusable pair may have another child by now.
    if (this.#running || owned) master.channel.setReferenced(referenced);
  }

  /** Ends the child and its foreground job. An owned pair is closed by now. */
  async dispose(): Promise<void> {
    try {
      await (this.#terminated ??= this.#terminate());
    } finally {
      this.#stderr?.close();
    }
    await whenIdle();
  }

  /** Ends the child as disposal does, but keeps its unread output. */
  #timeOut(): void {
    if (!this.#running) return;
    if (this.#host.owned) this.#host.master.release();
    this.#terminated ??= optional(this.#terminate());
  }

  async #terminate(): Promise<void> {
    this.setReferenced(true);
    if (this.#running) this.#noteJob();
    if (!this.#host.owned || !this.#controlling) {
      this.#nudge("SIGHUP");
      this.#nudge("SIGCONT");
    }
    if (!this.#running && this.#job === null) return;
    // The first setTimeout in a process takes longer than most children do.
    const grace = AbortSignal.timeout(GRACE_MS);
    await Promise.all([this.#end(grace), this.#endJob(grace)]);
  }

  #start({ program, controlling, stderr: target }: ChildPlan): number {
    const { master, owned: last } = this.#host;
    let stderr: number | undefined;
    try {
      stderr = this.#openStderr(target);
      const ownsStderr = target === "piped";
      return master.start(program, { controlling, last, stderr, ownsStderr });
    } catch (error) {
      this.#stderr?.close();
      throw error;
    } finally {
      if (stderr !== undefined) close(stderr);
    }
  }

  /** Opens the child's stderr. Returns undefined if that is the pty. */
  #openStderr(target: ChildPlan["stderr"]): number | undefined {
    if (target === "pty") return undefined;
    if (target === "inherit") return fcntl(2, F_DUPFD_CLOEXEC, 3);
    if (target === "null") return open("/dev/null", O_WRONLY | O_CLOEXEC);
    const [reader, writer] = pipe();
    this.#stderr = closeOnFailure([reader, writer], () => {
      setNonBlocking(reader);
      return new Channel(reader, {
        label: "stderr",
        onEnd: () => this.#stderr!.release(),
      });
    });
    return writer;
  }

  #awaitExit({ signal, timeout }: ChildPlan): Promise<Deno.CommandStatus> {
    const abort = (): void => this.#nudge("SIGTERM");
    signal?.addEventListener("abort", abort);
    const timer = new Timer({ unref: true });
    if (timeout !== Infinity) timer.set(() => this.#timeOut(), timeout);
    return new Promise((resolve, reject) => {
      this.#exitWatcher = new ExitWatcher(this.pid, (outcome) => {
        this.#running = false;
        this.#noteJob();
        signal?.removeEventListener("abort", abort);
        timer.clear();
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

  async #end(grace: AbortSignal): Promise<void> {
    if (!this.#running) return;
    await this.#endedOr(grace);
    if (this.#running) {
      // macOS refuses a group that is exiting, so only the child's refusal counts.
      attempt(() => killpg(this.pid, "SIGKILL"));
      this.kill("SIGKILL");
    }
    await this.status;
  }

  async #endJob(grace: AbortSignal): Promise<void> {
    const job = this.#job;
    if (job === null) return;
    await this.#endedOr(grace);
    if (!await this.#outlives(job, grace)) return;
    // A shell without job control keeps its background commands in its own group,
    // and makes them ignore SIGINT. One that ignores the hangup is meant to stay.
    if (job === this.pid) return void attempt(() => killpg(job, "SIGINT"));
    if (attempt(() => killpg(job, "SIGKILL")) === null) return;
    await this.#outlives(job, AbortSignal.timeout(GRACE_MS));
  }

  async #endedOr(timeout: AbortSignal): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<unknown>();
    timeout.addEventListener("abort", resolve);
    await Promise.race([this.status, promise]);
    timeout.removeEventListener("abort", resolve);
  }

  /** Waits for a group of its session to end. Gives true if `timeout` comes first. */
  async #outlives(group: number, timeout: AbortSignal): Promise<boolean> {
    // The first test is the cheap one. It passes for zombies that no one reaps.
    const isAlive = (): boolean =>
      attempt(() => killpg(group, 0)) !== null &&
      processesOf(this.pid).some((member) =>
        member.group === group && member.state !== "zombie"
      );
    while (isAlive()) {
      if (timeout.aborted) return true;
      await new Promise((resolve) => setTimeout(resolve, JOB_CHECK_MS));
    }
    return false;
  }

  #noteJob(): void {
    const group = this.#host.master.lastForegroundGroup;
    // A shell that is hung up on takes the terminal back from its job as it exits.
    if (this.#sentHangUp && group === this.pid) return;
    this.#job = group ?? this.#job;
  }

  /** Signals it if that is allowed. A setuid child may be out of reach. */
  #nudge(signal: Deno.Signal): void {
    attempt(() => this.kill(signal));
  }
}
