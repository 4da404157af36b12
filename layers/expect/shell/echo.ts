import { decode } from "../../../internal/strings.ts";
import type { Pty, Termios } from "../../../mod.ts";
import { ask } from "../ask.ts";

/** Input that every kernel echoes as it is: a short line, or the start of one. */
const SIMPLE_INPUT = /^([^\p{Cc}\ufffd]{0,200})([\r\n]?)$/u;
/** How long an echo is looked for. The program may have turned it off just in time. */
const EXPECTED_MS = 1000;

/**
 * Keeps the kernel's echo of the input out of a command's output.
 *
 * A command starts with ECHO on, since a password prompt can only be recognized
 * by turning it off. The echo of a simple answer is removed from the output. For
 * any other input, ECHO is turned off, and passwords are no longer recognized.
 */
export class EchoFilter {
  readonly #pty: Pty;
  #expected = "";
  #typedAt = 0;
  #turnedOff = false;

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
    this.#turnedOff = false;
  }

  /** Call this just before `input` is written to the pty. */
  beforeInput(input: string | Uint8Array): void {
    const modes = ask(() => this.#pty.termios);
    if (!modes?.ECHO) return;
    const text = typeof input === "string" ? input : decode(input);
    const echo = echoOf(text, modes);
    this.#turnedOff = echo === undefined;
    if (echo === undefined) ask(() => this.#pty.setTermios({ ECHO: false }));
    else this.#expected += echo;
    this.#typedAt = performance.now();
  }

  /** Returns `output` without the echo. */
  filter(output: string): string {
    let kept = "";
    while (this.#expected !== "" && output !== "") {
      // The program's output can come between two lines of echo.
      const [line] = /^.*?\n|^.*/s.exec(this.#expected)!;
      const piece = line.startsWith(output) ? output : line;
      const start = output.indexOf(piece);
      if (start === -1) {
        if (performance.now() - this.#typedAt > EXPECTED_MS) {
          this.#expected = "";
        }
        break;
      }
      kept += output.slice(0, start);
      output = output.slice(start + piece.length);
      this.#expected = this.#expected.slice(piece.length);
    }
    return kept + output;
  }
}

/** Returns what the kernel will echo for `input`, or undefined if that is unsure. */
function echoOf(input: string, modes: Readonly<Termios>): string | undefined {
  const [, text, enter] = SIMPLE_INPUT.exec(input) ?? [];
  if (!enter) return text;
  const { ICANON, ICRNL, IGNCR, INLCR, OPOST, ONLCR } = modes;
  const isUsual = ICANON && ICRNL && !IGNCR && !INLCR && OPOST && ONLCR;
  return isUsual ? `${text}\r\n` : undefined;
}
