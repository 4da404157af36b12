import { entriesOf } from "./environment.ts";
import { spawnHelper } from "./helper.ts";
import type { Attachment, SpawnResult } from "./posix_spawn.ts";
import { execError, type Program } from "./program.ts";

// Names and arguments reach the script as parameters, never as its text. The
// pipe is closed by an exec of its own: for `exec program 3>&-`, bash 3.2 keeps
// a copy that the program inherits.
const SCRIPT = `[ -z "$1" ] || : <>"$1"
[ -z "$2" ] || cd -P "$2" || exit
shift 2; echo ready >&3; exec 0>&1 3>&-; exec /usr/bin/env "$@"`;

/** Variables that a shell sets for its children, even if it did not inherit them. */
const ADDED = ["PWD", "OLDPWD", "SHLVL", "_"];

/** Variables that a shell acts on, changes or drops, or that macOS strips. */
const FRAGILE =
  /^(PS\d|IFS|ENV|OPTIND|OPTERR|PPID|LINENO|RANDOM|SHELLOPTS|BASH.*|DYLD_.*)$|\W|^\d/;

/**
 * The route for macOS, whose spawn helper is a shell. File actions run before setsid
 * there, so a shell in the new session opens the slave. It then execs the program
 * through env(1), which undoes the shell's changes to the environment.
 *
 * The program's `argv[0]` is its path. A shell cannot report a failed exec, so a
 * failure that {@linkcode execError} does not predict becomes exit code 126 or 127.
 */
export function spawnWithShell(
  program: Program,
  terminal: Attachment,
): SpawnResult {
  const errno = execError(program.path, program.cwd);
  if (errno !== 0) return { call: "posix_spawn", errno };
  const { slave, stderr = slave } = terminal;
  const envp: Uint8Array[] = [];
  // Arguments are visible to other users, so only these few are passed that way.
  const restored: Uint8Array[] = [];
  for (const [name, entry] of entriesOf(program.env)) {
    (ADDED.includes(name) || FRAGILE.test(name) ? restored : envp).push(entry);
  }
  return spawnHelper({
    path: "/bin/sh",
    argv: [
      ...["sh", "-c", SCRIPT, "sh"],
      terminal.controlling ? terminal.name : "",
      program.cwd ?? "",
      ...ADDED.flatMap((name) => ["-u", name]),
      "--",
      ...restored,
      // env would parse such a path as one more variable.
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
