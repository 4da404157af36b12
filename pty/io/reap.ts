import { waitpid } from "../../ffi/calls/process.ts";
import { platform } from "../../ffi/platform/current.ts";
import { INT_MAX, integer } from "../../internal/validate.ts";
import { closePidfd, openPidfd, READABLE } from "../../ffi/poll/poll.ts";
import { hold, release, Watcher } from "./loop.ts";

/** A child's exit status, or the error from waitpid. */
export type Exit = { status: Deno.CommandStatus } | { error: unknown };

/** The checks of the children that have no pidfd. Any SIGCHLD runs them all. */
const checks = new Set<() => void>();

/**
 * Waits for a child of `posix.forkpty` to exit, without blocking the thread, and
 * reaps it. Do not use it for a {@linkcode PtyProcess}, which reaps its own child.
 *
 * @example Wait for a child of forkpty
 * ```ts
 * import { posix, reap } from "@ptyscope/pty";
 *
 * const { pid, master } = posix.forkpty("true");
 * console.log(await reap(pid));
 * posix.close(master);
 * ```
 *
 * @param pid The process id of a child of this process.
 * @returns A promise of the exit status. It rejects with ECHILD for any other pid.
 */
export function reap(pid: number): Promise<Deno.CommandStatus> {
  integer("pid", pid, [1, INT_MAX]);
  return new Promise((resolve, reject) => {
    new ExitWatcher(
      pid,
      (exit) => "status" in exit ? resolve(exit.status) : reject(exit.error),
    );
  });
}

/** Waits for a child to exit, and keeps Deno alive until then. */
export class ExitWatcher {
  readonly #pid: number;
  readonly #listener: (exit: Exit) => void;
  #pidfd: Watcher | undefined;
  #referenced = true;

  /**
   * `listener` is called synchronously after the child is reaped, so that nothing
   * can signal the pid once it is free for another process.
   */
  constructor(pid: number, listener: (exit: Exit) => void) {
    this.#pid = pid;
    this.#listener = listener;
    const pidfd = openPidfd(pid);
    if (pidfd === -1) this.#waitForSignal();
    else this.#waitForPidfd(pidfd);
  }

  /** Sets whether the wait keeps Deno alive. */
  setReferenced(referenced: boolean): void {
    if (referenced === this.#referenced) return;
    this.#referenced = referenced;
    this.#pidfd?.setReferenced(referenced);
    if (!checks.has(this.#check)) return;
    if (referenced) hold();
    else release();
  }

  #waitForPidfd(pidfd: number): void {
    this.#pidfd = new Watcher(pidfd, () => {
      this.#pidfd!.close();
      this.#pidfd = undefined;
      closePidfd(pidfd);
      const exit = tryReap(this.#pid);
      // A child that has exited cannot be reaped until its debugger detaches.
      if (exit === null) this.#waitForSignal();
      else this.#listener(exit);
    });
    this.#pidfd.want(READABLE);
  }

  #waitForSignal(): void {
    // A signal listener does not keep Deno alive.
    if (this.#referenced) hold();
    if (checks.size === 0) Deno.addSignalListener("SIGCHLD", checkAll);
    checks.add(this.#check);
    // The child may have exited before the listener was added.
    queueMicrotask(this.#check);
  }

  readonly #check = (): void => {
    const exit = checks.has(this.#check) ? tryReap(this.#pid) : null;
    if (exit === null) return;
    checks.delete(this.#check);
    if (checks.size === 0) Deno.removeSignalListener("SIGCHLD", checkAll);
    if (this.#referenced) release();
    this.#listener(exit);
  };
}

function checkAll(): void {
  for (const check of checks) check();
}

function tryReap(pid: number): Exit | null {
  try {
    const result = waitpid(pid, platform.constants.WNOHANG);
    if (result === null) return null;
    const { success, code, signal } = result;
    return { status: { success, code, signal } };
  } catch (error) {
    return { error };
  }
}
