// Device control strings (DCS) and application program commands (APC).

import type { Sequence } from "../../../internal/ansi.ts";
import { labelled, meaning, type SequenceMeaning, shown } from "./meaning.ts";

/**
 * Each pattern is matched against the text after ESC, which starts with P for a
 * DCS and _ for an APC. The first match's groups are passed to its rule.
 */
type Rules = readonly (readonly [
  RegExp,
  (...groups: string[]) => SequenceMeaning,
])[];

const SETTINGS = new Map([
  ["m", "the text's style"],
  ["r", "the scrolling region"],
  ["s", "the left and right margins"],
  [" q", "the cursor's shape"],
  ['"p', "the conformance level"],
  ['"q', "the protection of characters"],
]);

/** The capabilities that vim and fish ask for, by their termcap or terminfo name. */
const CAPABILITIES = new Map([
  ["Co", "the number of colours"],
  ["RGB", "the bits for each colour"],
  ["TN", "the terminal's name"],
  ["query-os-name", "the terminal's operating system"],
  ["indn", "the sequence that scrolls up"],
  ["ku", "what up sends"],
  ["kd", "what down sends"],
  ["kl", "what left sends"],
  ["kr", "what right sends"],
  ["k1", "what f1 sends"],
  ["#2", "what shift-home sends"],
  ["#4", "what shift-left sends"],
  ["%i", "what shift-right sends"],
  ["*7", "what shift-end sends"],
]);

const REQUESTS: Rules = [
  [/^P\$q(.*)/s, (code) => {
    const setting = SETTINGS.get(code) ?? `the setting "${shown(code)}"`;
    return meaning("DECRQSS", `ask for ${setting}`, {
      parameters: labelled(
        [code],
        `the end of the sequence that sets ${setting}`,
      ),
      asks: ["DECRQSS"],
    });
  }],
  [/^P\+q([\da-f;]+)$/i, (list) => {
    const codes = list.split(";");
    const names = codes.map(fromHex);
    const wanted = names.map((name) =>
      `${CAPABILITIES.get(name) ?? "a capability"} (${name})`
    );
    return meaning("XTGETTCAP", `ask for ${wanted.join(", ")}`, {
      parameters: labelled(codes, ...names.map((name) => `${name}, in hex`)),
      asks: names.map((name) => `XTGETTCAP ${name}`),
    });
  }],
  [
    /^P=([12])s$/,
    (step) =>
      meaning(
        "synchronized update",
        step === "1" ? "hold drawing" : "draw now",
      ),
  ],
  [
    /^Pzz$/,
    () =>
      meaning("vim's probe", "does nothing, unless the terminal shows its zz"),
  ],
  [
    /^Ptmux;/,
    () =>
      meaning("tmux passthrough", "hand what follows to the terminal outside"),
  ],
  [/^P[\d;]*q/, () => meaning("sixel", "draw an image")],
  [/^_G([^;]*)/, (keys) => {
    const isQuestion = keys.split(",").includes("a=q");
    const summary = isQuestion
      ? "ask whether images can be drawn"
      : "send, place or delete an image";
    return meaning("kitty graphics", summary, {
      parameters: labelled([keys], "keys and values; a is the action"),
      asks: isQuestion ? ["kitty graphics"] : [],
    });
  }],
];

const ANSWERS: Rules = [
  [
    /^P>\|(.*)/s,
    (name) =>
      meaning("XTVERSION", `the terminal is ${shown(name)}`, {
        parameters: labelled([name], "its name and version"),
        answers: ["XTVERSION"],
      }),
  ],
  [
    /^P!\|(.*)/s,
    (number) =>
      meaning("DA3", `the terminal's serial number is ${shown(number)}`, {
        answers: ["DA3"],
      }),
  ],
  [/^P[01]\$r(.*)/s, (value) =>
    meaning(
      "DECRPSS",
      value ? `it is as \\e[${shown(value)} sets it` : "no such setting",
      { answers: ["DECRQSS"] },
    )],
  [/^P([01])\+r([\da-f;=]*)$/i, (found, list) => {
    const entries = list.split(";");
    const pairs = entries.map((entry) => entry.split("=").map(fromHex));
    const phrases = pairs.map(([name, value = "there"]) =>
      `${name || "that"} is ${found === "1" ? value : "unknown"}`
    );
    return meaning("XTGETTCAP", phrases.join(", "), {
      parameters: labelled(entries, ...phrases),
      answers: pairs.map(([name]) => `XTGETTCAP ${name}`),
    });
  }],
  [
    /^_G[^;]*;(.*)/s,
    (message) =>
      meaning("kitty graphics", `the terminal says ${shown(message)}`, {
        answers: ["kitty graphics"],
      }),
  ],
];

/** Explains a DCS or APC sequence. */
export function explainString(
  { raw }: Sequence,
  isAnswer: boolean,
): SequenceMeaning | undefined {
  // deno-lint-ignore no-control-regex
  const body = raw.slice(1).replace(/(\x07|\x1b\\?)$/, "");
  for (const [pattern, rule] of isAnswer ? ANSWERS : REQUESTS) {
    const match = pattern.exec(body);
    if (match) return rule(...match.slice(1));
  }
  return undefined;
}

function fromHex(hex: string): string {
  return shown(hex.replace(/../g, (h) => String.fromCharCode(parseInt(h, 16))));
}
