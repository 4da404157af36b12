// What a shell is told, in POSIX sh. It is all printable ASCII in short lines, which
// neither the line discipline nor a line editor changes.

import { encode } from "../../internal/strings.ts";
import { Matcher } from "../emulator/pattern.ts";

/** Well within the 1024 bytes that macOS and BusyBox allow a line. */
const LINE = 800;
/** As much as fits a line, and does not end inside an octal escape. */
const WORD = new RegExp(String.raw`.{1,${LINE}}(?<!\\\d{0,3})`, "g");
/** Whatever aliases, functions and PATH a command has set. */
const PRINTF = "\\command -p printf";
/** An OSC number that no terminal knows, so that a marker never shows. */
const MARKER = 7707;

/** How a shell says that a command has ended. */
export interface Marker {
  /** The line that makes it say so. */
  line: string;
  /** Finds the end of that in the output. */
  matcher: Matcher;
}

/** The line that makes a shell take its next lines from the pty `control`. */
export function setUpLine(control: string): string {
  return [
    "unset HISTFILE PROMPT_COMMAND TMOUT",
    '[ -z "$BASH_VERSION" ] || set +H +o history',
    '[ -z "$BASH_VERSION$KSH_VERSION" ] || set +o emacs +o vi',
    // BusyBox takes a read that SIGCHLD interrupts for the end of its input.
    "set -o ignoreeof",
    // Prompts, and whatever else it says between commands, go nowhere.
    `exec <${control} >/dev/null 2>&1\n`,
  ].join("; ");
}

/** The lines that run `command` on the pty `terminal`, with `$?` as `lastCode`. */
export function commandLines(
  command: string,
  { terminal, lastCode }: { terminal: string; lastCode: number },
): string {
  // Bash crashes if its line editor is turned on in `eval`, but not in a script.
  if (/\bset\b.*-o +(vi|emacs)\b/.test(command)) {
    const end = crypto.randomUUID();
    command = `. /dev/fd/9 9<<'${end}'\n${command}\n${end}`;
  }
  // Bash's `eval` would take it for an option.
  if (command.startsWith("-")) command = ` ${command}`;
  const exit = `\\exit ${lastCode}`;
  const quoted = `'${command.replaceAll("'", "'\\''")}'`;
  // Decoding costs a fork, which most commands can do without.
  const word = quoted.length <= LINE && /^[ -~]*$/.test(quoted)
    ? quoted
    : `"$(${PRINTF} %b ${escaped(command)} || echo false; ${exit})"`;
  // `&& :` keeps `set -e` from acting on the code.
  const restore = lastCode === 0 ? "" : `(${exit}) && :; `;
  // At the empty line, it reports jobs that have ended, outside the command's output.
  // Without the braces, bash would undo the redirections before an EXIT trap.
  return `\n${restore}{ \\eval ${word}; } 0<>${terminal} >&0 2>&0\n`;
}

/**
 * A new marker. Its line follows the command's, so the shell runs it however the
 * command ends, and has not read it until then: no output can pass for it.
 */
export function createMarker(terminal: string): Marker {
  // Digits, since a terminal's modes can change the case of letters.
  const secret = crypto.getRandomValues(new BigUint64Array(1))[0];
  const format = `\\033]${MARKER};%d;${secret}\\007`;
  return {
    line: `${PRINTF} '${format}' "$?" 1<>${terminal}\n`,
    matcher: new Matcher(`;${secret}\x07`),
  };
}

/** The exit code, from the output up to what a marker's matcher found. */
export function exitCodeIn(output: string): number {
  return Number(output.slice(output.lastIndexOf(";") + 1));
}

/** `text` as arguments for `printf %b`, one on each line. */
function escaped(text: string): string {
  const octal = (byte: number): string =>
    `\\0${byte.toString(8).padStart(3, "0")}`;
  const ascii = text.replace(
    /[^ -~]+|['\\!]/gu,
    (run) => Array.from(encode(run), octal).join(""),
  );
  const words = ascii.match(WORD)!;
  return words.map((word) => `'${word}'`).join(" \\\n");
}
