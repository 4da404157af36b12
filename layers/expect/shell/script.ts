// All of the shell code that the library sends. It is printable ASCII in short
// lines, which neither the line discipline nor a line editor changes. A backslash
// before a command's name hides it from aliases.

import { encode } from "../../../internal/strings.ts";
import { EXPORTS_ON_PIPE, PAGERS } from "./spawn.ts";

/** The state in which a command left the shell. */
export interface Report {
  /** The number of the command. */
  id: number;
  code: number;
  /** `$-`: the letters of the options that are on. */
  flags: string;
  /** `$!`, or 0 if nothing has been started with `&`. */
  lastBackground: number;
  cwd: string;
}

/** What carries over to a background job, or to a shell that is restarted. */
export interface Environment {
  cwd: string;
  /** The output of `export -p`, which the same shell can read back. */
  exports: string;
}

/** A command that prints what `Script.setDialect` needs. */
export const DIALECT_PROBE =
  `(set -e; { \\builtin eval 'false; exit 0'; } && :) 2>/dev/null; ` +
  `echo "$?,\${BASH_VERSION-},\${ZSH_VERSION-}"`;

/**
 * A syntax error, inside quotes or outside. It makes a shell discard a command that
 * it has half read, which mksh does not do on SIGINT.
 */
export const DISCARD_LINE = " ;; ' ;;\n";

/** Well within the 1024 bytes that macOS and BusyBox allow a line. */
const LINE = 500;
/** As much as fits in a line, and does not end inside an octal escape. */
const WORD = new RegExp(String.raw`.{1,${LINE}}(?<!\\\d{0,3})`, "g");
/** An OSC number that no terminal knows, so that a marker never shows. */
const MARKER = 7707;
/** Holds a command's exit code while the hooks are removed. */
const CODE = "_ptyscope";
const SAVE_CODE = `${CODE}=\${${CODE}-$?}`;
/** The name in a line of `export -p`. */
const EXPORTED_NAME = /^(?:export|declare|typeset)(?: -\w+)* ([A-Za-z_]\w*)/gm;

/**
 * Turns off what would otherwise run between our lines, change them, or save
 * them to the user's history. Any command may source a file that turns it on.
 */
const REMOVE_HOOKS = {
  bash: "\\unset HISTFILE PROMPT_COMMAND TMOUT; " +
    "\\set +H +o history +o emacs +o vi; \\shopt -u promptvars",
  zsh: "\\unsetopt zle banghist promptsubst promptcr promptsp correct; " +
    "\\unset HISTFILE TMOUT {precmd,preexec,periodic,zshaddhistory}_functions; " +
    "\\unfunction precmd preexec periodic zshaddhistory",
  sh: "\\unset HISTFILE TMOUT; PS1=",
};

/**
 * zsh counts the braces and the `eval` around a command as jobs 1 and 2, so that
 * `kill %1` would signal the shell. These functions pass on the user's first two
 * jobs, which are 3 and 4, in their place.
 */
const RENUMBER_ZSH_JOBS = ["kill", "wait", "fg", "bg", "jobs", "disown"]
  .map((name) =>
    `${name}() { builtin ${name} "\${(@)\${(@)@/#%\\%1/%3}/#%\\%2/%4}" }`
  ).join("\n");

/** Sources the files that a login shell and an interactive shell would. */
const READ_STARTUP_FILES = {
  // A profile usually sources .bashrc, which should not run twice.
  bash: `for ${CODE} in ~/.bash_profile ~/.bash_login ~/.profile /dev/null
    do [ -r "$${CODE}" ] && break; done
    case $(<"$${CODE}") in
      *.bashrc*) . "$${CODE}" ;;
      *) . "$${CODE}"; [ -r ~/.bashrc ] && . ~/.bashrc ;;
    esac
    \\trap - DEBUG`,
  zsh: `for ${CODE} in .zshenv .zprofile .zshrc .zlogin
    do [[ -r \${ZDOTDIR:-~}/$${CODE} ]] && . \${ZDOTDIR:-~}/$${CODE}; done
    \\trap - DEBUG; \\unset chpwd_functions; \\unfunction chpwd`,
  sh: `[ -r ~/.profile ] && . ~/.profile; [ -r "$ENV" ] && . "$ENV"`,
};

/** Returns the line that makes a shell read its next lines from the pty `control`. */
export function setUpLine(control: string): string {
  return [
    " unset HISTFILE PROMPT_COMMAND TMOUT",
    '[ -z "$BASH_VERSION" ] || { set +H +o history; history -c; }',
    '[ -z "$BASH_VERSION$KSH_VERSION" ] || set +o emacs +o vi',
    '[ -z "$ZSH_VERSION" ] || setopt interactivecomments ' +
    "nobanghist nocheckjobs nopromptcr nopromptsp",
    // BusyBox takes a read that SIGCHLD interrupts for the end of its input.
    "set -o ignoreeof",
    // After a plain `exec <file`, zsh would use that file for job control and questions.
    `exec 9<>${control} 0<&9 9<&-`,
    // Between commands, the output is for the lists of exports. Prompts are discarded.
    `exec >&${EXPORTS_ON_PIPE ? 2 : 0} 2>/dev/null\n`,
  ].join("; ");
}

