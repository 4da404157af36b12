// This process's own life: the signals that it gets, its place in job control,
// and the ways in which it ends.

import { ptsname_r } from "../../ffi/calls/allocate.ts";
import { close, open, read } from "../../ffi/calls/io.ts";
import {
  getpgid,
  getsid,
  kill,
  killpg,
  sigaction,
} from "../../ffi/calls/process.ts";
import { tcgetpgrp } from "../../ffi/calls/terminal.ts";
import { platform } from "../../ffi/platform/current.ts";
import { processTable } from "../../ffi/processes/session.ts";
import type { ProcessInfo } from "../../ffi/processes/types.ts";
import { attempt, outcomeOf } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";

/** What to do when something happens to this process. */
export interface ProcessHooks {
  /** SIGHUP, SIGINT, SIGQUIT or SIGTERM has come. Without this, they are left alone. */
  signalled?(signal: Deno.Signal): void;
  /** SIGTSTP has come. */
  stopping(): void;
  /** SIGCONT has come. */
  continued(): void;
  /** SIGWINCH has come. */
  resized(): void;
  /** It is ending, or seems to be. This must finish synchronously. */
  ending(): void;
  /** It was not ending after all: someone handled the error. */
  survived(): void;
}

const FATAL = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"] as const;
const ERRORS = ["error", "unhandledrejection"] as const;

/** Whether SIGTSTP had its default action before anything here listened for it. */
let stoppable: boolean | undefined;
/** A parent that passes signals on repeats a SIGTSTP, which may be heard after the stop. */
const REPEAT_MS = 50;
let continuedAt = -Infinity;

/**
 * Calls `hooks` until the function that it gives is called. A signal that is
 * ignored stays so, and a program that listens for SIGTSTP keeps it to itself.
 */
export function guardProcess(hooks: ProcessHooks): () => void {
  const { signalled, ending } = hooks;
  stoppable ??= sigaction("SIGTSTP").handler === "SIG_DFL";
  const stopping = (): void => {
    if (performance.now() - continuedAt > REPEAT_MS) hooks.stopping();
  };
  const listeners = new Map<Deno.Signal, (() => void) | undefined>([
    ["SIGTSTP", stoppable ? stopping : undefined],
    ["SIGCONT", hooks.continued],
    ["SIGWINCH", hooks.resized],
  ]);
  // Deno's first listener of any kind undoes SIG_IGN, so all are read before it.
  for (const signal of FATAL) {
    const ignored = sigaction(signal).handler === "SIG_IGN";
    if (ignored) listeners.set(signal, () => {});
    else if (signalled) listeners.set(signal, () => signalled(signal));
  }

  const timer = new Timer();
  const onError = (event: Event): void => {
    if (event.defaultPrevented) return;
    // Deno prints the error next and exits without an unload event, unless a
    // later listener objects.
    ending();
    timer.set(hooks.survived);
  };
  for (const [signal, listener] of listeners) {
    if (listener) Deno.addSignalListener(signal, listener);
  }
  addEventListener("unload", ending);
  for (const type of ERRORS) addEventListener(type, onError);

  return () => {
    timer.clear();
    for (const [signal, listener] of listeners) {
      if (listener) Deno.removeSignalListener(signal, listener);
    }
    removeEventListener("unload", ending);
    for (const type of ERRORS) removeEventListener(type, onError);
  };
}

/**
 * Where this process's job stands on the terminal `fd`. Null if that is not its
 * controlling terminal, so that job control does not apply.
 */
export function placeOn(fd: number): "foreground" | "background" | null {
  const group = attempt(() => tcgetpgrp(fd));
  // A master answers for its slave.
  if (group === null || attempt(() => ptsname_r(fd)) !== null) return null;
  const inFront = group === getpgid(0) && (group !== 0 || mayRead());
  return inFront ? "foreground" : "background";
}

/**
 * Asks the kernel whether this job may read its terminal. Inside a pid namespace
 * that is the only way to tell, since every group from outside it is 0.
 */
function mayRead(): boolean {
  const { O_NONBLOCK, O_RDONLY } = platform.constants;
  const fd = attempt(() => open("/dev/tty", O_RDONLY | O_NONBLOCK));
  if (fd === null) return true;
  const action = sigaction("SIGTTIN", { handler: "SIG_IGN" });
  const outcome = outcomeOf(() => read(fd, new Uint8Array(1).subarray(1)));
  sigaction("SIGTTIN", action);
  close(fd);
  return outcome !== "EIO";
}

/**
 * Stops this process or its whole job with SIGTSTP, and returns when it is
 * continued. It returns at once if no shell is there to do that: the kernel
 * discards the signal for an orphaned group, and for pid 1.
 */
export function stop(whom: "process" | "job"): void {
  if (sigaction("SIGTSTP").handler === "SIG_IGN") return;
  stopTaskRunners();
  // With no listener Deno would use SIGSTOP, later, and even in such a group.
  const action = sigaction("SIGTSTP", { handler: "SIG_DFL" });
  try {
    const group = getpgid(0);
    if (whom === "job" && group > 1) killpg(group, "SIGTSTP");
    else kill(Deno.pid, "SIGTSTP");
  } finally {
    sigaction("SIGTSTP", action);
    continuedAt = performance.now();
  }
}

/**
 * This process, and then its ancestors for as long as they are of the same job,
 * and then the first that is not. It ends early where they cannot be seen.
 */
export function lineage(): ProcessInfo[] {
  const found: ProcessInfo[] = [];
  for (let pid = Deno.pid, info; pid > 0 && (info = processTable?.info(pid));) {
    found.push(info);
    pid = info.group === found[0]!.group ? info.parent : 0;
  }
  return found;
}

/**
 * `deno task` catches SIGTSTP and goes on waiting, so the shell would never hear
 * of the stop, and the terminal would be left with no one to read it.
 */
function stopTaskRunners(): void {
  const [self, ...ancestors] = lineage();
  const shell = ancestors.pop();
  const canContinue = shell && shell.group !== self!.group &&
    attempt(() => getsid(shell.pid)) === getsid(0);
  for (const { pid, name } of canContinue ? ancestors : []) {
    const isRunner = name === "deno" &&
      processTable!.details(pid).argv.includes("task");
    if (isRunner) attempt(() => kill(pid, "SIGSTOP"));
  }
}
