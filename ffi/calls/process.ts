// Calls on processes, process groups, sessions and signals.

import { errno, libc } from "../libc/load.ts";
import { checked } from "./observe.ts";
import { platform } from "../platform/current.ts";
import { INT_MAX, integer, mistyped, oneOf } from "../../internal/validate.ts";

/** A child's exit status, as {@linkcode waitpid} returns it. */
export interface WaitResult extends Deno.CommandStatus {
  /** The id of the child that was reaped. */
  pid: number;
  /** The raw status word, as C's `WIFEXITED` and related macros take it. */
  status: number;
}

/**
 * `waitpid(pid, &status, 0)`: waits for a child to exit, and reaps it. It
 * blocks the whole thread; `reap` is the asynchronous form. See waitpid(2).
 *
 * @param pid One child's id. C's 0 and negative values are refused, because
 * they could reap a child that other code is waiting for.
 * @throws {ErrnoError} ECHILD if `pid` is not a child, or is already reaped.
 */
export function waitpid(pid: number): WaitResult;
/**
 * `waitpid(pid, &status, options)`: reaps a child. See waitpid(2).
 *
 * @param pid One child's id.
 * @param options 0 to block until the child exits, or `WNOHANG`.
 * @returns The status, or null with `WNOHANG` if the child is still running.
 */
export function waitpid(pid: number, options: number): WaitResult | null;
export function waitpid(pid: number, options = 0): WaitResult | null {
  const status = new Int32Array(1);
  let reaped = 0;
  return checked("waitpid", {
    args: [
      integer("pid", pid, [1, INT_MAX]),
      integer("options", options, [0, platform.constants.WNOHANG]),
    ],
    action: `wait for process ${pid}`,
    call(): number {
      do reaped = libc().waitpid(pid, status, options); while (
        reaped === -1 && errno() === platform.errno.EINTR
      );
      return reaped;
    },
    result: () => reaped === 0 ? null : decodeStatus(pid, status[0]!),
  });
}

/**
 * Returns whether a signal has stopped the child `pid`, or null if that is unknown.
 * Unlike Linux's process table, this does not count a tracer's stops. See waitid(2).
 */
export function isStoppedBySignal(pid: number): boolean | null {
  const { P_PID, WNOHANG, WNOWAIT, WSTOPPED } = platform.constants;
  if (!P_PID || !WNOWAIT || !WSTOPPED) return null;
  // A siginfo_t. Its first field stays 0 if there is nothing to report.
  const info = new Int32Array(32);
  const options = WSTOPPED | WNOHANG | WNOWAIT;
  return libc().waitid(P_PID, pid, info, options) === 0 ? info[0] !== 0 : null;
}

/**
 * `kill(pid, signal)`: sends a signal to one process. See kill(2).
 *
 * @param pid A positive id. C's 0 and -1 are refused, because they signal the
 * caller's group and every process.
 * @param signal A name or number. 0 only checks that the process can be
 * signalled.
 * @returns 0.
 * @throws {ErrnoError} ESRCH if there is no such process, EPERM if this user
 * may not signal it.
 */
export function kill(pid: number, signal: Deno.Signal | number): number {
  const number = signalNumber(signal);
  return checked("kill", {
    args: [integer("pid", pid, [1, INT_MAX]), signal],
    action: `signal process ${pid}`,
    call: () => libc().kill(pid, number),
  });
}

/**
 * `killpg(group, signal)`: sends a signal to a process group. See killpg(3).
 *
 * @param group An id above 1. In C, 0 signals the caller's group, and 1 can
 * signal every process.
 * @param signal A name or number. 0 only checks that the group can be
 * signalled.
 * @returns 0.
 * @throws {ErrnoError} ESRCH if there is no such group, EPERM if this user may
 * not signal it.
 */
export function killpg(group: number, signal: Deno.Signal | number): number {
  const number = signalNumber(signal);
  return checked("killpg", {
    args: [integer("group", group, [2, INT_MAX]), signal],
    action: `signal process group ${group}`,
    call: () => libc().killpg(group, number),
  });
}

/**
 * `setsid()`: makes this process the leader of a new session, which has no
 * controlling terminal. See setsid(2).
 *
 * @returns The new session's id.
 * @throws {ErrnoError} EPERM if this process already leads a process group.
 */
