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

/** The settings of a new pair. */
export interface PairOptions {
  /** The window size. */
  size?: WindowSize;
  /** The modes that differ from the system's defaults. */
  termios?: Partial<Termios>;
}

/** Both ends of a pty. The caller must close them. */
export interface Pair {
  /** The master's descriptor. */
  master: number;
  /** The slave's descriptor. */
  slave: number;
  /** The slave's path. */
  name: string;
}

const { O_CLOEXEC, O_NOCTTY, O_RDWR, TCSANOW } = platform.constants;

/** How either end is opened: for no one else, and not as our own terminal. */
export const OPEN_FLAGS: number = O_RDWR | O_NOCTTY | O_CLOEXEC;

/** Gives a copy of the settings. Throws for any that a pty would not keep. */
export function validPairOptions(options: PairOptions): PairOptions {
  const { size, termios } = record("options", options);
  return {
    size: size === undefined ? size : decodeWinsize(encodeWinsize(size)),
    termios: termios === undefined ? termios : validPtyModes(termios),
  };
}

/** Gives the modes that `modes` sets. Throws for any that a pty would not keep. */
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

/** Applies the settings that are given to the terminal `fd`. */
export function configure(fd: number, { size, termios }: PairOptions): void {
  if (size) tcsetwinsize(fd, size);
  if (termios) tcsetattr(fd, TCSANOW, termios);
}

/** Opens a pair by the four POSIX calls. Both ends are closed on exec. */
export function openPair(options: PairOptions): Pair {
  const master = posix_openpt(OPEN_FLAGS);
  return closeOnFailure([master], () => {
    grantpt(master);
    unlockpt(master);
    const name = ptsname_r(master);
    const slave = open(name, OPEN_FLAGS);
    // macOS and FreeBSD forget settings made before the slave is first opened.
    closeOnFailure([slave], () => configure(slave, options));
    return { master, slave, name };
  });
}
