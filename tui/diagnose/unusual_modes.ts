// One general rule for the modes that have no finding of their own.

import { posix, type Termios } from "../../mod.ts";
import { caret, isControl } from "../explain/characters.ts";
import { type Facts, usesControlCharacters } from "./facts.ts";
import {
  atPrompt,
  describeWrong,
  type FindingRule,
  joinWords,
  setModes,
} from "./finding.ts";
import { programOf } from "./programs.ts";

/** A mode, its ordinary value, and what goes wrong without that value. */
type Ordinary = readonly [
  name: keyof Termios,
  value: boolean | number,
  effect: string,
];

/** Modes that people often change on purpose, such as `IXON`, are left out. */
const ORDINARY: readonly Ordinary[] = [
  ["ISTRIP", false, "typed bytes lose their top bit"],
  ["IUCLC", false, "typed capitals become lower case"],
  ["OLCUC", false, "output is in capitals"],
  ["OCRNL", false, "a CR in the output starts a new line"],
  ["TOSTOP", false, "a background job stops when it prints"],
  ["EXTPROC", false, "the kernel neither echoes nor edits input"],
  ["ECHOPRT", false, "Backspace prints what it erases"],
];

/** Line editors other than bash's change these at their prompts. */
const CHANGED_BY_EDITORS: readonly Ordinary[] = [
  ["INLCR", false, "Ctrl-J does not end a line"],
  ["ECHOE", true, "Backspace leaves the character on the screen"],
  ["VEOF", 0x04, "Ctrl-D does not end input"],
  ["VSUSP", 0x1a, "Ctrl-Z does not suspend"],
  ["VQUIT", 0x1c, "Ctrl-\\ does not quit"],
  ["VKILL", 0x15, "Ctrl-U does not erase the line"],
];

/** The rule that compares the remaining modes with those of a new terminal. */
export const UNUSUAL_MODES: FindingRule = {
  id: "unusual-modes",
  complaint: "Keys or output behave oddly",
  lesson: "canonical",
  examine(facts) {
    if (!usesControlCharacters(facts)) return false;
    const unusual = visibleModes(facts).filter(([name, ordinary]) =>
      isUnusual(facts.termios[name], ordinary)
    );
    const wrong = Object.fromEntries(unusual);
    const effects = joinWords(unusual.map(([, , effect]) => effect));
    const settings = unusual.map(sttySetting).join(" ");
    return unusual.length > 0 && {
      evidence: `${describeWrong(facts, wrong)}. So ${effects}.`,
      cure: atPrompt(facts, `type \`stty ${settings}\``),
      // A program may have turned a key off on purpose, as an installer does.
      fix: facts.modeOwner === "program" ? undefined : setModes(facts, wrong),
    };
  },
};

function visibleModes({ modeOwner, prompt }: Facts): readonly Ordinary[] {
  return modeOwner === "editor" && programOf(prompt!) !== "bash"
    ? ORDINARY
    : [...ORDINARY, ...CHANGED_BY_EDITORS];
}

/** A different control key is assumed to be the user's choice. */
function isUnusual(
  value: boolean | number | undefined,
  ordinary: boolean | number,
): boolean {
  if (typeof value !== "number") return value === !ordinary;
  return value === posix._POSIX_VDISABLE || !isControl(value);
}

function sttySetting([name, value]: Ordinary): string {
  const word = name.toLowerCase();
  if (typeof value === "number") return `${word.slice(1)} '${caret(value)}'`;
  return value ? word : `-${word}`;
}
