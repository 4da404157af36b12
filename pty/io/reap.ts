import { waitpid } from "../../ffi/calls/process.ts";
import { platform } from "../../ffi/platform/current.ts";
import { INT_MAX, integer } from "../../internal/validate.ts";
import { closePidfd, openPidfd, READABLE } from "../../ffi/poll/poll.ts";
import { hold, release, Watcher } from "./loop.ts";

/** How a child ended, or why that cannot be known. */
export type Outcome = { status: Deno.CommandStatus } | { error: unknown };

/** The checks of the children that have no pidfd. Any SIGCHLD runs them all. */
const checks = new Set<() => void>();

/**
 * Reaps the child `pid` when it ends, without blocking, and gives its status.
 * It is for a child of `posix.forkpty`; those of `spawn` are reaped already.
 *
 * ```ts
 * import { posix, reap } from "@ptyscope/pty";
 *
 * const { pid, master } = posix.forkpty("true");
 * console.log(await reap(pid));
 * posix.close(master);
 * ```
 */
export function reap(pid: number): Promise<Deno.CommandStatus> {
  integer("pid", pid, [1, INT_MAX]);
  return new Promise((resolve, reject) => {
    onExit(
      pid,
      (end) => "status" in end ? resolve(end.status) : reject(end.error),
    );
  });
}

/**
 * Calls `listener` in the very job that reaps `pid`, so that no one can signal
 * the pid after it is free for another process. Keeps Deno alive until then.
 */
export function onExit(pid: number, listener: (end: Outcome) => void): void {
  const pidfd = openPidfd(pid);
  if (pidfd === -1) return onChildSignal(pid, listener);
  const watcher = new Watcher(pidfd, () => {
    watcher.close();
    closePidfd(pidfd);
    const outcome = collect(pid);
    // A child that has ended cannot be reaped until its debugger lets go of it.
    if (outcome === null) onChildSignal(pid, listener);
    else listener(outcome);
  });
  watcher.want(READABLE);
}

function onChildSignal(pid: number, listener: (end: Outcome) => void): void {
  const check = (): void => {
    const outcome = checks.has(check) ? collect(pid) : null;
    if (outcome === null) return;
    checks.delete(check);
    if (checks.size === 0) Deno.removeSignalListener("SIGCHLD", checkAll);
    release();
    listener(outcome);
  };
  // A signal listener does not keep Deno alive.
  hold();
  if (checks.size === 0) Deno.addSignalListener("SIGCHLD", checkAll);
  checks.add(check);
  // The child may have ended before anyone listened.
  queueMicrotask(check);
}

function checkAll(): void {
  for (const check of checks) check();
}

function collect(pid: number): Outcome | null {
  try {
    const result = waitpid(pid, platform.constants.WNOHANG);
    if (result === null) return null;
    const { success, code, signal } = result;
    return { status: { success, code, signal } };
  } catch (error) {
    return { error };
  }
}
