// The control sequences that a program sends. Sources: ECMA-48, xterm's
// "Control Sequences", and console_codes(4).

import { KEYBOARD_REQUESTS } from "./keyboard.ts";
import {
  chosen,
  counted,
  fixed,
  labelled,
  meaning,
  placed,
  type Rule,
  type Words,
} from "./meaning.ts";
import { listOfModes, modeQuestion } from "./modes.ts";
import { style } from "./style.ts";

const IN_DISPLAY: Words = {
  0: "erase from the cursor to the end of the screen",
  1: "erase from the top of the screen to the cursor",
  2: "erase the whole screen",
  3: "erase the scrollback",
};

const IN_LINE: Words = {
  0: "erase to the end of the line",
  1: "erase from the start of the line to the cursor",
  2: "erase the whole line",
};

const CURSOR_SHAPES: Words = {
  0: "the default cursor",
  1: "a blinking block cursor",
  2: "a steady block cursor",
  3: "a blinking underline cursor",
  4: "a steady underline cursor",
  5: "a blinking bar cursor",
  6: "a steady bar cursor",
};

const WINDOW_COMMANDS: Words = {
  1: "restore the window",
  2: "minimize the window",
  5: "raise the window",
  6: "lower the window",
  7: "redraw the window",
};

const WINDOW_QUESTIONS: Words = {
  11: "whether the window is minimized",
  13: "for the window's position",
  14: "for the text area's size in pixels",
  15: "for the display's size in pixels",
  16: "for a cell's size in pixels",
  18: "for the text area's size in cells",
  19: "for the display's size in cells",
  20: "for the icon's name",
  21: "for the title",
};

/** The operations that take two numbers, and the names of those numbers. */
const WINDOW_CHANGES: Readonly<Record<number, readonly string[]>> = {
  3: ["move the window", "x", "y"],
  4: ["resize the window in pixels", "height", "width"],
  8: ["resize the window", "rows", "columns"],
};

const TITLES: Words = {
  0: "the title and the icon's name",
  1: "the icon's name",
  2: "the title",
};

/** Returns the rule for a query whose parameter selects the question and the topic. */
function question(name: string, topic: string, questions: Words): Rule {
  return (values) => {
    const number = Number(values[0] ?? 0);
    if (questions[number] === undefined) return undefined;
    const summary = `ask ${questions[number]}`;
    const parameters = labelled(values, summary);
    return meaning(name, summary, { parameters, asks: [`${topic}${number}`] });
  };
}

/** Returns the rule for a sequence that limits scrolling to a span of rows or of columns. */
function margins(name: string, noun: string): Rule {
  return (values) => {
    const [first, last] = [Number(values[0]) || 1, Number(values[1])];
    const span = first === 1 && !last
      ? `all ${noun}s`
      : `only ${noun}s ${first} to ${last || "the last"}`;
    const parameters = labelled(
      values,
      `the first ${noun}`,
      `the last ${noun}`,
    );
    return meaning(name, `let ${span} scroll`, { parameters });
  };
}

const windowOperation: Rule = (values) => {
  const [operation = 0, second = 0, third = 0] = values.map(Number);
  const say = (summary: string, ...meanings: string[]): ReturnType<Rule> =>
    meaning("XTWINOPS", summary, { parameters: labelled(values, ...meanings) });
  const titles = TITLES[second];
  if ((operation === 22 || operation === 23) && titles) {
    const verb = operation === 22 ? "save" : "restore";
    const meanings = [`${verb}, with a stack`, titles];
    if (values.length > 2) {
      meanings.push("the place in the stack; 0 is its top");
    }
    return say(`${verb} ${titles}`, ...meanings);
  }
  const change = WINDOW_CHANGES[operation];
  if (change) {
    const [verb, a, b] = change;
    return say(`${verb}: ${a} ${second}, ${b} ${third}`, ...change);
  }
  return chosen("XTWINOPS", WINDOW_COMMANDS)(values) ??
    question("XTWINOPS", "XTWINOPS ", WINDOW_QUESTIONS)(values);
};

