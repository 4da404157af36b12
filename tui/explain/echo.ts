import type { Termios } from "../../mod.ts";
import { caret, isControl } from "./characters.ts";
import {
  combine,
  explain,
  type Explanation,
  type ModeName,
  UNEXPLAINED,
} from "./explanation.ts";
import { type InputEffect, isCapital } from "./input.ts";

/** Bytes that the kernel should echo. */
export interface Echo {
  /** A binary string. Null if it depends on the cursor's column, which is unknown. */
  readonly data: string | null;
  readonly explanation: Explanation;
}

/** A typed byte, and what it did to the line. */
export interface Keystroke extends InputEffect {
  /** The byte before any translation. */
  readonly typed: number;
  /** The characters that it erased, in the order of erasure. */
  readonly erased: readonly string[];
  /** The unfinished line before this byte. */
  readonly line: string;
}

const UNKNOWN: Echo = { data: null, explanation: UNEXPLAINED };
const [TAB, NL, CR] = [9, 10, 13];

/** Returns what Linux echoes for `key`. Another kernel's echo may differ. */
export function echoOf(key: Keystroke, modes: Termios): Echo[] {
  const { role, byte, typed, line } = key;
  if (modes.EXTPROC) return [];
  if (!modes.ECHO) {
    const echoed = role === "newline" && modes.ECHONL;
    return echoed ? [echoByte(NL, modes, "ECHONL")] : [];
  }
  switch (role) {
    case "unknown":
      return [UNKNOWN];
    case "flow":
    case "dropped":
    case "end-of-file":
      return [];
    case "newline":
      return [echoByte(NL, modes)];
    case "quote":
      return modes.ECHOCTL
        ? [{ data: "^\b", explanation: under("ECHOCTL") }]
        : [];
    case "reprint":
      return [
        echoCharacter(byte, modes),
        echoByte(NL, modes),
        ...Array.from(line, (c) => echoCharacter(c.charCodeAt(0), modes)),
      ];
    case "erase":
    case "erase-word":
    case "kill":
      return line === "" ? [] : echoErasure(key, modes);
    default:
      // Without ICANON, NL is echoed as a newline only if ICRNL produced it.
      return byte === NL && (typed & 0x7f) === CR
        ? [echoByte(NL, modes)]
        : [echoCharacter(byte, modes)];
  }
}

/** Whether VKILL erases character by character, as VERASE does. */
export function killRubsOut({ ECHO, ECHOE, ECHOK, ECHOKE }: Termios): boolean {
  return ECHO && ECHOE && ECHOK && ECHOKE;
}

function under(flag: ModeName): Explanation {
  return explain(`echo, under ${flag}`, flag);
}

function echoErasure(key: Keystroke, modes: Termios): Echo[] {
  const { role, byte, erased } = key;
  const { ECHOE, ECHOK, ECHOCTL, ECHOPRT } = modes;
  if (ECHOPRT) return [UNKNOWN];
  if (role === "kill" && !killRubsOut(modes)) {
    const newline = ECHOK ? [echoByte(NL, modes, "ECHOK")] : [];
    return [echoCharacter(byte, modes), ...newline];
  }
  if (role === "erase" && !ECHOE) {
    return erased.map(() => echoCharacter(byte, modes));
  }
  const flag = role === "kill" ? "ECHOKE" : role === "erase" ? "ECHOE" : "ECHO";
  const explanation = explain(`echo: ${flag} rubs out`, flag);
  return erased.map((character) => {
    const first = character.charCodeAt(0);
    if (first === TAB) return UNKNOWN;
    const cells = !isControl(first) ? 1 : ECHOCTL ? 2 : 0;
    return { data: "\b \b".repeat(cells), explanation };
  });
}

/** Echoes a character, in caret notation if ECHOCTL applies to it. */
function echoCharacter(byte: number, modes: Termios): Echo {
  return modes.ECHOCTL && isControl(byte) && byte !== TAB
    ? { data: caret(byte), explanation: under("ECHOCTL") }
    : echoByte(byte, modes);
}

/** Echoes a byte through the output flags, which apply as they do to a write. */
function echoByte(byte: number, modes: Termios, flag: ModeName = "ECHO"): Echo {
  const unchanged = {
    data: String.fromCharCode(byte),
    explanation: under(flag),
  };
  const changed = (data: string, by: ModeName, text: string): Echo => (
    { data, explanation: combine(under(flag), explain(`${by} ${text}`, by)) }
  );
  if (!modes.OPOST) return unchanged;
  if ((byte === CR && modes.ONOCR) || (byte === TAB && modes.TAB3)) {
    return UNKNOWN;
  }
  if (byte === NL && modes.ONLCR) {
    return changed("\r\n", "ONLCR", "adds the CR");
  }
  if (byte === CR && modes.OCRNL) return changed("\n", "OCRNL", "makes it NL");
  if (modes.OLCUC && (isCapital(byte - 0x20) || byte === 0xdf)) {
    return changed(String.fromCharCode(byte - 0x20), "OLCUC", "raises it");
  }
  return unchanged;
}