/** Writes the lines for one shell, and defines the markers that it prints. */
export class Script {
  /** A marker starts with this. */
  readonly markerStart: string;
  /** A marker ends with this. */
  readonly markerEnd: string;
  /** Digits, since a terminal's modes can change the case of letters. */
  readonly #nonce = crypto.getRandomValues(new BigUint64Array(1))[0];
  readonly #terminal: string;
  #family: "bash" | "zsh" | "sh" = "sh";
  /** Whether it is bash 3, as on macOS, whose `eval` returns 0 after a syntax error. */
  #isBash3 = false;
  /**
   * Whether `set -e` and an ERR trap still apply inside `builtin eval … && :`.
   * That form keeps them from applying a second time, to `eval` itself.
   */
  #canShieldEval = false;

  /** `terminal` is the path of the pty that commands run on. */
  constructor(terminal: string) {
    this.#terminal = terminal;
    this.markerStart = `\x1b]${MARKER};${this.#nonce};`;
    this.markerEnd = `;${this.#nonce}\x07`;
  }

  /** Adapts the lines to the shell, from the output of {@linkcode DIALECT_PROBE}. */
  setDialect(output: string): void {
    const [, code, bash = "", zsh] = /(\d+),(.*),(.*)\s*$/.exec(output) ?? [];
    this.#family = bash ? "bash" : zsh ? "zsh" : "sh";
    this.#isBash3 = /^[1-3]\./.test(bash);
    this.#canShieldEval = bash !== "" && code === "1";
  }

  /** The command that completes the set-up, once the dialect is known. */
  get dialectCommand(): string | undefined {
    return this.#family === "zsh" ? RENUMBER_ZSH_JOBS : undefined;
  }

