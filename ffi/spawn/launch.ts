import { checked, failed, succeeded } from "../calls/observe.ts";
import type { ErrnoErrorOptions } from "../libc/errno.ts";
import { errno, forced, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { quote } from "../../internal/strings.ts";
import { spawnWithDeno } from "./deno_helper.ts";
import { envpOf } from "./environment.ts";
import {
  type Attachment,
  canChangeDirectory,
  posixSpawn,
  type SpawnFailure,
  type SpawnResult,
} from "./posix_spawn.ts";
import { isScript, type Program } from "./program.ts";
import { spawnWithShell } from "./shell_helper.ts";

const { EINVAL, ENOENT, ENOEXEC, EPERM } = platform.errno;
const SIG_IGN = 1n;
const SAME_GROUP = 0xffffffff;

const ID_CALLS = ["fchown", "setgroups", "setregid", "setreuid", "capset"];
const ID_REASONS = {
  [EPERM!]: "this process lacks the privilege to change ids",
  [EINVAL!]: "that id is not valid here",
};
// The program itself was just found, so ENOENT can only be about its interpreter.
const EXEC_REASONS = { [ENOENT]: "its interpreter is missing" };

/** Starts `program` as the leader of a new session on `terminal`. Returns its pid. */
export function launch(program: Program, terminal: Attachment): number {
  keepExitStatuses();
  const result = setOwner(terminal, program.ids?.uid) ??
    start(program, terminal);
  const args = [program.path, [program.command, ...program.args]];
  if (typeof result === "number") {
    return succeeded("posix_spawn", args, result);
  }
  const { call, errno } = result;
  throw failed(call, args, { errno, ...describe(result, program) });
}

/** Restores the slave's owner after a launch with a `uid`, even one that failed. */
export function restoreOwner(slave: number): void {
  const uid = libc().geteuid();
  checked("fchown", {
    args: [slave, uid, -1],
    action: "restore the owner of the slave",
    call: () => libc().fchown(slave, uid, SAME_GROUP),
  });
}

/** Makes `uid`, if given, the owner of the terminal, as login(1) does. */
function setOwner(
  { slave, stderr, ownsStderr }: Attachment,
  uid: number | undefined,
): SpawnFailure | undefined {
  if (uid === undefined) return undefined;
  // Linux checks a pipe's owner when /dev/stderr is opened. Elsewhere it has none.
  if (ownsStderr) libc().fchown(stderr!, uid, SAME_GROUP);
  if (libc().fchown(slave, uid, SAME_GROUP) === 0) return undefined;
  return { call: "fchown", errno: errno() };
}

function start(program: Program, terminal: Attachment): SpawnResult {
  const route = chooseRoute(program);
  const result = route(program, terminal);
  const { path, args } = program;
  // As execvp(3) does, run a text file that has no #! line with sh.
  if (typeof result === "number" || result.errno !== ENOEXEC) return result;
  if (route === spawnWithDeno || !isScript(path)) return result;
  const sh = { command: "sh", path: "/bin/sh", args: [path, ...args] };
  return route({ ...program, ...sh }, terminal);
}

function chooseRoute({ cwd, ids }: Program): typeof spawnDirectly {
  if (ids || forced("helper-spawn")) return spawnWithDeno;
  if (forced("shell-spawn")) return spawnWithShell;
  const route = {
    direct: spawnDirectly,
    shell: spawnWithShell,
    helper: spawnWithDeno,
  }[platform.spawnRoute];
  return route === spawnDirectly && cwd && !canChangeDirectory()
    ? spawnWithShell
    : route;
}

/**
 * The route for Linux. File actions run after setsid there, and a session leader
 * acquires the first terminal that it opens by path. A dup2 acquires nothing.
 */
function spawnDirectly(program: Program, terminal: Attachment): SpawnResult {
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
  { call, errno }: SpawnFailure,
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

/** The kernel discards exit statuses if SIGCHLD is ignored, which can be inherited. */
function keepExitStatuses(): void {
  const { size, sa_handler } = platform.structs["struct sigaction"];
  const { SIGCHLD } = platform.signals;
  const action = new BigUint64Array(size / 8);
  libc().sigaction(SIGCHLD, null, action);
  if (action[sa_handler / 8] !== SIG_IGN) return;
  libc().sigaction(SIGCHLD, action.fill(0n), null);
}
