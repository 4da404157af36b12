import { platform } from "../../ffi/platform/current.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";

/** How to get bytes past the line discipline unchanged. */
export interface Literal {
  /** The bytes to write. */
  typed: Uint8Array;
  /** The modes to set first, if any. */
  changes?: Partial<Termios>;
}

const CR = 0x0d;
const { _POSIX_VDISABLE } = platform.constants;

/**
 * Returns how to write `bytes` so that a program reads them unchanged under `modes`.
 * With `ICANON`, `VLNEXT` escapes each special byte. Without it, the flag that makes
 * the byte special is turned off, which is harmless when there is no keyboard.
 */
export function literal(bytes: Uint8Array, modes: Readonly<Termios>): Literal {
  const contains = (...characters: (number | undefined)[]): boolean =>
    characters.some((byte) => isEnabled(byte) && bytes.includes(byte));
  const changes: Partial<Termios> = {};
  let typed = bytes;
  // Linux acts on a Ctrl-S that is waiting behind a full queue, escaped or not.
  if (modes.IXON && contains(modes.VSTOP, modes.VSTART)) changes.IXON = false;
  if (modes.ICANON && isEnabled(modes.VLNEXT)) {
    typed = escape(bytes, modes);
    if (typed.length > bytes.length && !modes.IEXTEN) changes.IEXTEN = true;
  } else {
    const { VINTR, VQUIT, VSUSP, VDSUSP, VSTATUS, VLNEXT, VDISCARD } = modes;
    if (modes.ISIG && contains(VINTR, VQUIT, VSUSP, VDSUSP, VSTATUS)) {
      changes.ISIG = false;
    }
    if (modes.IEXTEN && contains(VLNEXT, VDISCARD)) changes.IEXTEN = false;
    if ((modes.ICRNL || modes.IGNCR) && contains(CR)) {
      changes.ICRNL = changes.IGNCR = false;
    }
  }
  return Object.keys(changes).length > 0 ? { typed, changes } : { typed };
}

function isEnabled(character: number | undefined): character is number {
  return character !== undefined && character !== _POSIX_VDISABLE;
}

function escape(bytes: Uint8Array, modes: Readonly<Termios>): Uint8Array {
  const special = new Uint8Array(256);
  special[CR] = 1;
  for (const [name, byte] of Object.entries(modes)) {
    if (/^V(?!MIN|TIME)/.test(name) && isEnabled(byte as number)) {
      special[byte as number] = 1;
    }
  }
  const typed = new Uint8Array(bytes.length * 2);
  let length = 0;
  for (const byte of bytes) {
    if (special[byte]) typed[length++] = modes.VLNEXT;
    typed[length++] = byte;
  }
  return typed.subarray(0, length);
}
