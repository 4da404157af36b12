// The control sequences that a terminal sends, other than keys.

import { KEYBOARD_ANSWERS } from "./keyboard.ts";
import {
  bitsOf,
  fixed,
  labelled,
  meaning,
  type Rule,
  type Words,
} from "./meaning.ts";
import { modeAnswer } from "./modes.ts";

const CLASSES: Words = {
  1: "a VT100",
  6: "a VT102",
  61: "a VT100",
  62: "a VT220",
  63: "a VT320",
  64: "a VT420",
  65: "a VT510",
};

const FEATURES: Words = {
  1: "132 columns",
  2: "a printer",
  3: "ReGIS graphics",
  4: "sixel graphics",
  6: "selective erase",
  8: "user-defined keys",
  9: "national character sets",
  15: "technical characters",
  16: "a locator",
  17: "state reports",
  18: "windows",
  21: "horizontal scrolling",
  22: "colour",
  28: "rectangular editing",
  29: "a text locator",
  52: "the clipboard",
};

/** What each size report measures. Report N answers query N + 10. */
const SIZES: Readonly<Record<number, readonly [string, string]>> = {
  4: ["the text area", "pixels"],
  5: ["the display", "pixels"],
  6: ["a cell", "pixels"],
  8: ["the text area", "cells"],
  9: ["the display", "cells"],
  48: ["the resized text area", "cells"],
};

const BUTTONS = ["left", "middle", "right"];
const WHEEL = ["up", "down", "left", "right"];

function mouse(isRelease: boolean): Rule {
  return (values) => {
    if (values.length !== 3) return undefined;
    const [code = 0, column, row] = values.map(Number);
    const name = code & 128 ? "extra" : BUTTONS[code & 3];
    const verb = code & 32 ? "drag" : isRelease ? "release" : "press";
    const action = code & 64
      ? `wheel ${WHEEL[code & 3]}`
      : name
      ? `${name} ${verb}`
      : "motion";
    const held = bitsOf(code >> 2, ["shift", "alt", "ctrl"]);
    const event = [...held, action].join("-");
    return meaning("mouse", `${event} at row ${row}, column ${column}`, {
      parameters: labelled(values, event, "the column", "the row"),
    });
  };
}

function position(name: string, topic: string): Rule {
  return (values) => {
    const [row, column] = values.map(Number);
    if (column === undefined) return undefined;
    // xterm sends F3 with a modifier in the same way.
    const isAlsoKey = name === "CPR" && row === 1 && column > 1 && column <= 8;
    const summary = `the cursor is at row ${row}, column ${column}`;
    const otherwise = isAlsoKey ? "a modified f3 key" : undefined;
    const parameters = labelled(values, "the row", "the column");
    return meaning(name, summary, { parameters, answers: [topic], otherwise });
  };
}

/** The rule for each sequence, by its prefix, intermediates and final byte. */
export const REPORTS: Readonly<Record<string, Rule>> = {
  ...KEYBOARD_ANSWERS,
  "<M": mouse(false),
  "<m": mouse(true),
  M: fixed(
    "mouse",
    "a report: the next three bytes are button, column and row",
  ),
  I: fixed("focus", "the window gained the focus"),
  O: fixed("focus", "the window lost the focus"),
  "~": ([code]) =>
    code === "200" || code === "201"
      ? meaning(
        "bracketed paste",
        `a paste ${code === "200" ? "starts" : "ends"}`,
      )
      : undefined,
  R: position("CPR", "DSR 6"),
  "?R": position("DECXCPR", "DSR ?6"),
  n: fixed("DSR", "the terminal is ready", { answers: ["DSR 5"] }),
  "?n": (values) => {
    const scheme = { "997;1": "dark", "997;2": "light" }[values.join(";")];
    if (scheme === undefined) return undefined;
    return meaning("DECDSR", `the colour scheme is ${scheme}`, {
      parameters: labelled(values, "the colour scheme", scheme),
      answers: ["DSR ?996"],
    });
  },
  $y: modeAnswer(""),
  "?$y": modeAnswer("?"),
  "?c": (values) => {
    const [level = 0, ...codes] = values.map(Number);
    const kind = CLASSES[level] ?? `class ${level}`;
    // A VT100 lists its options in a different format.
    const features = codes.map((code) =>
      level < 60 ? "its options" : FEATURES[code] ?? `feature ${code}`
    );
    return meaning("DA", `the terminal acts as ${kind}`, {
      parameters: labelled(values, kind, ...features),
      answers: ["DA1"],
    });
  },
  ">c": (values) => {
    const [model = 0, version = 0] = values.map(Number);
    return meaning(
      "DA2",
      `the terminal is model ${model}, version ${version}`,
      {
        parameters: labelled(values, "the model", "its version", "its options"),
        answers: ["DA2"],
      },
    );
  },
  t: (values) => {
    const [code = 0, height, width] = values.map(Number);
    const [what, unit] = SIZES[code] ?? [];
    if (what === undefined || width === undefined) return undefined;
    const meanings = [`${what} in ${unit}`, "the height", "the width"];
    if (code === 48) {
      meanings.push("the height in pixels", "the width in pixels");
    }
    return meaning("XTWINOPS", `${what} is ${width}x${height} ${unit}`, {
      parameters: labelled(values, ...meanings),
      answers: code === 48 ? [] : [`XTWINOPS ${code + 10}`],
    });
  },
};
