import { forced, libc } from "../libc/load.ts";
import { failed, succeeded } from "../calls/observe.ts";
import { platform } from "../platform/current.ts";
import { quote } from "../../internal/strings.ts";
import { direct } from "./direct.ts";
import { helper } from "./helper.ts";
import { canChangeDirectory } from "./posix_spawn.ts";
import { isScript, type Program } from "./program.ts";
import type { Attachment, Route } from "./route.ts";
import { shell } from "./shell.ts";

const { ENOENT, ENOEXEC } = platform.errno;
const SIG_IGN = 1n;

/** Starts `program` as the leader of a new session on `terminal`. Gives its pid. */
export function launch(program: Program, terminal: Attachment): number {
  keepExitStatuses();
  const route = chooseRoute(program);
  const { command, path, args } = program;
  let pid = route(program, terminal);
  if (pid === -ENOEXEC && isScript(path)) {
    const sh = { command: "sh", path: "/bin/sh", args: [path, ...args] };
    pid = route({ ...program, ...sh }, terminal);
  }
  const shown = [path, [command, ...args]];
  if (pid > 0) return succeeded("posix_spawn", shown, pid);
  throw failed("posix_spawn", shown, {
    errno: -pid,
    action: `run ${quote(command)}`,
    path: command,
    // The file itself was there a moment ago.
    reason: pid === -ENOENT ? "its interpreter is missing" : undefined,
  });
}

function chooseRoute({ cwd }: Program): Route {
  if (forced("helper-spawn")) return helper;
  if (forced("shell-spawn")) return shell;
  const route = { direct, shell, helper }[platform.spawnRoute];
  return route === direct && cwd && !canChangeDirectory() ? shell : route;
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
