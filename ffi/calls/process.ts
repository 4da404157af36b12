import { errno, libc } from "../libc/load.ts";
import { checked } from "./observe.ts";
import { platform } from "../platform/current.ts";
import { INT_MAX, integer, mistyped, oneOf } from "../../internal/validate.ts";

/** How a child ended, as {@linkcode waitpid} gives it. */
export interface WaitResult extends Deno.CommandStatus {
  /** The child that was reaped. */
  pid: number;
  /** The status word, as C has it. */
  status: number;
}

/**
 * Reaps the child `pid`. It blocks the whole thread until the child ends,
 * unless `options` is `WNOHANG`, which gives null for a child that is still
 * running. See waitpid(2).
 *
 * `pid` must name one process, so that no child of anyone else's is reaped.
 *
 * @throws {ErrnoError} ECHILD if `pid` is not a child, or is already reaped.
 */
export function waitpid(pid: number): WaitResult;
/** Reaps the child `pid`, or with `WNOHANG` gives null if it is still running. */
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
 * Sends a signal to one process. See kill(2).
 *
 * `pid` must be positive: in C, 0 and -1 signal the caller's group and every
 * process.
 *
 * @throws {ErrnoError} ESRCH if there is no such process, EPERM if it is not ours.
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
 * Sends a signal to a process group. See killpg(3).
 *
 * `group` must be above 1, for the reason given at {@linkcode kill}.
 *
 * @throws {ErrnoError} ESRCH if there is no such group, EPERM if it is not ours.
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
 * Makes the calling process the leader of a new session, which has no
 * controlling terminal. See setsid(2).
 *
 * @throws {ErrnoError} EPERM if the process already leads a group.
 */
export function setsid(): number {
  return checked("setsid", {
    args: [],
    action: "start a session",
    call: libc().setsid,
  });
}

/**
 * Gives the session of `pid`, or of the calling process for 0. See getsid(2).
 *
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
 * Gives the process group of `pid`, or of the calling process for 0. See
 * getpgid(2). On Linux, a group from outside the pid namespace is 0.
 *
 * @throws {ErrnoError} ESRCH if there is no such process.
 */
export function getpgid(pid: number): number {
  return checked("getpgid", {
    args: [integer("pid", pid, [0, INT_MAX])],
    action: `find the group of process ${pid}`,
    call: () => libc().getpgid(pid),
  });
}

/** What a signal does to this process, as {@linkcode sigaction} has it. */
export interface SignalAction {
  /** Its default action, nothing, or a call of a C function, such as Deno's. */
  readonly handler: "SIG_DFL" | "SIG_IGN" | "function";
}

/** By their values in C. */
const HANDLERS = ["SIG_DFL", "SIG_IGN"] as const;
/** The structs behind the actions that were given out. */
const actions = new WeakMap<SignalAction, BigUint64Array<ArrayBuffer>>();

/**
 * Gives what `signal` does, and then replaces that with `action`, if there is
 * one. A function can only be put back, by passing an earlier result. See
 * sigaction(2).
 *
 * Deno sets its own function once for each signal, so `Deno.addSignalListener`
 * hears nothing while that is replaced.
 *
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
    action: `find or set the action of signal ${number}`,
    call: () => libc().sigaction(number, next ?? null, old),
    result(): SignalAction {
      const handler = HANDLERS[Number(old[sa_handler / 8])] ?? "function";
      const result = Object.freeze({ handler });
      actions.set(result, old);
      return result;
    },
  });
}

/** The number of a signal that is given by name or number. */
export function signalNumber(signal: Deno.Signal | number): number {
  if (typeof signal === "number") return integer("signal", signal, [0, 128]);
  if (Object.hasOwn(platform.signals, signal)) return platform.signals[signal]!;
  throw mistyped("signal", 'a signal of this system, like "SIGTERM"', signal);
}

/** The name of a signal. A real-time one has none, and is called `SIG35`. */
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
