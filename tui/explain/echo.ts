import type { Termios } from "../../mod.ts";
import { caret, isControl } from "./characters.ts";
import { isCapital, type Treatment } from "./input.ts";

/** Something that the kernel should echo. */
export interface Echo {
  /** A binary string, or null where it depends on the column, which is not known. */
  readonly data: string | null;
  readonly why: string;
}

/** A typed byte, and what it did to the line. */
export interface Keystroke extends Treatment {
  /** The byte as it was typed. */
  readonly typed: number;
  /** The characters that it erased, the last first. */
  readonly erased: readonly string[];
  /** The unfinished line before it. */
  readonly line: string;
}

const UNKNOWN: Echo = { data: null, why: "" };
const [TAB, NL, CR] = [9, 10, 13];

/** What Linux echoes for `key`. Another kernel's echo may not match it. */
export function echoOf(key: Keystroke, modes: Termios): Echo[] {
  const { role, byte, typed, line } = key;
  if (modes.EXTPROC) return [];
  if (!modes.ECHO) {
    const echoed = role === "newline" && modes.ECHONL;
    return echoed ? [written(NL, modes, "ECHONL")] : [];
  }
  switch (role) {
    case "unknown":
      return [UNKNOWN];
    case "flow":
    case "dropped":
    case "end-of-file":
      return [];
    case "newline":
      return [written(NL, modes)];
    case "quote":
      return modes.ECHOCTL ? [{ data: "^\b", why: "echo, under ECHOCTL" }] : [];
    case "reprint":
      return [
        spelt(byte, modes),
        written(NL, modes),
        ...Array.from(line, (c) => spelt(c.charCodeAt(0), modes)),
      ];
    case "erase":
    case "erase-word":
    case "kill":
      return line === "" ? [] : erasure(key, modes);
    default:
      // Without ICANON, only an NL that ICRNL made goes out as one.
      return byte === NL && (typed & 0x7f) === CR
        ? [written(NL, modes)]
        : [spelt(byte, modes)];
  }
}

/** Whether VKILL erases character by character, as VERASE does. */
export function killRubsOut({ ECHO, ECHOE, ECHOK, ECHOKE }: Termios): boolean {
  return ECHO && ECHOE && ECHOK && ECHOKE;
}

function erasure({ role, byte, erased }: Keystroke, modes: Termios): Echo[] {
  const { ECHOE, ECHOK, ECHOCTL, ECHOPRT } = modes;
  if (ECHOPRT) return [UNKNOWN];
  if (role === "kill" && !killRubsOut(modes)) {
    return [spelt(byte, modes), ...ECHOK ? [written(NL, modes, "ECHOK")] : []];
  }
  if (role === "erase" && !ECHOE) return erased.map(() => spelt(byte, modes));
  const flag = role === "kill" ? "ECHOKE" : role === "erase" ? "ECHOE" : "ECHO";
  return erased.map((character) => {
    const first = character.charCodeAt(0);
    if (first === TAB) return UNKNOWN;
    const cells = !isControl(first) ? 1 : ECHOCTL ? 2 : 0;
    return { data: "\b \b".repeat(cells), why: `echo: ${flag} rubs out` };
  });
}

function spelt(byte: number, modes: Termios): Echo {
  return modes.ECHOCTL && isControl(byte) && byte !== TAB
    ? { data: caret(byte), why: "echo, under ECHOCTL" }
    : written(byte, modes);
}

/** Echo goes through the output flags, as a program's writes do. */
function written(byte: number, modes: Termios, flag = "ECHO"): Echo {
  const as = (data: string, note = ""): Echo => (
    { data, why: `echo, under ${flag}${note && `; ${note}`}` }
  );
  if (!modes.OPOST) return as(String.fromCharCode(byte));
  if ((byte === CR && modes.ONOCR) || (byte === TAB && modes.TAB3)) {
    return UNKNOWN;
  }
  if (byte === NL && modes.ONLCR) return as("\r\n", "ONLCR adds the CR");
  if (byte === CR && modes.OCRNL) return as("\n", "OCRNL makes it NL");
  if (modes.OLCUC && (isCapital(byte - 0x20) || byte === 0xdf)) {
    return as(String.fromCharCode(byte - 0x20), "OLCUC raises it");
  }
  return as(String.fromCharCode(byte));
}
