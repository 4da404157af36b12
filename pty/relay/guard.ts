// This process's signals, its position in job control, and its exit.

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

/** Callbacks for this process's signals and exit. */
export interface ProcessHooks {
  /** Called on SIGHUP, SIGINT, SIGQUIT or SIGTERM. Without it, they are not caught. */
  signalled?(signal: Deno.Signal): void;
  /** Called on SIGTSTP. */
  stopping(): void;
  /** Called on SIGCONT. */
  continued(): void;
  /** Called on SIGWINCH. */
  resized(): void;
  /** Called on exit or an uncaught error. It must finish synchronously. */
  exiting(): void;
  /** Called after `exiting` if another listener handled the error. */
  survived(): void;
}

const FATAL_SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"] as const;
const ERROR_EVENTS = ["error", "unhandledrejection"] as const;

/** Whether SIGTSTP had its default action before anything here listened for it. */
let stoppable: boolean | undefined;
/** A parent that forwards signals repeats a SIGTSTP, which may arrive after the stop. */
const REPEAT_MS = 50;
let continuedAt = -Infinity;

/**
 * Installs `hooks`, and returns a function that removes them. An ignored signal
 * stays ignored. If the program already listens for SIGTSTP, that hook is not used.
 */
export function guardProcess(hooks: ProcessHooks): () => void {
  const { signalled, exiting } = hooks;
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
  for (const signal of FATAL_SIGNALS) {
    const ignored = sigaction(signal).handler === "SIG_IGN";
    if (ignored) listeners.set(signal, () => {});
    else if (signalled) listeners.set(signal, () => signalled(signal));
  }

  const timer = new Timer();
  const onError = (event: Event): void => {
    if (event.defaultPrevented) return;
    // Deno prints the error next and exits without an unload event, unless a
    // later listener calls preventDefault().
    exiting();
    timer.set(hooks.survived);
  };
  for (const [signal, listener] of listeners) {
    if (listener) Deno.addSignalListener(signal, listener);
  }
  addEventListener("unload", exiting);
  for (const type of ERROR_EVENTS) addEventListener(type, onError);

  return () => {
    timer.clear();
    for (const [signal, listener] of listeners) {
      if (listener) Deno.removeSignalListener(signal, listener);
    }
    removeEventListener("unload", exiting);
    for (const type of ERROR_EVENTS) removeEventListener(type, onError);
  };
}

/**
 * Returns whether this process's job is in the foreground of the terminal `fd`.
 * Returns null if `fd` is not its controlling terminal, so job control does not apply.
 */
export function jobPosition(fd: number): "foreground" | "background" | null {
  const group = attempt(() => tcgetpgrp(fd));
  // tcgetpgrp on a master reports the slave's foreground group.
  if (group === null || attempt(() => ptsname_r(fd)) !== null) return null;
  const isForeground = group === getpgid(0) && (group !== 0 || mayRead());
  return isForeground ? "foreground" : "background";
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
 * continued. It returns at once if no shell could continue it: the kernel
 * discards the signal for an orphaned group, and for pid 1.
 */
export function stop(target: "process" | "job"): void {
  if (sigaction("SIGTSTP").handler === "SIG_IGN") return;
  stopTaskRunners();
  // Deno's own handler would use SIGSTOP, later, and even in an orphaned group.
  const action = sigaction("SIGTSTP", { handler: "SIG_DFL" });
  try {
    const group = getpgid(0);
    if (target === "job" && group > 1) killpg(group, "SIGTSTP");
    else kill(Deno.pid, "SIGTSTP");
  } finally {
    sigaction("SIGTSTP", action);
    continuedAt = performance.now();
  }
}

/**
 * Returns this process, its ancestors in the same process group, and the first
 * ancestor outside the group. The list ends early at one that cannot be inspected.
 */
export function jobAncestry(): ProcessInfo[] {
  const found: ProcessInfo[] = [];
  for (let pid = Deno.pid, info; pid > 0 && (info = processTable?.info(pid));) {
    found.push(info);
    pid = info.group === found[0]!.group ? info.parent : 0;
  }
  return found;
}

/**
 * Stops any `deno task` around this process. It catches SIGTSTP and keeps waiting,
 * so the shell would not see the stop, and nothing would read the terminal.
 */
function stopTaskRunners(): void {
  const [self, ...ancestors] = jobAncestry();
  const shell = ancestors.pop();
  const canContinue = shell && shell.group !== self!.group &&
    attempt(() => getsid(shell.pid)) === getsid(0);
  for (const { pid, name } of canContinue ? ancestors : []) {
    const isRunner = name === "deno" &&
      processTable!.details(pid).argv.includes("task");
    if (isRunner) attempt(() => kill(pid, "SIGSTOP"));
  }
}
