import { isStoppedBySignal, killpg } from "../../ffi/calls/process.ts";
import { processTable } from "../../ffi/processes/session.ts";
import { attempt, unlessClosed } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import type { PtyProcess } from "../pty.ts";
import type { HostTerminal, HostTerminalState } from "./host_terminal.ts";

const DRAIN_STEP_MS = 10;
/** Bounds how long a stalled stdout can delay a stop. */
const MAX_DRAIN_STEPS = 50;

/**
 * Makes a child behave as part of this process's job, though it is in a session
 * of its own: it receives the job's signals, and they stop and continue together.
 */
export class JobLink implements Disposable {
  readonly #child: PtyProcess;
  readonly #terminal: HostTerminal;
  readonly #onChildSignal = (): void => this.#stopWithChild(MAX_DRAIN_STEPS);
  #running = true;
  #stopped = false;
  readonly #timer = new Timer();

  constructor(child: PtyProcess, terminal: HostTerminal) {
    this.#child = child;
    this.#terminal = terminal;
    const ended = (): void => void (this.#running = false);
    child.status.then(ended, ended);
    Deno.addSignalListener("SIGCHLD", this.#onChildSignal);
    // The child may have stopped before the listener was added.
    this.#onChildSignal();
  }

  /**
   * Forwards a signal to whole process groups, as a shell's `kill %1` does, since a
   * script runs its trap only when the command that it is waiting for has ended.
   */
  forward(signal: Deno.Signal): void {
    const job = unlessClosed(() => this.#child.pty.foregroundGroup);
    if (job && job !== this.#child.pid) attempt(() => killpg(job, signal));
    this.#signal(signal);
    if (this.#childIsStopped()) this.#signal("SIGCONT");
  }

  /** Stops the child when this process stops, and continues it afterwards. */
  mirror(state: HostTerminalState): void {
    if (state === "stopped") this.#signal("SIGSTOP");
    else if (this.#stopped) this.#signal("SIGCONT");
    this.#stopped = state === "stopped";
  }

  [Symbol.dispose](): void {
    this.#timer.clear();
    Deno.removeSignalListener("SIGCHLD", this.#onChildSignal);
  }

  /** If the child has stopped, stops this job too, once its last output is shown. */
  #stopWithChild(steps: number): void {
    this.#timer.clear();
    if (!this.#childIsStopped()) return;
    if (steps === 0) return this.#terminal.suspend();
    const { pty } = this.#child;
    const unread = unlessClosed(() => attempt(() => pty.queues.output));
    const left = unread ? steps - 1 : 0;
    this.#timer.set(() => this.#stopWithChild(left), DRAIN_STEP_MS);
  }

  #childIsStopped(): boolean {
    const { pid } = this.#child;
    if (!this.#running) return false;
    return isStoppedBySignal(pid) ??
      processTable?.info(pid)?.state === "stopped";
  }

  #signal(signal: Deno.Signal): void {
    // A reaped child's pid may be reused. Signalling a setuid child may fail.
    if (this.#running) attempt(() => killpg(this.#child.pid, signal));
  }
}
