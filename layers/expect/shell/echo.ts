import { decode } from "../../../internal/strings.ts";
import { posix, type Pty, type Termios } from "../../../mod.ts";
import { ask } from "../ask.ts";

/** Input that every kernel echoes as it is: a short line, or the start of one. */
const SIMPLE_INPUT = /^([^\p{Cc}\ufffd]{0,200})([\r\n]?)$/u;
/** Input that readline shows as it is: any number of lines, without other keys. */
const SIMPLE_LINES = /^[^\p{Cc}\ufffd]*(?:[\r\n][^\p{Cc}\ufffd]*)*$/u;
/** To wrap a line, readline prints a space or the next character, and then returns. */
const FORCED_WRAP = / \r(?!\n)|(?<!\?2004)(.)\r(?=\1)/g;
/** Readline ends bracketed paste after a line, and then returns to the left edge. */
const END_OF_PASTE = "\x1b[?2004l";
/** How long an echo is looked for. The program may have turned it off just in time. */
const EXPECTED_MS = 1000;

/**
 * Keeps the echo of the input out of a command's output, as if ECHO were off.
 *
 * A command starts with ECHO on, since a password prompt can only be recognized
 * by turning it off. The kernel's echo of a simple answer is removed from the output.
 * For any other input, ECHO is turned off, and passwords are no longer recognized.
 * Readline echoes by itself if it finds ECHO on, and that is removed too.
 */
export class EchoFilter {
  readonly #pty: Pty;
  #expected = "";
  #typedAt = 0;
  #turnedOff = false;
  #readlineHasEchoed = false;

  constructor(pty: Pty) {
    this.#pty = pty;
  }

  /** Whether the command reads lines, and has itself turned echo off. */
  get secret(): boolean {
    const modes = ask(() => this.#pty.termios);
    return !!modes && modes.ICANON && !modes.ECHO && !this.#turnedOff;
  }

  reset(): void {
    this.#expected = "";
    this.#turnedOff = this.#readlineHasEchoed = false;
  }

  /** Call this just before `input` is written to the pty. */
  beforeInput(input: string | Uint8Array): void {
    const modes = ask(() => this.#pty.termios);
    if (!modes) return;
    this.#expire();
    const text = typeof input === "string" ? input : decode(input);
    if (modes.ECHO) {
      const echo = echoOf(text, modes);
      this.#turnedOff = echo === undefined;
      if (echo === undefined) ask(() => this.#pty.setTermios({ ECHO: false }));
      else this.#expected += echo;
    } else if (
      isReadline(modes) && !this.#turnedOff && SIMPLE_LINES.test(text)
    ) {
      this.#expected += text.replace(/[\r\n]/g, "\r\n");
      this.#readlineHasEchoed = true;
    } else return;
    this.#typedAt = performance.now();
  }

  /** Returns `output` without the echo. */
  filter(output: string): string {
    if (!this.#readlineHasEchoed) return this.#removeExpected(output);
    const unwrapped = this.#expected ? output.replace(FORCED_WRAP, "") : output;
    const kept = this.#removeExpected(unwrapped);
    // Without the line's own newline, the next output would overwrite the prompt.
    return (kept === unwrapped ? output : kept)
      .replaceAll(`${END_OF_PASTE}\r`, `${END_OF_PASTE}\r\n`);
  }

  #removeExpected(output: string): string {
    let kept = "";
    while (this.#expected !== "" && output !== "") {
      // The program's output can come between two lines of echo.
      const [line] = /^.*?\n|^.*/s.exec(this.#expected)!;
      const [start, piece] = findEcho(output, line);
      if (start === -1) {
        this.#expire();
        break;
      }
      kept += output.slice(0, start);
      output = output.slice(start + piece.length);
      this.#expected = this.#expected.slice(piece.length);
    }
    return kept + output;
  }

  #expire(): void {
    if (performance.now() - this.#typedAt > EXPECTED_MS) this.#expected = "";
  }
}

/** Finds `line` in `output`, or a start of it that ends `output`, alone or after a prompt. */
function findEcho(output: string, line: string): [start: number, echo: string] {
  const whole = output.indexOf(line);
  if (whole !== -1) return [whole, line];
  for (
    let at = Math.max(0, output.length - line.length);
    at < output.length;
    at++
  ) {
    const end = output.slice(at);
    if ((at === 0 || output[at - 1] === " ") && line.startsWith(end)) {
      return [at, end];
    }
  }
  return [-1, ""];
}

/** Whether the modes are those that readline sets, and not an editor's or a pager's. */
function isReadline(modes: Readonly<Termios>): boolean {
  const { ICANON, ICRNL, ISIG, IEXTEN, ECHOE, OPOST, VLNEXT } = modes;
  const isDisabled = VLNEXT === posix._POSIX_VDISABLE;
  return !ICANON && !ICRNL && ISIG && IEXTEN && ECHOE && OPOST && isDisabled;
}

/** Returns what the kernel will echo for `input`, or undefined if that is unsure. */
function echoOf(input: string, modes: Readonly<Termios>): string | undefined {
  const [, text, enter] = SIMPLE_INPUT.exec(input) ?? [];
  if (!enter) return text;
  const { ICANON, ICRNL, IGNCR, INLCR, OPOST, ONLCR } = modes;
  const isUsual = ICANON && ICRNL && !IGNCR && !INLCR && OPOST && ONLCR;
  return isUsual ? `${text}\r\n` : undefined;
}
