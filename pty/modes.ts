import type { Termios } from "../ffi/structs/termios_types.ts";

/**
 * The modes in which bytes cross unchanged in both directions, as cfmakeraw(3)
 * sets them: no echo, line editing, signals, flow control or translation.
 */
export const RAW: Readonly<Partial<Termios>> = Object.freeze({
  IGNBRK: false,
  BRKINT: false,
  PARMRK: false,
  ISTRIP: false,
  INLCR: false,
  IGNCR: false,
  ICRNL: false,
  IXON: false,
  OPOST: false,
  ECHO: false,
  ECHONL: false,
  ICANON: false,
  ISIG: false,
  IEXTEN: false,
  VMIN: 1,
  VTIME: 0,
});

/** The modes of a new terminal: lines are echoed and edited, and Ctrl-C signals. */
export const COOKED: Readonly<Partial<Termios>> = Object.freeze({
  ...RAW,
  ICRNL: true,
  IXON: true,
  OPOST: true,
  ONLCR: true,
  ECHO: true,
  ECHOE: true,
  ECHOK: true,
  ECHOCTL: true,
  ECHOKE: true,
  ICANON: true,
  ISIG: true,
  IEXTEN: true,
});

/** As {@linkcode COOKED}, but each key arrives at once and is not echoed. */
export const CBREAK: Readonly<Partial<Termios>> = Object.freeze({
  ...COOKED,
  ECHO: false,
  ICANON: false,
});
