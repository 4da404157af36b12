import { grantpt, posix_openpt, ptsname_r, unlockpt } from "./allocate.ts";
import { closeOnFailure, open } from "./io.ts";
import { tcsetattr, tcsetwinsize } from "./terminal.ts";
import { platform } from "../platform/current.ts";
import type { Termios } from "../structs/termios_types.ts";
import { validTermios } from "../structs/termios.ts";
import { record } from "../../internal/validate.ts";
import {
  decodeWinsize,
  encodeWinsize,
  type WindowSize,
} from "../structs/winsize.ts";

/** The initial settings of a new pty. */
export interface PairOptions {
  /** The window size. The system's default is 0 columns and 0 rows. */
  size?: WindowSize;
  /** The modes that differ from the system's defaults. */
  termios?: Partial<Termios>;
}

/** Both ends of a pty. The caller must close them. */
export interface Pair {
  /** The master's file descriptor. */
  master: number;
  /** The slave's file descriptor. */
  slave: number;
  /** The slave's path. */
  name: string;
}

const { O_CLOEXEC, O_NOCTTY, O_RDWR, TCSANOW } = platform.constants;

/** Opens an end without making it our controlling terminal or leaking it on exec. */
export const OPEN_FLAGS: number = O_RDWR | O_NOCTTY | O_CLOEXEC;

/** Returns a copy of the settings. Throws for any that a pty does not support. */
export function validPairOptions(options: PairOptions): PairOptions {
  const { size, termios } = record("options", options);
  return {
    size: size === undefined ? size : decodeWinsize(encodeWinsize(size)),
    termios: termios === undefined ? termios : validPtyModes(termios),
  };
}

/** Returns the defined members of `modes`. Throws for any that a pty ignores. */
export function validPtyModes(modes: Partial<Termios>): Partial<Termios> {
  const valid = validTermios(modes);
  for (const [name, fixed] of Object.entries(platform.fixedFlags)) {
    if (valid[name as keyof Termios] !== !fixed) continue;
    throw new RangeError(
      `Cannot use termios.${name}: it is always ${fixed} on this system's ptys`,
    );
  }
  return valid;
}

/** Applies the given size and modes to the terminal `fd`. */
export function configure(fd: number, { size, termios }: PairOptions): void {
  if (size) tcsetwinsize(fd, size);
  if (termios) tcsetattr(fd, TCSANOW, termios);
}

/** Opens a pty with the four POSIX calls. Both ends are closed on exec. */
export function openPair(options: PairOptions): Pair {
  const master = posix_openpt(OPEN_FLAGS);
  return closeOnFailure([master], () => {
    grantpt(master);
    unlockpt(master);
    const name = ptsname_r(master);
    const slave = open(name, OPEN_FLAGS);
    // macOS and FreeBSD discard settings made before the slave's first open.
    closeOnFailure([slave], () => configure(slave, options));
    return { master, slave, name };
  });
}
