import { posix, type Termios } from "../../mod.ts";
import { keyName } from "./characters.ts";
import type { ModeName } from "./explanation.ts";

const IS_LINUX = Deno.build.os === "linux";
const IGNORED = IS_LINUX ? " (Linux ignores it)" : "";
const IGNORED_ON_PTY = IS_LINUX ? " (a Linux pty ignores it)" : "";

const GROUPS = {
  input: {
    ICRNL: "turn a typed CR, which Enter sends, into NL",
    INLCR: "turn a typed NL into CR",
    IGNCR: "drop a typed CR",
    IXON: "VSTOP and VSTART stop and restart output",
    IXANY: "any typed byte restarts stopped output",
    IXOFF: `send VSTOP when the input queue is nearly full${IGNORED_ON_PTY}`,
    IUTF8: "VERASE removes a whole UTF-8 character",
    ISTRIP: "clear the top bit of each typed byte",
    IUCLC: "turn typed capitals into lower case, with IEXTEN",
    IMAXBEL: `ring the bell when the input queue is full${IGNORED_ON_PTY}`,
    IGNBRK: "ignore a break on a serial line",
    BRKINT: "a break flushes the queues and sends SIGINT",
    IGNPAR: "ignore bytes with a parity error",
    PARMRK: "mark parity errors, and double each typed 0xff",
    INPCK: "check the parity of input",
  },
  output: {
    OPOST: "process output; the other output flags need it",
    ONLCR: "turn NL into CR NL on output",
    OCRNL: "turn CR into NL on output",
    ONOCR: "drop a CR written in the first column",
    ONLRET: "take NL to return the carriage as well",
    OLCUC: "turn lower case into capitals on output",
    TAB3: "expand tabs to spaces on output",
    OFILL: "delay with fill bytes rather than time",
    OFDEL: "the fill byte is DEL rather than NUL",
    ONOEOT: "drop ^D from output",
  },
  local: {
    ICANON: "collect input into lines, which can be edited before Enter",
    ECHO: "the kernel copies input back to the screen",
    ISIG: "VINTR, VQUIT and VSUSP become signals for the foreground group",
    IEXTEN: "enable VLNEXT, VWERASE, VREPRINT and VEOL2",
    ECHOE: "echo VERASE by rubbing the character out",
    ECHOK: "echo a newline after VKILL",
    ECHOKE: "echo VKILL by rubbing the line out",
    ECHOCTL: "echo control characters as ^X",
    ECHONL: "echo NL even while ECHO is off",
    ECHOPRT: "echo erased characters between \\ and /, as on paper",
    NOFLSH: "keep the queues when a key sends a signal",
    TOSTOP: "stop a background job that writes, with SIGTTOU",
    FLUSHO: `output is being discarded${IGNORED}`,
    PENDIN: `reprint pending input at the next read${IGNORED}`,
    EXTPROC: "leave line editing and echo to the master's side",
    XCASE: `mark capitals with a backslash${IGNORED}`,
    ALTWERASE: "VWERASE stops at punctuation",
    NOKERNINFO: "VSTATUS prints nothing",
  },
  control: {
    CS8: "characters have eight bits",
    CREAD: "enable the receiver",
    CSTOPB: "use two stop bits on a serial line",
    PARENB: "generate and check parity on a serial line",
    PARODD: "parity is odd",
    HUPCL: "hang the modem up at the last close",
    CLOCAL: "ignore the modem's control lines",
    CRTSCTS: "use hardware flow control on a serial line",
  },
  keys: {
    VINTR: "sends SIGINT, under ISIG",
    VQUIT: "sends SIGQUIT, under ISIG",
    VSUSP: "sends SIGTSTP, under ISIG",
    VDSUSP: "sends SIGTSTP when it is read, under ISIG and IEXTEN",
    VSTATUS: "sends SIGINFO, under ICANON, ISIG and IEXTEN",
    VEOF: "hands the line over without a newline, under ICANON",
    VERASE: "erases a character, under ICANON",
    VERASE2: "also erases a character, under ICANON",
    VWERASE: "erases a word, under ICANON and IEXTEN",
    VKILL: "erases the line, under ICANON",
    VREPRINT: "prints the line again, under ICANON and IEXTEN",
    VLNEXT: `makes the next byte ordinary, under ${
      IS_LINUX ? "ICANON and IEXTEN" : "IEXTEN"
    }`,
    VEOL: "also ends a line, under ICANON",
    VEOL2: "also ends a line, under ICANON and IEXTEN",
    VSTOP: "stops output, under IXON",
    VSTART: "restarts output, under IXON",
    VDISCARD: `toggles the discarding of output${IGNORED}`,
    VMIN: "without ICANON, how many bytes a read waits for",
    VTIME: "without ICANON, how long a read waits, in tenths of a second",
  },
} as const;

/** A one-line description of each mode. */
export const MEANINGS: Readonly<Record<ModeName, string>> = {
  ...GROUPS.local,
  ...GROUPS.input,
  ...GROUPS.output,
  ...GROUPS.control,
  ...GROUPS.keys,
};

/** Returns this system's modes by group, with the most important first in each. */
export function modeGroups(modes: Termios): [string, ModeName[]][] {
  return Object.entries(GROUPS).map(([title, group]) => [
    title,
    (Object.keys(group) as ModeName[]).filter((name) => name in modes),
  ]);
}

/** Returns this system's modes in the order of {@linkcode modeGroups}. */
export function modeNames(modes: Termios): ModeName[] {
  return modeGroups(modes).flatMap(([, names]) => names);
}

/** Returns the flags that are on, except the control flags of a serial line. */
export function flagsOn(modes: Termios): ModeName[] {
  return modeNames(modes)
    .filter((name) => modes[name] === true && !(name in GROUPS.control));
}

/** Returns the usual name for a set of modes, such as `cooked`. */
export function styleOf({ ICANON, ISIG, ECHO }: Termios): string {
  if (ICANON) return ECHO ? "cooked" : "password";
  return ISIG ? "cbreak" : "raw";
}

/** Describes the modes for a user at the keyboard, the most important clause first. */
export function describeModes(modes: Termios): string[] {
  const { ICANON, ECHO, ISIG, IXON, OPOST, ONLCR, VINTR, VSTOP } = modes;
  const isSet = (key: number): boolean => key !== posix._POSIX_VDISABLE;
  const staircase = OPOST && ONLCR ? [] : ["NL gets no CR"];
  if (modes.EXTPROC) return ["no editing, echo or signal keys", ...staircase];
  const reads = ICANON ? "whole lines" : "key by key";
  const interrupt = ISIG ? "interrupts" : "is only a byte";
  return [
    `${reads}, ${ECHO ? "echoed" : "no kernel echo"}`,
    isSet(VINTR) ? `${keyName(VINTR)} ${interrupt}` : "no key interrupts",
    ...staircase,
    ...IXON && isSet(VSTOP) ? [`${keyName(VSTOP)} stops output`] : [],
  ];
}
