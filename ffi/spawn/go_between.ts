import { close, pipe } from "../calls/io.ts";
import { libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { decode, quote } from "../../internal/strings.ts";
import { entriesOf } from "./environment.ts";
import {
  type Attachment,
  type Outcome,
  posixSpawn,
  type SpawnRequest,
} from "./posix_spawn.ts";
import { execError, type Program } from "./program.ts";

const { POLLIN, WNOHANG } = platform.constants;

/** How long this thread waits for a go-between to exec, and for one to die. */
const EXEC_MS = 4000;
const DEATH_MS = 200;
const SLICE_MS = 250;

// Names and arguments reach the script as parameters, never as its text. The
// pipe is closed by an exec of its own: for `exec program 3>&-`, bash 3.2 keeps
// a copy that the program inherits.
const SCRIPT = `[ -z "$1" ] || : <>"$1"
[ -z "$2" ] || cd -P "$2" || exit
shift 2; echo ready >&3; exec 0>&1 3>&-; exec /usr/bin/env "$@"`;

/** Variables that a shell sets for its children, whether or not it got them. */
const ADDED = ["PWD", "OLDPWD", "SHLVL", "_"];

/** Variables that a shell acts on, changes or drops, or that macOS strips. */
const FRAGILE =
  /^(PS\d|IFS|ENV|OPTIND|OPTERR|PPID|LINENO|RANDOM|SHELLOPTS|BASH.*|DYLD_.*)$|\W|^\d/;

/**
 * macOS's route. File actions run before setsid there, so a shell in the new
 * session opens the slave, and then execs the program through env(1), which
 * undoes what the shell did to the environment.
 *
 * The program's `argv[0]` is its path. A shell cannot report a failed exec, so
 * one that {@linkcode execError} does not foresee is exit status 126 or 127.
 */
export function shell(program: Program, terminal: Attachment): Outcome {
  const errno = execError(program.path, program.cwd);
  if (errno !== 0) return { call: "posix_spawn", errno };
  const { slave, stderr = slave } = terminal;
  const envp: Uint8Array[] = [];
  // Arguments are visible to other users, so only these few travel that way.
  const restored: Uint8Array[] = [];
  for (const [name, entry] of entriesOf(program.env)) {
    (ADDED.includes(name) || FRAGILE.test(name) ? restored : envp).push(entry);
  }
  return throughGoBetween({
    path: "/bin/sh",
    argv: [
      ...["sh", "-c", SCRIPT, "sh"],
      terminal.controlling ? terminal.name : "",
      program.cwd ?? "",
      ...ADDED.flatMap((name) => ["-u", name]),
      "--",
      ...restored,
      // env would take such a path for one more variable.
      ...(program.path.includes("=") ? ["/usr/bin/nice", "-n", "0"] : []),
      program.path,
      ...program.args,
    ],
    envp,
    // As it starts, bash opens the terminal on its stdin, and so acquires it.
    descriptors: ["/dev/null", slave, stderr],
    setsid: true,
  });
}

/**
 * Starts a go-between that sets the terminal up and then execs the program, and
 * waits until it has. Otherwise a Ctrl-C typed at once would find no one to signal.
 *
 * Its descriptor 3 is a pipe, which it has to close. The last line there is
 * `ready` if it got as far as the exec, or a call's name and its error number.
 */
export function throughGoBetween(request: SpawnRequest): Outcome {
  const [reader, writer] = pipe();
  let pid: Outcome;
  let report: string | undefined;
  try {
    try {
      const descriptors = [...request.descriptors, writer];
      pid = posixSpawn({ ...request, descriptors });
    } finally {
      close(writer);
    }
    if (typeof pid !== "number") return pid;
    report = readReport(reader);
  } finally {
    close(reader);
  }
  if (report?.endsWith("ready\n")) return pid;
  destroy(pid);
  const [, call, number] = /(\w+) (\d+)\n$/.exec(report ?? "") ?? [];
  if (call) return { call, errno: Number(number) };
  const subject = `Cannot spawn: the go-between ${quote(request.path)}`;
  throw report === undefined
    ? new Deno.errors.TimedOut(
      `${subject} did not start the program within ${EXEC_MS / 1000} s`,
    )
    : new Error(`${subject} ended without starting the program`);
}

/** The end of what a pipe held, or undefined if it is not closed in time. */
function readReport(fd: number): string | undefined {
  const pollfd = Int32Array.of(fd, POLLIN);
  const buffer = new Uint8Array(256);
  let report = "";
  // Counting in slices keeps time that we spend stopped from being held against it.
  for (let left = EXEC_MS; left > 0;) {
    const before = performance.now();
    const ready = libc().poll(pollfd, 1n, SLICE_MS);
    if (ready === 1) {
      const count = libc().read(fd, buffer, BigInt(buffer.length));
      if (count <= 0) return report;
      report = (report + decode(buffer.subarray(0, count))).slice(-256);
    }
    // A user's test may have frozen the clock, so every round counts for something.
    const took = ready === 0 ? SLICE_MS : performance.now() - before;
    left -= Math.min(Math.max(took, 1), SLICE_MS);
  }
  return undefined;
}

/** Kills a go-between and whatever it started, and reaps it. */
function destroy(pid: number): void {
  const { kill, killpg, poll, waitpid } = libc();
  killpg(pid, platform.signals.SIGKILL);
  kill(pid, platform.signals.SIGKILL);
  const isReaped = (): boolean => waitpid(pid, null, WNOHANG) !== 0;
  for (let waited = 0; waited < DEATH_MS; waited++) {
    if (isReaped()) return;
    poll(null, 0n, 1);
  }
  // It is stuck in the kernel, as on a dead mount or behind macOS's unread output.
  const timer = setInterval(() => isReaped() && clearInterval(timer), DEATH_MS);
  Deno.unrefTimer(timer);
}
