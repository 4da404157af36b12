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
import { attempt, ignoreRejection } from "../internal/attempt.ts";
import { Timer } from "../internal/timer.ts";
import { Channel } from "./io/channel.ts";
import { ExitWatcher } from "./io/reap.ts";
import type { Master } from "./master.ts";
import type { ChildPlan } from "./options.ts";

const { F_DUPFD_CLOEXEC, O_CLOEXEC, O_WRONLY } = platform.constants;

/** How long a child and its foreground job have to exit after SIGHUP. */
const GRACE_MS = 500;
/** How often to poll a job. It is not our child, so its exit sends no event. */
const JOB_POLL_MS = 5;

// Bound now, because a user's test may replace it with a fake.
const timeoutSignal = AbortSignal.timeout.bind(AbortSignal);

/** Starts, signals, reaps and terminates the process of a `PtyProcess`. */
export class Child {
  readonly pid: number;
  readonly status: Promise<Deno.CommandStatus>;
  readonly #master: Master;
  readonly #singleUse: boolean;
  readonly #controlling: boolean;
  #stderr: Channel | undefined;
  #exitWatcher!: ExitWatcher;
  #running = true;
  /** The last known foreground group. The kernel forgets it when the child exits. */
  #job: number | null = null;
  #sentHangUp = false;
  #terminated: Promise<void> | undefined;
  #timedOut: Promise<void> | undefined;

  /** `onExit` is called synchronously after the child is reaped. */
  constructor(master: Master, plan: ChildPlan, onExit: () => void) {
    this.#master = master;
    this.#singleUse = plan.singleUse;
    this.#controlling = plan.controlling;
    this.pid = this.#start(plan);
    this.status = ignoreRejection(this.#waitForExit(plan, onExit));
  }

  /** The read end of the child's stderr, with `stderr: "piped"`. */
  get stderr(): Channel | undefined {
    return this.#stderr;
  }

  /** Once the timeout has passed, resolves when the foreground job has ended too. */
  get timedOut(): Promise<void> | undefined {
    return this.#timedOut;
  }

  /** Sends `signal`, unless the child has been reaped. */
  kill(signal: Deno.Signal | number): void {
    const number = signalNumber(signal);
    if (!this.#running) return;
    this.#rememberJob();
    this.#sentHangUp ||= number === signalNumber("SIGHUP");
    try {
      kill(this.pid, signal);
    } catch (error) {
      // macOS may not find a process that has begun to exit.
      if (!(error instanceof ErrnoError && error.code === "ESRCH")) throw error;
    }
    this.#master.childSignalled();
  }

  /** Sets whether the child, and reads of its output, keep Deno alive. */
  setReferenced(referenced: boolean): void {
    this.#exitWatcher.setReferenced(referenced);
    this.#stderr?.setReferenced(referenced);
    // A reusable pty may have another child by now.
    if (this.#running || this.#singleUse) {
      this.#master.channel.setReferenced(referenced);
    }
  }

  /**
   * Ends the child and its foreground job, by SIGHUP and then SIGKILL. The caller
   * first closes a single-use master, so that the kernel sends the SIGHUP.
   */
  terminate(): Promise<void> {
    return this.#terminated ??= this.#terminate();
  }

  #start({ program, stderr: target }: ChildPlan): number {
    let stderr: number | undefined;
    try {
      stderr = this.#openStderr(target);
      return this.#master.start(program, {
        controlling: this.#controlling,
        singleUse: this.#singleUse,
        stderr,
        ownsStderr: target === "piped",
      });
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

  #waitForExit(
    { signal, timeout }: ChildPlan,
    onExit: () => void,
  ): Promise<Deno.CommandStatus> {
    const abort = (): void => this.#tryKill("SIGTERM");
    signal?.addEventListener("abort", abort);
    const timer = new Timer({ unref: true });
    if (timeout !== Infinity) timer.set(() => this.#timeOut(), timeout);
    return new Promise((resolve, reject) => {
      this.#exitWatcher = new ExitWatcher(this.pid, (exit) => {
        this.#running = false;
        this.#rememberJob();
        signal?.removeEventListener("abort", abort);
        timer.clear();
        if ("status" in exit) resolve(exit.status);
        else reject(exit.error);
        this.#master.childEnded();
        onExit();
        if (this.#stderr?.hungUp) this.#stderr.release();
      });
    });
  }

  /** Ends the child as disposal does, but keeps its unread output. */
  #timeOut(): void {
    if (this.#singleUse) this.#master.release();
    this.#timedOut = ignoreRejection(this.terminate());
  }

  async #terminate(): Promise<void> {
    this.setReferenced(true);
    if (this.#running) this.#rememberJob();
    if (!this.#singleUse || !this.#controlling) {
      this.#tryKill("SIGHUP");
      this.#tryKill("SIGCONT");
    }
    if (!this.#running && this.#job === null) return;
    // The first setTimeout in a process takes longer than most children do.
    const grace = timeoutSignal(GRACE_MS);
    await Promise.all([this.#killAfter(grace), this.#killJobAfter(grace)]);
  }

  async #killAfter(grace: AbortSignal): Promise<void> {
    if (!this.#running) return;
    await this.#exitedOr(grace);
    if (this.#running) {
      // macOS refuses to signal a group that is exiting, so that error is ignored.
      attempt(() => killpg(this.pid, "SIGKILL"));
      this.kill("SIGKILL");
    }
    await this.status;
  }

  async #killJobAfter(grace: AbortSignal): Promise<void> {
    const job = this.#job;
    if (job === null) return;
    await this.#exitedOr(grace);
    if (!await this.#outlives(job, grace)) return;
    // A shell without job control keeps its background commands in its own group,
    // and makes them ignore SIGINT. Those that also ignore SIGHUP should survive.
    if (job === this.pid) return void attempt(() => killpg(job, "SIGINT"));
    if (attempt(() => killpg(job, "SIGKILL")) === null) return;
    await this.#outlives(job, timeoutSignal(GRACE_MS));
  }

  async #exitedOr(timeout: AbortSignal): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<unknown>();
    timeout.addEventListener("abort", resolve);
    await Promise.race([this.status, promise]);
    timeout.removeEventListener("abort", resolve);
  }

  /** Waits for a group of the child's session to exit. Resolves to true on timeout. */
  async #outlives(group: number, timeout: AbortSignal): Promise<boolean> {
    // The first test is cheap, but also passes for zombies that nothing reaps.
    const isAlive = (): boolean =>
      attempt(() => killpg(group, 0)) !== null &&
      processesOf(this.pid).some((member) =>
        member.group === group && member.state !== "zombie"
      );
    const timer = new Timer({ real: true });
    while (isAlive()) {
      if (timeout.aborted) return true;
      await new Promise<void>((resolve) => timer.set(resolve, JOB_POLL_MS));
    }
    return false;
  }

  #rememberJob(): void {
    const group = this.#master.lastForegroundGroup;
    // After SIGHUP, a shell takes the terminal back from its job as it exits.
    if (this.#sentHangUp && group === this.pid) return;
    this.#job = group ?? this.#job;
  }

  /** Ignores a failure, since we may not be allowed to signal a setuid child. */
  #tryKill(signal: Deno.Signal): void {
    attempt(() => this.kill(signal));
  }
}
