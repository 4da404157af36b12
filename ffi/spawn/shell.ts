import { entriesOf } from "./environment.ts";
import type { Program } from "./program.ts";
import { type Attachment, throughGoBetween } from "./route.ts";

// Names and arguments reach the script as parameters, never as its text.
const SCRIPT = '[ -z "$1" ] || : <>"$1"; [ -z "$2" ] || cd -P "$2" || exit; ' +
  'shift 2; exec 3>&-; exec /usr/bin/env "$@"';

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
 * The program's `argv[0]` is its path, and an exec that fails after all is exit
 * status 126 or 127.
 */
export function shell(program: Program, terminal: Attachment): number {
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
    setsid: true,
  }, terminal);
}
