import { platform } from "../platform/current.ts";
import { quote } from "../../internal/strings.ts";
import type { Termios } from "./termios_types.ts";
import type { FlagWord } from "../platform/types.ts";
import { flag, integer, record } from "../../internal/validate.ts";

/** The position of a mode in `struct termios`. A control character has no mask. */
interface Field {
  readonly offset: number;
  readonly mask?: number;
}

const LAYOUT = platform.structs["struct termios"];

const FIELDS = new Map<string, Field>();
for (const [word, flags] of Object.entries(platform.flags)) {
  for (const [name, mask] of Object.entries(flags)) {
    FIELDS.set(name, { offset: LAYOUT[word as FlagWord], mask });
  }
}
for (const [name, index] of Object.entries(platform.characters)) {
  FIELDS.set(name, { offset: LAYOUT.c_cc + index });
}

/** Allocates a zeroed `struct termios`. */
export function emptyTermios(): Uint8Array<ArrayBuffer> {
  return new Uint8Array(LAYOUT.size);
}

/** Returns the defined members of `modes`. Throws for a bad name or value. */
export function validTermios(modes: Partial<Termios>): Partial<Termios> {
  const valid: Record<string, boolean | number> = {};
  for (const [name, value] of Object.entries(record("termios", modes))) {
    const field = FIELDS.get(name);
    if (field === undefined) {
      throw new TypeError(
        `Cannot use termios: ${quote(name)} is not a flag or control ` +
          "character on this system",
      );
    }
    if (value === undefined) continue;
    valid[name] = field.mask === undefined
      ? integer(`termios.${name}`, value, [0, 0xff])
      : flag(`termios.${name}`, value);
  }
  return valid;
}

/** Writes validated `modes` into `struct`. Keeps the other modes and the speed. */
export function patchTermios(
  struct: Uint8Array,
  modes: Partial<Termios>,
): void {
  const view = new DataView(struct.buffer);
  for (const [name, value] of Object.entries(modes)) {
    const { offset, mask } = FIELDS.get(name)!;
    if (mask === undefined) {
      struct[offset] = value as number;
    } else {
      const word = view.getUint32(offset, true);
      view.setUint32(offset, value ? word | mask : word & ~mask, true);
    }
  }
}

/** Converts a `struct termios` to an object. */
export function decodeTermios(struct: Uint8Array): Termios {
  const view = new DataView(struct.buffer);
  const modes: Record<string, boolean | number> = {};
  for (const [name, { offset, mask }] of FIELDS) {
    modes[name] = mask === undefined
      ? struct[offset]!
      : (view.getUint32(offset, true) & mask) >>> 0 === mask;
  }
  return modes as unknown as Termios;
}
