import { platform } from "../../ffi/platform/current.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";

/** How to get bytes past the line discipline unchanged. */
export interface Literal {
  /** What to type. */
  typed: Uint8Array;
  /** The modes to set first, if any. */
  changes?: Partial<Termios>;
}

const CR = 0x0d;
const { _POSIX_VDISABLE } = platform.constants;

/**
 * Works out how to type `bytes` under `modes`. With `ICANON`, a special byte can
 * follow `VLNEXT`. Without it, the flag that makes it special has to go, which
 * costs nothing when there is no keyboard.
 */
export function literal(bytes: Uint8Array, modes: Readonly<Termios>): Literal {
  const holds = (...characters: (number | undefined)[]): boolean =>
    characters.some((byte) => isEnabled(byte) && bytes.includes(byte));
  const changes: Partial<Termios> = {};
  let typed = bytes;
  // Linux acts on a Ctrl-S that is waiting behind a full queue, escaped or not.
  if (modes.IXON && holds(modes.VSTOP, modes.VSTART)) changes.IXON = false;
  if (modes.ICANON && isEnabled(modes.VLNEXT)) {
    typed = escape(bytes, modes);
    if (typed.length > bytes.length && !modes.IEXTEN) changes.IEXTEN = true;
  } else {
    const { VINTR, VQUIT, VSUSP, VDSUSP, VSTATUS, VLNEXT, VDISCARD } = modes;
    if (modes.ISIG && holds(VINTR, VQUIT, VSUSP, VDSUSP, VSTATUS)) {
      changes.ISIG = false;
    }
    if (modes.IEXTEN && holds(VLNEXT, VDISCARD)) changes.IEXTEN = false;
    if ((modes.ICRNL || modes.IGNCR) && holds(CR)) {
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
