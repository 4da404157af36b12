// The kernel does not say who set a mode, so whether one is a fault or is meant
// rests on what kind of program has the terminal.

import type {
  NamedProcess,
  ProcessTraits,
  TtyProcess,
} from "../../pty/terminals/mod.ts";

/** All that is known of a process. */
export type Process = TtyProcess & ProcessTraits;

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));

const SHELLS = words("sh bash dash zsh fish ash ksh ksh93 mksh yash csh tcsh");

/** Programs that take the modes as they find them, and ask for no password. */
const FILTERS = words(
  "cat tee tail sleep yes grep sed sort uniq wc cut tr jq find make ping",
);

/** What may stand between a shell and this command. */
const LAUNCHERS = words("deno node npm npx env timeout time su sudo setpriv");

/** Programs that read plain lines at a prompt of their own. */
const PROMPTERS = words("ed dc bc sbcl mail login agetty");

/** Those that do so unless they are given a script. */
const LANGUAGES = words("python lua luajit ocaml guile tclsh wish");

/** The options of shells that take the next argument as their value. */
const TAKES_VALUE = /^([-+][oO]|-C|--(rcfile|init-file|init-command))$/;

/** The name of the executable, as `dash` for an `sh` that is a link to it. */
export function programOf({ program, name }: Process): string {
  const file = program?.replace(/^.*\/|(-[\d.]+)?( \(deleted\))?$/g, "");
  return file === undefined || file === "busybox" ? name : file;
}

export function isShell(process: Process): boolean {
  return SHELLS.has(programOf(process));
}

/** Whether it is a shell that was given neither a script nor a command. */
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

/** Whether a shell sets modes of its own at its prompt, and echoes for itself. */
export function hasLineEditor(shell: Process): boolean {
  return programOf(shell) !== "dash" && !shell.argv.includes("--noediting");
}

/** Whether it is `ptyscope run`, which turns echo off for piped input. */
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

/** Whether to wait for a line is what it is for, as with a REPL. */
export function hasPrompt(process: Process): boolean {
  const name = process.name.replace(/[\d.]+$/, "");
  return PROMPTERS.has(name) ||
    (LANGUAGES.has(name) || isShell(process)) && hasOnlyOptions(process);
}
