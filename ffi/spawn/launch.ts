import { checked, failed, succeeded } from "../calls/observe.ts";
import type { ErrnoErrorOptions } from "../libc/errno.ts";
import { errno, forced, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { quote } from "../../internal/strings.ts";
import { envpOf } from "./environment.ts";
import { shell } from "./go_between.ts";
import { helper } from "./helper.ts";
import {
  type Attachment,
  canChangeDirectory,
  type Failure,
  type Outcome,
  posixSpawn,
} from "./posix_spawn.ts";
import { isScript, type Program } from "./program.ts";

const { EINVAL, ENOENT, ENOEXEC, EPERM } = platform.errno;
const SIG_IGN = 1n;
const SAME_GROUP = 0xffffffff;

const ID_CALLS = ["fchown", "setgroups", "setregid", "setreuid", "capset"];
const ID_REASONS = {
  [EPERM!]: "this process lacks the privilege to change ids",
  [EINVAL!]: "that id is not valid here",
};
// The file itself was there a moment ago.
const EXEC_REASONS = { [ENOENT]: "its interpreter is missing" };

/** Starts `program` as the leader of a new session on `terminal`. Gives its pid. */
export function launch(program: Program, terminal: Attachment): number {
  keepExitStatuses();
  const outcome = lend(terminal, program.ids?.uid) ??
    start(program, terminal);
  const shown = [program.path, [program.command, ...program.args]];
  if (typeof outcome === "number") {
    return succeeded("posix_spawn", shown, outcome);
  }
  const { call, errno } = outcome;
  throw failed(call, shown, { errno, ...describe(outcome, program) });
}

/** Makes a slave ours again after a launch with a `uid`, even one that failed. */
export function reclaim(slave: number): void {
  const uid = libc().geteuid();
  checked("fchown", {
    args: [slave, uid, -1],
    action: "take the slave back",
    call: () => libc().fchown(slave, uid, SAME_GROUP),
  });
}

/** Gives the terminal to `uid`, if there is one, as login(1) does. */
function lend(
  { slave, stderr, ownsStderr }: Attachment,
  uid: number | undefined,
): Failure | undefined {
  if (uid === undefined) return undefined;
  // Linux checks a pipe's owner when /dev/stderr is opened. Others have none.
  if (ownsStderr) libc().fchown(stderr!, uid, SAME_GROUP);
  if (libc().fchown(slave, uid, SAME_GROUP) === 0) return undefined;
  return { call: "fchown", errno: errno() };
}

function start(program: Program, terminal: Attachment): Outcome {
  const route = chooseRoute(program);
  const outcome = route(program, terminal);
  const { path, args } = program;
  // As execvp(3) does, it gives sh a text file that has no #! line.
  if (typeof outcome === "number" || outcome.errno !== ENOEXEC) return outcome;
  if (route === helper || !isScript(path)) return outcome;
  const sh = { command: "sh", path: "/bin/sh", args: [path, ...args] };
  return route({ ...program, ...sh }, terminal);
}

function chooseRoute({ cwd, ids }: Program): typeof direct {
  if (ids || forced("helper-spawn")) return helper;
  if (forced("shell-spawn")) return shell;
  const route = { direct, shell, helper }[platform.spawnRoute];
  return route === direct && cwd && !canChangeDirectory() ? shell : route;
}

/**
 * Linux's route. File actions run after setsid there, and a session's leader
 * acquires the first terminal that it opens by path. A dup2 acquires nothing.
 */
function direct(program: Program, terminal: Attachment): Outcome {
  const stdin = terminal.controlling ? terminal.name : terminal.slave;
  return posixSpawn({
    path: program.path,
    argv: [program.command, ...program.args],
    envp: envpOf(program.env),
    descriptors: [stdin, 0, terminal.stderr ?? 0],
    cwd: program.cwd,
    setsid: true,
  });
}

function describe(
  { call, errno }: Failure,
  { command, cwd, ids = {} }: Program,
): ErrnoErrorOptions {
  const given = Object.entries(ids).map((entry) => entry.join(" "));
  const as = given.length > 0 ? ` as ${given.join(" and ")}` : "";
  if (call === "chdir") {
    const action = `use ${quote(cwd!)} as the working directory${as}`;
    return { action, path: cwd };
  }
  const action = `run ${quote(command)}${as}`;
  const reasons = ID_CALLS.includes(call) ? ID_REASONS : EXEC_REASONS;
  return { action, path: command, reason: reasons[errno] };
}

/** While SIGCHLD is ignored, as a parent may leave it, statuses are thrown away. */
function keepExitStatuses(): void {
  const { size, sa_handler } = platform.structs["struct sigaction"];
  const { SIGCHLD } = platform.signals;
  const action = new BigUint64Array(size / 8);
  libc().sigaction(SIGCHLD, null, action);
  if (action[sa_handler / 8] !== SIG_IGN) return;
  libc().sigaction(SIGCHLD, action.fill(0n), null);
}
