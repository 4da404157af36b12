import { record, text } from "../../internal/validate.ts";
import {
  ErrnoError,
  Pty,
  type PtyProcess,
  spawn,
  type SpawnOptions,
  type Termios,
} from "../../mod.ts";

/** Options for `openShell`. */
export interface ShellOptions
  extends Pick<SpawnOptions, "cwd" | "env" | "clearEnv" | "size"> {
  /** The program: bash, or a POSIX sh. Defaults to `bash`, or `sh` without it. */
  shell?: string;
  /** How long each command is waited for, in ms, or `Infinity`. Defaults to 60000. */
  timeout?: number;
  /** How many characters to keep of a command's output. Defaults to 2²⁴. */
  maxBuffer?: number;
}

/** A shell that has just been started. */
export interface ShellProcess {
  child: PtyProcess;
  /** The pty that it is to read its commands from. It closes when the shell ends. */
  control: Pty;
  /** The modes that each command should start with. */
  modes: Readonly<Termios>;
}

const PAGERS = ["", "MAN", "AWS_", "GH_", "GIT_", "PSQL_", "SYSTEMD_"]
  .map((prefix) => [`${prefix}PAGER`, "cat"]);
const QUIET = { ECHO: false };

/** Starts an interactive shell that reads none of the user's files. */
export function spawnShell(options: ShellOptions): ShellProcess {
  const { shell, cwd, env = {}, clearEnv, size } = options;
  const start = (program: string): PtyProcess =>
    spawn(text("shell", program), {
      args: /bash[^/]*$/.test(program)
        ? ["--norc", "--noediting", "-i"]
        : ["-i"],
      cwd,
      clearEnv,
      size,
      termios: QUIET,
      env: {
        ...Object.fromEntries(PAGERS),
        ENV: "/dev/null",
        HISTFILE: "",
        PROMPT_COMMAND: "",
        ...record("env", env),
      },
    });
  const control = Pty.open({ termios: QUIET });
  try {
    // Read here, as the shell may change those of its own pty at once.
    const modes = control.termios;
    const child = shell === undefined ? startDefault(start) : start(shell);
    const close = (): void => control.close();
    child.status.then(close, close);
    return { child, control, modes };
  } catch (error) {
    control.close();
    throw error;
  }
}

function startDefault(start: (program: string) => PtyProcess): PtyProcess {
  try {
    return start("bash");
  } catch (error) {
    if (!(error instanceof ErrnoError && error.path === "bash")) throw error;
    return start("/bin/sh");
  }
}
