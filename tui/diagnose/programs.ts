// The kernel does not record who set a mode. So whether a mode is a fault or is
// intended is judged by the kind of program that is in the foreground.

import type {
  NamedProcess,
  ProcessTraits,
  Termios,
  TtyProcess,
} from "../../pty/terminals/mod.ts";

/** Everything that is known about a process. */
export type Process = TtyProcess & ProcessTraits;

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));

const SHELLS = words("sh bash dash zsh fish ash ksh ksh93 mksh yash csh tcsh");

/** Programs that never change the modes or ask for a password. */
const FILTERS = words(
  "cat tee head tail sleep yes grep sed sort uniq wc cut tr jq find make ping",
);

/** Programs that may start this command on behalf of a shell. */
const LAUNCHERS = words("deno node npm npx env timeout time su sudo setpriv");

/** Programs that read plain lines at a prompt of their own. */
const PROMPTERS = words("ed dc bc sbcl mail login agetty");

/** Interpreters that do the same, unless they are given a script. */
const LANGUAGES = words("python lua luajit ocaml guile tclsh wish");

/** The options of shells that take the next argument as their value. */
const TAKES_VALUE = /^([-+][oO]|-C|--(rcfile|init-file|init-command))$/;

/** Returns the executable's name, such as `dash` for an `sh` that links to it. */
export function programOf({ program, name }: Process): string {
  const file = program?.replace(/^.*\/|(-[\d.]+)?( \(deleted\))?$/g, "");
  return file === undefined || file === "busybox" ? name : file;
}

export function isShell(process: Process): boolean {
  return SHELLS.has(programOf(process));
}

/** Whether a process is a shell that was given neither a script nor a command. */
export function isInteractiveShell(process: Process): boolean {
  return isShell(process) && hasOnlyOptions(process);
}

function hasOnlyOptions({ argv }: Process): boolean {
  return argv.length > 0 &&
    argv.every((arg, i) =>
      i === 0 || TAKES_VALUE.test(argv[i - 1]!) ||
      /^[-+]/.test(arg) && !/^(-[a-zA-Z]*c|--command)/.test(arg)
    );
}

/** Whether a shell sets its own modes at its prompt, and does its own echoing. */
export function hasLineEditor(shell: Process): boolean {
  return programOf(shell) !== "dash" && !shell.argv.includes("--noediting");
}

/**
 * Whether a master's holder edits and echoes lines in place of the kernel.
 * Emacs's shell mode turns those modes off, and telnetd sets `EXTPROC`.
 */
export function editsLinesItself(
  { name }: NamedProcess,
  { EXTPROC }: Termios,
): boolean {
  return /^emacs/i.test(name) || EXTPROC && name.endsWith("telnetd");
}

/** Whether a process is `ptyscope run`, which turns echo off for piped input. */
export function isRelay({ argv }: NamedProcess): boolean {
  return /(tui\/main\.ts|ptyscope(\/pty\S*\/inspector)?)\0run\0/
    .test(argv.join("\0"));
}

export function isFilter({ name }: Process): boolean {
  return FILTERS.has(name);
}

export function isLauncher(process: Process): boolean {
  return LAUNCHERS.has(programOf(process));
}

/** Whether waiting for a line is a program's normal state, as for a REPL. */
export function hasPrompt(process: Process): boolean {
  const name = process.name.replace(/[\d.]+$/, "");
  return PROMPTERS.has(name) ||
    (LANGUAGES.has(name) || isShell(process)) && hasOnlyOptions(process);
}