/** The rule for each sequence, by its prefix, intermediates and final byte. */
export const CSI: Readonly<Record<string, Rule>> = {
  ...KEYBOARD_REQUESTS,
  m: style,
  "%m": fixed("vim's probe", "does nothing, unless the terminal shows its m"),

  A: counted("CUU", "cursor up #", "row"),
  B: counted("CUD", "cursor down #", "row"),
  C: counted("CUF", "cursor right #", "column"),
  D: counted("CUB", "cursor left #", "column"),
  E: counted("CNL", "cursor down #, to the first column", "row"),
  F: counted("CPL", "cursor up #, to the first column", "row"),
  I: counted("CHT", "cursor forward #", "tab stop"),
  Z: counted("CBT", "cursor back #", "tab stop"),
  a: counted("HPR", "cursor right #", "column"),
  e: counted("VPR", "cursor down #", "row"),
  H: placed("CUP", "cursor to", "row", "column"),
  f: placed("HVP", "cursor to", "row", "column"),
  G: placed("CHA", "cursor to", "column"),
  "`": placed("HPA", "cursor to", "column"),
  d: placed("VPA", "cursor to", "row"),
  u: fixed("SCORC", "restore the cursor"),
  s: (values) =>
    values.length > 0 ? margins("DECSLRM", "column")(values) : meaning(
      "SCOSC",
      "save the cursor; with left and right margins on, clear those",
    ),
  " q": chosen("DECSCUSR", CURSOR_SHAPES),
  "?c": (values) =>
    meaning("Linux console", "set the cursor's look", {
      parameters: labelled(
        values,
        "0 is the default, 1 none, 2 an underline, 6 a block",
      ),
    }),

  J: chosen("ED", IN_DISPLAY),
  K: chosen("EL", IN_LINE),
  "?J": chosen("DECSED", IN_DISPLAY),
  "?K": chosen("DECSEL", IN_LINE),
  X: counted("ECH", "erase #", "character"),
  "@": counted("ICH", "insert #", "blank"),
  P: counted("DCH", "delete #", "character"),
  L: counted("IL", "insert #", "line"),
  M: counted("DL", "delete #", "line"),
  S: counted("SU", "scroll up #", "line"),
  T: counted("SD", "scroll down #", "line"),
  b: counted("REP", "repeat the last character #", "time"),
  r: margins("DECSTBM", "row"),
  g: chosen("TBC", { 0: "clear this tab stop", 3: "clear every tab stop" }),
  t: windowOperation,
  "!p": fixed("DECSTR", "reset most modes, and keep the screen"),

  h: listOfModes("SM", "", "# on"),
  l: listOfModes("RM", "", "# off"),
  "?h": listOfModes("DECSET", "?", "# on"),
  "?l": listOfModes("DECRST", "?", "# off"),
  "?s": listOfModes("XTSAVE", "?", "save the state of #"),
  "?r": listOfModes("XTRESTORE", "?", "restore the state of #"),
  $p: modeQuestion(""),
  "?$p": modeQuestion("?"),

  c: fixed("DA", "ask what terminal this is", { asks: ["DA1"] }),
  ">c": fixed("DA2", "ask for the terminal's version", { asks: ["DA2"] }),
  "=c": fixed("DA3", "ask for the terminal's serial number", { asks: ["DA3"] }),
  ">q": fixed("XTVERSION", "ask for the terminal's name and version", {
    asks: ["XTVERSION"],
  }),
  n: question("DSR", "DSR ", {
    5: "whether the terminal is ready",
    6: "for the cursor's position",
  }),
  "?n": question("DECDSR", "DSR ?", {
    6: "for the cursor's position",
    996: "whether the colour scheme is dark or light",
  }),
};
