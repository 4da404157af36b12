// How keys are sent: xterm's encodings, and the kitty keyboard protocol.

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

const EVENTS = { press: "", repeat: ", repeated", release: ", released" };

function flagsOf(value = ""): string {
  return bitsOf(Number(value), FLAGS).join(", ") || "traditional keys";
}

/** The rules for a program's requests for an encoding, by sequence id. */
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

/** The rules for the terminal's answers to those requests. */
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

/** Explains a sequence from the terminal as a key, if it is one. */
export function explainKey(sequence: string): SequenceMeaning | undefined {
  const afterEscape = sequence.startsWith("\x1b") ? sequence.slice(1) : "";
  if (/^[0-~]$/.test(afterEscape)) {
    return meaning(
      "",
      `the alt-${afterEscape} key, or escape and then ${afterEscape}`,
    );
  }
  const press = parseKeyPress(sequence);
  if (press === undefined) return undefined;
  const { key, modifiers, event, encoding } = press;
  const held = (modifiers.join(" and ") || "no modifier") + EVENTS[event];
  const meanings = encoding === "modifyOtherKeys"
    ? ["a key with modifiers", held, `the ${key} key`]
    : [
      /[u~]$/.test(sequence) ? `the ${key} key` : "always 1",
      held,
      "the code points of its text",
    ];
  const values = /[\d:;]+/.exec(sequence)?.[0].split(";") ?? [];
  const name = [...modifiers, key].join("-");
  return meaning("", `the ${name} key${EVENTS[event]}`, {
    parameters: labelled(values, ...meanings.slice(0, values.length)),
  });
}
