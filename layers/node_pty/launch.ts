import process from "node:process";
import { record, text } from "../../internal/validate.ts";
import {
  ErrnoError,
  posix,
  type PtyProcess,
  spawn,
  type SpawnOptions,
  type Termios,
} from "../../mod.ts";
import type { Settings } from "./options.ts";
import type { IPtyForkOptions } from "./types.ts";

/** These describe the terminal that this process is on. */
// deno-fmt-ignore
const OUTER_TERMINAL = [
  "TMUX", "TMUX_PANE", "STY", "WINDOW", "WINDOWID", "TERMCAP", "COLUMNS", "LINES",
];

/** Where node-pty's modes differ from a system's own. */
const MODES: Partial<Termios> = {
  BRKINT: true,
  ECHOK: true,
  HUPCL: true,
  IMAXBEL: true,
  IXANY: true,
  VEOL: 0xff,
  VEOL2: 0xff,
};

/** How perror(3) words the usual failures, which callers match on. */
const REASONS: Readonly<Record<string, string>> = {
  EACCES: "Permission denied",
  ENOENT: "No such file or directory",
  ENOTDIR: "Not a directory",
};

/** Starts a child with the environment, directory and modes that node-pty gives. */
export function launch(
  { file, size }: Settings,
  args: readonly string[],
  // Never a copy, which would lose a `uid` that the object inherits.
  options: IPtyForkOptions,
): PtyProcess {
  const cwd = options.cwd ? text("cwd", options.cwd) : undefined;
  const env = environment(options.env);
  env.PWD = cwd ?? posix.getcwd();
  env.TERM = text("name", options.name || env.TERM || "xterm");
  const { encoding = "utf8" } = options;
  const common = {
    size,
    termios: { ...MODES, IUTF8: encoding === "utf8" },
    clearEnv: true,
    // node-pty ignores one that comes alone, and leaves the child too privileged.
    uid: idOf(options.uid),
    gid: idOf(options.gid),
  };
  try {
    return spawn(file, { ...common, args, cwd, env });
  } catch (error) {
    if (!(error instanceof ErrnoError)) throw error;
    return failInChild(error, common);
  }
}

/** node-pty fails after its fork, so its callers look for a pid and an exit. */
function failInChild(error: ErrnoError, options: SpawnOptions): PtyProcess {
  const call = { chdir: "chdir(2)", posix_spawn: "execvp(3)" }[error.syscall];
  if (call === undefined) throw error;
  const message = `${call} failed.: ${REASONS[error.code] ?? error.message}`;
  const args = ["-c", 'printf "%s\\n" "$0"; exit 1', message];
  return spawn("/bin/sh", { ...options, args });
}

function environment(env: IPtyForkOptions["env"]): Record<string, string> {
  if (env && env !== process.env) {
    return Object.fromEntries(
      Object.entries(record("env", env)).map(([k, value]) => [k, `${value}`]),
    );
  }
  // Listing process.env would need --allow-env.
  const inherited = posix.environ();
  for (const name of OUTER_TERMINAL) delete inherited[name];
  return inherited;
}

/** node-pty takes null and -1 for no id. */
function idOf(id: number | undefined): number | undefined {
  return id === null || id === -1 ? undefined : id;
}
