import type { Termios } from "../../../mod.ts";
import { describeOutput } from "./sequences.ts";

const CONTROLS: Readonly<Record<string, string>> = {
  "\x07": "rings the bell",
  "\b": "cursor left",
  "\t": "cursor to the next tab stop",
  "\r": "cursor to the first column",
  "\x0e": "use the other character set",
  "\x0f": "use the usual character set",
};

/** What a token that the master read means, and what the modes did to it. */
export function explainOutput(token: string, modes: Termios): string {
  const { OPOST, ONLCR, OLCUC } = modes;
  if (token.startsWith("\x1b")) return describeOutput(token);
  if (token.startsWith("\b \b")) return "rubs out";
  if (token.endsWith("\r\n")) {
    return OPOST && ONLCR
      ? "ONLCR put the CR before NL"
      : "the writer sent the CR itself";
  }
  if (token.endsWith("\n")) {
    if (OPOST && ONLCR) return "down a line";
    return `${OPOST ? "ONLCR" : "OPOST"} is off: no CR, so the column stays`;
  }
  return CONTROLS[token] ?? (OPOST && OLCUC ? "OLCUC makes capitals" : "");
}

/** Which flag made the kernel echo `token`. */
export function explainEcho(token: string, modes: Termios): string {
  if (token.startsWith("\b \b")) return "echo: ECHOE rubs out";
  if (!modes.ECHO) return "echo, under ECHONL";
  if (modes.ECHOCTL && /\^[?-_]/.test(token)) return "echo, under ECHOCTL";
  return token.endsWith("\r\n")
    ? "echo, under ECHO; ONLCR adds the CR"
    : "echo, under ECHO";
}
