// How keys are sent: xterm's encodings, and the kitty keyboard protocol.

import { printable } from "../../../internal/printable.ts";
import { parseKeyPress } from "../../../internal/keys_encoded.ts";
import {
  bitsOf,
  fixed,
  labelled,
  meaning,
  plural,
  type Rule,
  type SequenceMeaning,
  type Words,
} from "./meaning.ts";

const KITTY = "kitty keyboard";
const FLAGS = [
  "unambiguous keys",
  "repeats and releases",
  "shifted and base keys",
  "every key as a sequence",
  "each key's text",
];
const FLAG_CHANGES: Words = { 1: "set", 2: "add", 3: "remove" };

const KEY_GROUPS: Words = {
  0: "the keypad and function keys",
  1: "cursor keys",
  2: "function keys",
  3: "keypad keys",
  4: "ordinary keys",
};
const OTHER_KEY_LEVELS: Words = {
  0: "in the traditional way",
  1: "as sequences, except the well-known ones",
  2: "as sequences",
};

const MODIFIERS = "shift alt ctrl super hyper meta".split(" ");
const EVENTS: Words = { 2: ", repeated", 3: ", released" };
const CONTROLS: Words = {
  8: "backspace",
  9: "tab",
  13: "enter",
  27: "escape",
  32: "space",
  127: "backspace",
};

/** kitty numbers the keys that have no character in runs, from these codes. */
const RUNS: readonly (readonly [first: number, names: string[]])[] = [
  [57358, "capslock scrolllock numlock printscreen pause menu".split(" ")],
  [57376, Array.from({ length: 23 }, (_, i) => `f${13 + i}`)],
  [57399, [..."0123456789./*-+", "enter", "="].map((key) => `keypad ${key}`)],
  [
    57441,
    ["left", "right"].flatMap((side) =>
      "shift ctrl alt super hyper meta".split(" ").map((key) =>
        `${side} ${key}`
      )
    ),
  ],
];

function flagsOf(value = ""): string {
  return bitsOf(Number(value), FLAGS).join(", ") || "traditional keys";
}

/** What a program sends to choose an encoding. The keys are those of `csi.ts`. */
export const KEYBOARD_REQUESTS: Readonly<Record<string, Rule>> = {
  "?u": fixed(KITTY, "ask which features are on", { asks: [KITTY] }),
  ">u": (values) =>
    meaning(KITTY, `push ${flagsOf(values[0])}`, {
      parameters: labelled(values, `until it is popped: ${flagsOf(values[0])}`),
    }),
  "<u": (values) =>
    meaning(KITTY, `pop ${plural(Number(values[0]) || 1, "setting")}`, {
      parameters: labelled(values, "how many pushes to undo; 1 by default"),
    }),
  "=u": (values) => {
    const flags = flagsOf(values[0]);
    const verb = FLAG_CHANGES[Number(values[1]) || 1];
    if (verb === undefined) return undefined;
    const parameters = labelled(values, flags, `${verb} these`);
    return meaning(KITTY, `${verb} ${flags}`, { parameters });
  },
  ">m": (values) => {
    const [group, level] = values;
    const keys = group ? KEY_GROUPS[Number(group)] : "all keys";
    if (keys === undefined) return undefined;
    const how = !level
      ? "in the terminal's default way"
      : Number(group) === 4 && OTHER_KEY_LEVELS[Number(level)] ||
        `in style ${Number(level)}`;
    return meaning("XTMODKEYS", `send ${keys} with modifiers ${how}`, {
      parameters: labelled(values, keys, how),
    });
  },
  "?m": (values) => {
    const group = Number(values[0] ?? 0);
    const keys = KEY_GROUPS[group];
    if (keys === undefined) return undefined;
    return meaning("XTQMODKEYS", `ask how ${keys} with modifiers are sent`, {
      parameters: labelled(values, keys),
      asks: [`XTQMODKEYS ${group}`],
    });
  },
};

/** The terminal's answers to those. */
export const KEYBOARD_ANSWERS: Readonly<Record<string, Rule>> = {
  "?u": (values) =>
    meaning(KITTY, `now sending ${flagsOf(values[0])}`, {
      parameters: labelled(values, flagsOf(values[0])),
      answers: [KITTY],
    }),
  ">m": (values) => {
    const set = KEYBOARD_REQUESTS[">m"]!(values);
    return set && {
      ...set,
      summary: set.summary.replace("send", "now sending"),
      answers: [`XTQMODKEYS ${Number(values[0] ?? 0)}`],
    };
  },
};

/** The key that a CSI or SS3 sequence ending in `final` stands for. */
export function explainKey(
  final: string,
  values: readonly string[],
): SequenceMeaning | undefined {
  // xterm's modifyOtherKeys puts the character last.
  const isOther = final === "~" && values[0] === "27";
  const code = parseInt(values[isOther ? 2 : 0] ?? "");
  const base = final === "u" || isOther
    ? nameOfCode(code)
    : nameOfFunctionKey(final, code);
  if (base === undefined) return undefined;
  const [bits, event = 1] = (values[1] ?? "").split(":").map(Number);
  const held = bitsOf((bits || 1) - 1, MODIFIERS);
  const what = EVENTS[event] ?? "";
  const modifiers = (held.join(" and ") || "no modifier") + what;
  const meanings = isOther
    ? ["a key with modifiers", modifiers, `the ${base} key`]
    : [
      /[u~]/.test(final) ? `the ${base} key` : "always 1",
      modifiers,
      "the code points of its text",
    ];
  return meaning("", `the ${[...held, base].join("-")} key${what}`, {
    parameters: labelled(values, ...meanings.slice(0, values.length)),
  });
}

function nameOfFunctionKey(final: string, code: number): string | undefined {
  if (final !== "~" && code > 1) return undefined;
  const press = parseKeyPress(
    final === "~"
      ? `\x1b[${code}~`
      : `\x1b${/[P-S]/.test(final) ? "O" : "["}${final}`,
  );
  return press && [...press.modifiers, press.key].join("-");
}

function nameOfCode(code: number): string | undefined {
  const named = CONTROLS[code] ??
    RUNS.map(([first, names]) => names[code - first]).find(Boolean);
  const isPrivate = code >= 0xe000 && code <= 0xf8ff;
  if (named || isPrivate || !(code > 32 && code <= 0x10ffff)) return named;
  return printable(String.fromCodePoint(code).toWellFormed());
}
