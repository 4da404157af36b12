import { posix, type Termios } from "../../mod.ts";

const CONTROLS = ("NUL SOH STX ETX EOT ENQ ACK BEL BS TAB NL VT FF CR SO SI " +
  "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US").split(" ");

/** Whether `byte` is an ASCII control character. */
export function isControl(byte: number): boolean {
  return byte < 0x20 || byte === 0x7f;
}

/** Formats a byte as stty does: `^C`, `a` or `\xe9`. */
export function caret(byte: number): string {
  if (byte >= 0x80) return `\\x${byte.toString(16)}`;
  return isControl(byte)
    ? `^${String.fromCharCode(byte ^ 0x40)}`
    : String.fromCharCode(byte);
}

/** Returns the key that sends `byte`, such as `Ctrl-C`. */
export function keyName(byte: number): string {
  return byte < 0x20 ? `Ctrl-${caret(byte)[1]}` : caret(byte);
}

/** Returns the ASCII name of a control character, such as `ETX`. */
export function controlName(byte: number): string {
  return CONTROLS[byte] ?? "DEL";
}

/** Whether a mode is a number rather than a flag or a key. */
export function isCount(name: keyof Termios): boolean {
  return name === "VMIN" || name === "VTIME";
}

/** Formats a mode's value: `on`, `off`, `^C`, `none` or `1`. */
export function modeValue(
  name: keyof Termios,
  modes: Partial<Termios>,
): string {
  const value = modes[name];
  if (typeof value !== "number") return value ? "on" : "off";
  if (isCount(name)) return String(value);
  return value === posix._POSIX_VDISABLE ? "none" : caret(value);
}

/** Formats modes as a list: `ICANON off, VINTR ^X`. */
export function listModes(modes: Partial<Termios>): string {
  return (Object.keys(modes) as (keyof Termios)[])
    .map((name) => `${name} ${modeValue(name, modes)}`).join(", ");
}