  /** Returns the lines that run `command`, the one after `last`, and report on it. */
  commandLines(command: string, id: number, last: Report): string {
    const restoreCode = last.code === 0 ? ":" : `(\\exit ${last.code}) && :`;
    let [before, source] = [last.code === 0 ? "" : `${restoreCode}; `, command];
    // Tracing is off until inside the `eval`, so that only the command is traced.
    const tracing = last.flags.replace(/[^xv]/g, "");
    if (tracing) {
      before = `\\set +${tracing}; `;
      source = `{ \\set -${tracing}; ${restoreCode}; } 2>/dev/null\n${command}`;
    }
    // At an empty line, the shell reports the jobs that have ended. The space keeps
    // a line out of zsh's history. Without the braces, bash would undo the
    // redirections before an EXIT trap.
    const line = `${last.lastBackground ? "\n" : ""} ${before}` +
      `{ ${this.#call(source, last.code)}; } 0<>${this.#terminal} >&0 2>&0` +
      (this.#canShieldEval ? " && :" : "");
    return `${line}; ${CODE}=$?; ${this.#removeHooks()}\n${
      this.reportLine(id)
    }`;
  }

  /** Returns the lines to send after a signal, which may have discarded the others. */
  recoveryLines(id: number): string {
    return `\n ${SAVE_CODE}; ${this.#removeHooks()}\n${this.reportLine(id)}`;
  }

  /**
   * Returns a line that lists the exported variables, and then prints a marker on
   * the terminal. It follows a command's line, so it runs however the command ends.
   * A shell that cannot print the marker exits.
   */
  reportLine(id: number): string {
    const nonce = this.#nonce;
    const echo = `${this.#builtin("echo")} ${nonce}`;
    // What a trap prints between these must not be taken for a variable.
    const list = `{ ${echo} >&9; ${this.#builtin("export")} -p >&9; ` +
      `${echo}:${id} >&9; } 9>&1 >&2`;
    const format = `\\033]${MARKER};${nonce};${id};%d;%s;%s;%s;${nonce}\\007`;
    const values = `"$${CODE}" "$-" "\${!-}" "\${PWD-}"`;
    const marker = `${this.#printf()} '${format}' ${values}`;
    return ` ${SAVE_CODE}; ${list}; ${marker} 1<>${this.#terminal} || ` +
      `\\exit $${CODE}; \\unset ${CODE}\n`;
  }

  /** Corrects `$?` after an interrupt: bash 3 leaves 1, and zsh's `eval` can leave 2. */
  interruptedCode(code: number): number {
    const isWrong = this.#isBash3
      ? code === 1
      : this.#family === "zsh" && code === 2;
    return isWrong ? 130 : code;
  }

  /** Parses what is between a marker's start and its end. */
  parseReport(content: string): Report {
    const [id, code, flags = "", job, ...cwd] = content.split(";");
    return {
      id: Number(id),
      code: Number(code),
      flags,
      lastBackground: Number(job),
      cwd: cwd.join(";").replaceAll("\r\n", "\n"),
    };
  }

  /** Finds the last whole list of exports in `output`. */
  findExports(
    output: string,
  ): { id: number; exports: string; rest: string } | undefined {
    const end = output.lastIndexOf(`${this.#nonce}:`);
    const newline = end === -1 ? -1 : output.indexOf("\n", end);
    if (newline === -1) return undefined;
    const opening = `${this.#nonce}\n`;
    return {
      id: Number(output.slice(end + opening.length, newline)),
      exports: output.slice(
        output.lastIndexOf(opening, end) + opening.length,
        end,
      ),
      rest: output.slice(newline + 1),
    };
  }

  /** Returns a command that reads the user's files, and keeps the directory and pagers. */
  startupCommand(cwd: string, env: object): string {
    const pagers = PAGERS.filter((name) => !Object.hasOwn(env, name))
      .map((name) => `${name}=cat`);
    // Without a terminal as its input, a file does not start tmux or ask questions.
    return `{ ${READ_STARTUP_FILES[this.#family]}\n} </dev/null\n` +
      `\\export TERM ${pagers.join(" ")}; ${this.#fixTerminalName()}; ` +
      `${this.#builtin("cd")} ${quoted(cwd)}`;
  }

  /** Returns a command that replaces `current` by `wanted`. */
  restoreCommand(wanted: Environment, current: Environment): string {
    const namesIn = ({ exports }: Environment): string[] =>
      Array.from(exports.matchAll(EXPORTED_NAME), ([, name]) => name!);
    const kept = new Set(namesIn(wanted));
    const removed = namesIn(current).filter((name) => !kept.has(name));
    const cd = `${this.#builtin("cd")} ${quoted(wanted.cwd)}`;
    // `cd` changes OLDPWD, so the variables come after it. It may fail, so they
    // must not change PWD.
    return `${cd}; \\set -- "$PWD"; \\unset ${CODE} ${removed.join(" ")}\n` +
      `${wanted.exports}\nPWD=$1; \\shift; ${this.#fixTerminalName()}`;
  }

  /** Returns the command that makes the shell evaluate `source`. */
  #call(source: string, lastCode: number): string {
    // Bash's `eval` would take a leading hyphen for an option.
    const word = this.#word(source.replace(/^-/, " -"), lastCode);
    // Bash crashes or hangs if its line editor is set in `eval`, but not in a script.
    const asScript = this.#isBash3 ||
      (this.#family === "bash" && /\bset\b.*[-+]o +(vi|emacs)\b/.test(source));
    const call = asScript ? `. /dev/fd/9 9<<<${word}` : `eval ${word}`;
    return `\\${this.#canShieldEval ? "builtin " : ""}${call}`;
  }

  /** GPG_TTY is commonly set to `$(tty)`, and gpg asks for passphrases there. */
  #fixTerminalName(): string {
    return `[ -z "\${GPG_TTY-}" ] || GPG_TTY=${this.#terminal}`;
  }

  #removeHooks(): string {
    return `{ ${REMOVE_HOOKS[this.#family]}; } || :`;
  }

  /** The builtin, even if a function has its name. zsh's `command` skips builtins. */
  #builtin(name: string): string {
    return `\\${this.#family === "zsh" ? "builtin" : "command"} ${name}`;
  }

  /** mksh has no printf builtin, and a command may have changed PATH. */
  #printf(): string {
    return this.#builtin(
      this.#family === "zsh" ? "printf" : "-p printf",
    );
  }

  /** Returns a word that expands to `text`, and leaves `$?` at `code`. */
  #word(text: string, code: number): string {
    const word = quoted(text);
    // Decoding costs a fork, which most commands can do without.
    if (word.length <= LINE && /^[ -~]*$/.test(word)) return word;
    const decode = `${this.#printf()} %b ${escaped(text)}`;
    return `"$(${decode} || echo false; \\exit ${code})"`;
  }
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Returns `text` as arguments for `printf %b`, one on each line. */
function escaped(text: string): string {
  const octal = (byte: number): string =>
    `\\0${byte.toString(8).padStart(3, "0")}`;
  const ascii = text.replace(
    /[^ -~]+|['\\!]/gu,
    (run) => Array.from(encode(run), octal).join(""),
  );
  return ascii.match(WORD)!.map((word) => `'${word}'`).join(" \\\n");
}
