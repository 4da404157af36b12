import type { Termios } from "../ffi/structs/termios_types.ts";

/**
 * Terminal modes that pass bytes unchanged in both directions, as cfmakeraw(3) sets
 * them: no echo, line editing, signals, flow control or newline translation.
 *
 * @example Capture output with "\n" line ends instead of "\r\n"
 * ```ts
 * import { RAW, spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("echo", { args: ["hi"], termios: RAW });
 * console.log((await child.output()).output); // The bytes of "hi\n"
 * ```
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

/**
 * The usual terminal modes: input is echoed and edited a line at a time, and Ctrl-C
 * sends SIGINT.
 */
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

/** Like {@linkcode COOKED}, but each key can be read at once and is not echoed. */
export const CBREAK: Readonly<Partial<Termios>> = Object.freeze({
  ...COOKED,
  ECHO: false,
  ICANON: false,
});
