// The types of findings and rules, and the wording and fixes that rules share.

import { posix, type Termios } from "../../mod.ts";
import { listModes, modeValue } from "../explain/characters.ts";
import type { Facts } from "./facts.ts";
import type { Process } from "./programs.ts";
import { mention } from "./summary.ts";

/** A change that `--fix` can make. */
export interface Fix {
  /** What it will do, such as `restart output`. */
  action: string;
  /** What it has done, as a sentence. */
  done: string;
  /**
   * Makes the change, given a file descriptor of the slave. It is absent for the
   * emulator's modes, which `--fix` resets whether or not they were found.
   */
  apply?(fd: number): void;
  /** Why the change may not last, so that the cure is still needed. */
  caveat?: string;
  /** The cure to show if the change does not help. */
  otherwise?: string;
}

/** What a rule has seen. */
export interface Diagnosis {
  evidence: string;
  cure: string;
  fix?: Fix;
  /** A counter. While it keeps changing, the diagnosis is not confirmed. */
  progress?: number;
}

/** The test for one thing that can be wrong with a terminal. */
export interface FindingRule {
  /** The finding's name in `--json`. */
  id: string;
  /** What the user would say. */
  complaint: string;
  /** The name of the lesson that explains it. */
  lesson: string;
  /** How long the state must last to be reported, if longer than the default. */
  lastsMs?: number;
  examine(facts: Facts): Diagnosis | false;
}

/** Something that is wrong with a terminal. */
export type Finding =
  & Pick<FindingRule, "id" | "complaint" | "lesson">
  & Diagnosis;

/** Returns the entries of `usual` that the terminal's modes differ from, or false. */
export function differences(
  { termios }: Facts,
  usual: Partial<Termios>,
): Partial<Termios> | false {
  const entries = Object.entries(usual)
    .filter(([name, value]) => termios[name as keyof Termios] !== value);
  return entries.length > 0 && Object.fromEntries(entries);
}

/** Describes the modes named in `wrong`, as in `ECHO is off under cat (851)`. */
export function describeWrong(facts: Facts, wrong: Partial<Termios>): string {
  const { termios, prompt, self, job } = facts;
  const modes = joinWords(
    (Object.keys(wrong) as (keyof Termios)[])
      .map((name) => `${name} is ${modeValue(name, termios)}`),
  );
  if (prompt) return `${modes} at the prompt of ${mention(prompt)}`;
  return self ? modes : `${modes} under ${listProcesses(job)}`;
}

/** Words a cure whose `steps` must be typed at a shell, and not into a job. */
export function atPrompt({ prompt, self }: Facts, steps: string): string {
  if (self) return `At the prompt, ${steps}.`;
  return prompt
    ? `At that terminal's prompt, ${steps}.`
    : `Get back to that terminal's prompt, and ${steps}.`;
}

/** Returns the fix that sets `modes`. */
export function setModes(
  { prompt, modeOwner }: Facts,
  modes: Partial<Termios>,
): Fix {
  return {
    action: `set ${listModes(modes)}`,
    done: `Set ${listModes(modes)}.`,
    apply: (fd) => posix.tcsetattr(fd, posix.TCSANOW, modes),
    caveat: modeOwner === "editor"
      ? `${mention(prompt!)} has saved the old modes, and may restore them ` +
        "at its next command."
      : undefined,
  };
}

/** Names the first few of `processes`, as in `cat (851) and sed (852)`. */
export function listProcesses(processes: readonly Process[]): string {
  const more = processes.length > 4 ? [`${processes.length - 3} more`] : [];
  const names = processes.slice(0, more.length > 0 ? 3 : 4).map(mention);
  return joinWords([...names, ...more]);
}

/** Joins `words` as in `a, b and c`. */
export function joinWords(words: readonly string[]): string {
  // Intl.ListFormat would block for tens of milliseconds while it loads ICU.
  if (words.length < 2) return words.join("");
  return `${words.slice(0, -1).join(", ")} and ${words.at(-1)}`;
}
