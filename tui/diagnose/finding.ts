// What a check is, and the pieces that checks share.

import { posix, type Termios, type WindowSize } from "../../mod.ts";
import { listModes, modeValue } from "../explain/characters.ts";
import { dimensions, mention } from "./summary.ts";
import type { Process } from "./programs.ts";
import type { Facts } from "./facts.ts";

/** A change that `--fix` can make. */
export interface Fix {
  /** What it will do, such as `restart output`. */
  action: string;
  /** The same once it is done, as a sentence. */
  done: string;
  /** Makes the change through a descriptor of the slave. */
  apply(fd: number): void;
  /** Why it may not last, so that the cure is still needed. */
  caveat?: string;
  /** The cure that is left if it does not help. */
  otherwise?: string;
}

/** What a check has seen. */
export interface Diagnosis {
  evidence: string;
  cure: string;
  fix?: Fix;
  /** It counts only if this, too, stays the same while it is watched. */
  progress?: number;
}

/** One thing that can be wrong. */
export interface FindingRule {
  /** Its name in `--json`. */
  id: string;
  /** What the user would say. */
  complaint: string;
  /** The lesson that explains it. */
  lesson: string;
  /** How long it has to last to count, if longer than a passing state does. */
  lastsMs?: number;
  examine(facts: Facts): Diagnosis | false;
}

/** Something that is wrong. */
export type Finding =
  & Pick<FindingRule, "id" | "complaint" | "lesson">
  & Diagnosis;

/** Those of the `usual` modes that the terminal lacks, or false if none. */
export function differences(
  { termios }: Facts,
  usual: Partial<Termios>,
): Partial<Termios> | false {
  const entries = Object.entries(usual)
    .filter(([name, value]) => termios[name as keyof Termios] !== value);
  return entries.length > 0 && Object.fromEntries(entries);
}

/** How the modes named in `wrong` are, as in `ECHO is off under cat (851)`. */
export function found(facts: Facts, wrong: Partial<Termios>): string {
  const { termios, prompt, self, job } = facts;
  const modes = (Object.keys(wrong) as (keyof Termios)[])
    .map((name) => `${name} is ${modeValue(name, termios)}`).join(" and ");
  if (prompt) return `${modes} at the prompt of ${mention(prompt)}`;
  return self ? modes : `${modes} under ${list(job)}`;
}

/** A cure whose `steps` only a shell understands, and not a job in its way. */
export function atPrompt({ prompt, self }: Facts, steps: string): string {
  if (self) return `At the prompt, ${steps}.`;
  return prompt
    ? `At that terminal's prompt, ${steps}.`
    : `Get back to that terminal's prompt, and ${steps}.`;
}

/** The fix that sets `modes`. */
export function setModes(
  { prompt, modeOwner }: Facts,
  modes: Partial<Termios>,
): Fix {
  return {
    action: `set ${listModes(modes)}`,
    done: `Set ${listModes(modes)}.`,
    apply: (fd) => posix.tcsetattr(fd, posix.TCSANOW, modes),
    caveat: modeOwner === "editor"
      ? `${mention(prompt!)} has saved the old modes, and may put them back ` +
        "at its next command."
      : undefined,
  };
}

/** The cure and the fix that give the terminal `size`. */
export function resizing(size: WindowSize): Pick<Diagnosis, "cure" | "fix"> {
  return {
    cure: `Type \`stty cols ${size.columns} rows ${size.rows}\`.`,
    fix: {
      action: `set the size to ${dimensions(size)}`,
      done: `Set the size to ${dimensions(size)}.`,
      apply: (fd) => posix.tcsetwinsize(fd, size),
    },
  };
}

/** The first few of `processes`, in words. */
export function list(processes: readonly Process[]): string {
  const more = processes.length > 4 ? [`${processes.length - 3} more`] : [];
  const names = processes.slice(0, more.length > 0 ? 3 : 4).map(mention);
  return new Intl.ListFormat("en-GB").format([...names, ...more]);
}