export function setsid(): number {
  return checked("setsid", {
    args: [],
    action: "start a session",
    call: libc().setsid,
  });
}

/**
 * `getsid(pid)`: returns the id of a process's session. See getsid(2).
 *
 * @param pid A process id, or 0 for this process.
 * @throws {ErrnoError} ESRCH if there is no such process.
 */
export function getsid(pid: number): number {
  return checked("getsid", {
    args: [integer("pid", pid, [0, INT_MAX])],
    action: `find the session of process ${pid}`,
    call: () => libc().getsid(pid),
  });
}

/**
 * `getpgid(pid)`: returns the id of a process's group. See getpgid(2).
 *
 * On Linux it returns 0 for a group from outside this pid namespace.
 *
 * @param pid A process id, or 0 for this process.
 * @throws {ErrnoError} ESRCH if there is no such process.
 */
export function getpgid(pid: number): number {
  return checked("getpgid", {
    args: [integer("pid", pid, [0, INT_MAX])],
    action: `find the group of process ${pid}`,
    call: () => libc().getpgid(pid),
  });
}

/** This process's disposition for a signal. See {@linkcode sigaction}. */
export interface SignalAction {
  /** The default action, ignoring the signal, or a C function such as Deno's. */
  readonly handler: "SIG_DFL" | "SIG_IGN" | "function";
}

/** Indexed by their values in C. */
const HANDLERS = ["SIG_DFL", "SIG_IGN"] as const;
/** The `struct sigaction` behind each action that was returned. */
const actions = new WeakMap<SignalAction, BigUint64Array<ArrayBuffer>>();

/**
 * `sigaction(signal, action, &old)`: reads a signal's disposition, and
 * optionally changes it. See sigaction(2).
 *
 * Deno installs its handler only once for each signal, so listeners from
 * `Deno.addSignalListener` are not called until that handler is restored.
 *
 * @example Ignore a signal for a while
 * ```ts
 * import { posix } from "@ptyscope/pty";
 *
 * const previous = posix.sigaction("SIGTTOU", { handler: "SIG_IGN" });
 * posix.sigaction("SIGTTOU", previous);
 * ```
 *
 * @param signal A name or number.
 * @param action The new disposition. A `"function"` handler can only be
 * restored, by passing an earlier result.
 * @returns The previous disposition.
 * @throws {ErrnoError} EINVAL for a change to SIGKILL or SIGSTOP.
 */
export function sigaction(
  signal: Deno.Signal | number,
  action?: SignalAction,
): SignalAction {
  const { size, sa_handler } = platform.structs["struct sigaction"];
  const number = signalNumber(signal);
  const old = new BigUint64Array(size / 8);
  let next = action && actions.get(action);
  if (action && !next) {
    const handler = oneOf("handler", action.handler, HANDLERS);
    next = new BigUint64Array(size / 8);
    next[sa_handler / 8] = handler === "SIG_IGN" ? 1n : 0n;
  }
  return checked("sigaction", {
    args: action ? [signal, action] : [signal],
    action: `get or set the action of signal ${number}`,
    call: () => libc().sigaction(number, next ?? null, old),
    result(): SignalAction {
      const handler = HANDLERS[Number(old[sa_handler / 8])] ?? "function";
      const result = Object.freeze({ handler });
      actions.set(result, old);
      return result;
    },
  });
}

/** Returns the number of a signal that is given by name or number. */
export function signalNumber(signal: Deno.Signal | number): number {
  if (typeof signal === "number") return integer("signal", signal, [0, 128]);
  if (Object.hasOwn(platform.signals, signal)) return platform.signals[signal]!;
  throw mistyped("signal", 'a signal of this system, like "SIGTERM"', signal);
}

/** Returns a signal's name. Real-time signals have none, and appear as `SIG35`. */
function signalName(number: number): Deno.Signal {
  const entry = Object.entries(platform.signals).find(([, n]) => n === number);
  return (entry?.[0] ?? `SIG${number}`) as Deno.Signal;
}

function decodeStatus(pid: number, status: number): WaitResult {
  const signal = status & 0x7f;
  const code = signal === 0 ? (status >> 8) & 0xff : 128 + signal;
  return {
    pid,
    status,
    success: code === 0,
    code,
    signal: signal === 0 ? null : signalName(signal),
  };
}
