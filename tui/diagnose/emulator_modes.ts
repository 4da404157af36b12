// The modes of an emulator that the doctor knows how to query and reset.

import type { Sequence } from "../../internal/ansi.ts";

/** A mode of the emulator that a program can leave behind when it is killed. */
export interface EmulatorMode {
  name: string;
  affects: "input" | "screen";
  /** What is wrong while the mode is left behind. */
  symptom: string;
  query: string;
  /** Returns whether `answer` says that it is left behind, or null if it does not say. */
  read(answer: Sequence): boolean | null;
  reset: string;
}

/** Returns the parts for modes that DECRQM reports, such as `"?1049"`. */
function decModes(
  modes: string[],
  ordinary: "on" | "off" = "off",
): Pick<EmulatorMode, "query" | "read" | "reset"> {
  const [wrongState, final] = ordinary === "on" ? [2, "h"] : [1, "l"];
  return {
    query: modes.map((mode) => `\x1b[${mode}$p`).join(""),
    read: ({ id, params: [number, state] }) =>
      id.endsWith("$y") && modes.includes(id.slice(0, -2) + number)
        ? state === wrongState
        : null,
    reset: modes.map((mode) => `\x1b[${mode}${final}`).join(""),
  };
}

export const ALTERNATE_SCREEN: EmulatorMode = {
  name: "the alternate screen",
  affects: "screen",
  symptom: "the alternate screen is on, which has no scrollback",
  ...decModes(["?47", "?1047", "?1049"]),
  // On the main screen, leaving alone would jump to an old saved cursor.
  reset: "\x1b[?1049h\x1b[?1049l",
};

export const KITTY_KEYS: EmulatorMode = {
  name: "kitty's key encoding",
  affects: "input",
  symptom: "kitty's key encoding is on, so keys such as Ctrl-C type sequences",
  query: "\x1b[?u",
  read: ({ id, params: [flags] }) => id === "?u" ? flags !== 0 : null,
  // A terminal without the protocol may take these for "restore the cursor".
  reset: "\x1b7\x1b[<99u\x1b[=0u\x1b8",
};

export const ORIGIN: EmulatorMode = {
  name: "origin mode",
  affects: "screen",
  symptom: "origin mode is on, which keeps the cursor in the scroll region",
  ...decModes(["?6"]),
};

export const MODES: readonly EmulatorMode[] = [
  {
    name: "mouse reports",
    affects: "input",
    symptom: "mouse reports are on, so the mouse types sequences",
    ...decModes(["?9", "?1000", "?1002", "?1003"]),
  },
  {
    name: "focus reports",
    affects: "input",
    symptom: "focus reports are on, so switching windows types ^[[I and ^[[O",
    ...decModes(["?1004"]),
  },
  {
    name: "bracketed paste",
    affects: "input",
    symptom: "bracketed paste is on, so a paste starts with ^[[200~",
    ...decModes(["?2004"]),
  },
  KITTY_KEYS,
  {
    name: "xterm's key encoding",
    affects: "input",
    symptom: "modifyOtherKeys is on, so keys such as Ctrl-C type sequences",
    query: "\x1b[?4m",
    read: ({ id, params: [group, level = 0] }) =>
      id === ">m" && group === 4 ? level >= 2 : null,
    reset: "\x1b[>4m",
  },
  ALTERNATE_SCREEN,
  {
    name: "a hidden cursor",
    affects: "screen",
    symptom: "the cursor is hidden",
    ...decModes(["?25"], "on"),
  },
  {
    name: "line wrapping",
    affects: "screen",
    symptom: "wrapping is off, so long lines are cut",
    ...decModes(["?7"], "on"),
  },
  {
    name: "insert mode",
    affects: "screen",
    symptom: "insert mode is on, so text pushes other text aside",
    ...decModes(["4"]),
  },
  ORIGIN,
];

/** These are reset too, but are not queried or are not faults by themselves. */
export const OTHER_RESETS = [
  decModes(["?1005", "?1006", "?1015", "?1016"]).reset, // mouse encodings
  decModes(["?2031", "?2048"]).reset, // colour scheme and size reports
  decModes(["?1"]).reset + "\x1b>", // application cursor keys and keypad
  decModes(["?69", "?2026", "20"]).reset, // side margins, held drawing, NL as CR NL
  "\x1b[m", // the text's style
].join("");
