import { quote } from "../../../internal/strings.ts";
import {
  ErrnoError,
  Pty,
  type PtyProcess,
  spawn,
  type Termios,
} from "../../../mod.ts";
import type { ShellSettings } from "./options.ts";

/** A shell that has just been started. */
export interface SpawnedShell {
  program: string;
  child: PtyProcess;
  /** The pty that the shell will read its commands from. */
  control: Pty;
  /** The modes that each command should start with. */
  modes: Readonly<Termios>;
}

/** The variables that name a pager. A pager would wait for a key. */
export const PAGERS = ["", "MAN", "AWS_", "GH_", "GIT_", "PSQL_", "SYSTEMD_"]
  .map((prefix) => `${prefix}PAGER`);

/**
 * Whether a shell lists its exports on the pipe that it gets as its error output,
 * and not on its control pty. A pipe halves the time of a short command, but bash 3,
 * which macOS has, needs a terminal there for job control.
 */
export const EXPORTS_ON_PIPE = Deno.build.os === "linux";

/** Why a program cannot be used as the shell. */
export const UNSUPPORTED = "it is not bash or a POSIX sh, nor is it zsh";

/** Shells that are refused without being started, since they would read their rc files. */
const OTHER_SHELLS = /(?:^|\/)(fish|t?csh|nu|pwsh|elvish|xonsh|ion|rc|es)$/;
/** POSIX shells that do not read commands from a new standard input. */
const OTHER_POSIX_SHELLS = /(?:^|\/)(ksh93|yash)$/;
const NO_ECHO = { ECHO: false };

/** Starts an interactive shell that reads none of the user's files. */
export function spawnShell(settings: ShellSettings): SpawnedShell {
  const control = Pty.open({ termios: NO_ECHO });
  try {
    // Read here, because the shell may change the modes of its own pty at once.
    const modes = { ...control.termios, ECHO: true };
    control.setTermios({ OPOST: false });
    return { ...spawnProgram(settings), control, modes };
  } catch (error) {
    control.close();
    throw error;
  }
}

function spawnProgram(
  settings: ShellSettings,
): Pick<SpawnedShell, "program" | "child"> {
  const { shell, cwd, env, clearEnv, size } = settings;
  const program = shell ?? "bash";
  if (OTHER_SHELLS.test(program) || OTHER_POSIX_SHELLS.test(program)) {
    throw new Deno.errors.NotSupported(
      `Cannot start the shell ${quote(program)}: it is not supported. ` +
        "Use bash, zsh, dash, ash or mksh",
    );
  }
  try {
    const child = spawn(program, {
      args: argsFor(program),
      cwd,
      clearEnv,
      size,
      stderr: EXPORTS_ON_PIPE ? "piped" : "pty",
      termios: NO_ECHO,
      env: {
        ...Object.fromEntries(PAGERS.map((name) => [name, "cat"])),
        ENV: "/dev/null",
        HISTFILE: "",
        PROMPT_COMMAND: "",
        ...env,
      },
    });
    return { program, child };
  } catch (error) {
    const noBash = error instanceof ErrnoError && error.path === "bash";
    if (shell !== undefined || !noBash) throw error;
    return spawnProgram({ ...settings, shell: "/bin/sh" });
  }
}

/** Returns the arguments that make `program` interactive, with no start-up files. */
export function argsFor(program: string): string[] {
  if (/bash[^/]*$/.test(program)) return ["--norc", "--noediting", "-i"];
  if (!/zsh[^/]*$/.test(program)) return ["-i"];
  return ["--no-rcs", "--no-zle", "--hist-ignore-space", "-i"];
}
