import { killpg } from "../../ffi/calls/process.ts";
import { processTable } from "../../ffi/processes/session.ts";
import { attempt } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import type { PtyProcess } from "../pty.ts";
import type { HostTerminal, HostTerminalState } from "./host_terminal.ts";

const DRAIN_STEP_MS = 10;
/** A stdout that is stalled must not put a stop off for ever. */
const DRAIN_STEPS = 50;

/**
 * Makes a child behave as part of this process's job, though it is in a session
 * of its own: it gets the job's signals, and each stops and continues with the other.
 */
export class JobLink implements Disposable {
  readonly #child: PtyProcess;
  readonly #terminal: HostTerminal;
  readonly #onChildSignal = (): void => this.#follow(DRAIN_STEPS);
  #running = true;
  #stopped = false;
  readonly #timer = new Timer();

  constructor(child: PtyProcess, terminal: HostTerminal) {
    this.#child = child;
    this.#terminal = terminal;
    const ended = (): void => void (this.#running = false);
    child.status.then(ended, ended);
    Deno.addSignalListener("SIGCHLD", this.#onChildSignal);
    // It may have stopped before anyone listened.
    this.#onChildSignal();
  }

  /**
   * Passes a signal on. Whole groups get it, as from a shell's `kill %1`, since a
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
  #follow(steps: number): void {
    this.#timer.clear();
    if (!this.#childIsStopped()) return;
    if (steps === 0) return this.#terminal.suspend();
    const { pty } = this.#child;
    const unread = unlessClosed(() => attempt(() => pty.queues.output));
    const left = unread ? steps - 1 : 0;
    this.#timer.set(() => this.#follow(left), DRAIN_STEP_MS);
  }

  #childIsStopped(): boolean {
    const { pid } = this.#child;
    return this.#running && processTable?.info(pid)?.state === "stopped";
  }

  #signal(signal: Deno.Signal): void {
    // Once it is reaped, its pid may be another's. A setuid child may be out of reach.
    if (this.#running) attempt(() => killpg(this.#child.pid, signal));
  }
}

/** Gives what `use` gives, or undefined if the pty has been closed. */
export function unlessClosed<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch (error) {
    if (error instanceof Deno.errors.BadResource) return undefined;
    throw error;
  }
}
