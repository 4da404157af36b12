import type { ModeName } from "../../explain/explanation.ts";
import type { EvidenceKind } from "./evidence.ts";
import type { Lab } from "./lab.ts";

/** A panel of the inspector that is shown where there is room. */
export type Panel = "slave" | "modes" | "processes" | "calls";

/** What the learner does: type at the pair, or press a key for an action. */
export type Step = (Typing | Action) & {
  /** What to wait for afterwards. On a timeout, the lesson reports a difference. */
  readonly until?: (lab: Lab) => unknown;
  /** The evidence to mark in this step, beside the experiment's. */
  readonly marks?: readonly EvidenceKind[];
  /** A signal for the diagram, where `until` shows it and the wire cannot. */
  readonly signal?: Deno.Signal;
};

/** Keys that go to the master, such as `"hi\r"` or `"\x03"`. */
export interface Typing {
  readonly type: string;
}

/** Something that no keystroke does by itself, such as a call. */
export interface Action {
  /** One letter. */
  readonly press: string;
  /** What it does, to follow "Press x to". */
  readonly to: string;
  readonly run?: (lab: Lab) => unknown;
}

/** What an experiment showed. */
export interface Observation {
  /** What happened, in the values that were read. */
  readonly saw: string;
  /** Whether that is what the answer and the explanation say. */
  readonly matches: boolean;
}

/** One question, which is answered on a pair of its own. */
export interface Experiment {
  /** Prepares the pair, which has nothing open at first. */
  readonly setup?: (lab: Lab) => unknown;
  /** What the system must have. Without it, the experiment is only explained. */
  readonly needs?: "Linux" | "glibc" | "tput";
  /** It is shown again with the result, so it should make sense alone. */
  readonly question: string;
  readonly choices: readonly string[];
  /** The choice that `why` explains, counted from 1. */
  readonly answer: number;
  readonly steps: readonly Step[];
  readonly observe: (lab: Lab) => Observation | Promise<Observation>;
  /** The evidence to mark, beside what was typed or written. By default, all. */
  readonly marks?: readonly EvidenceKind[];
  readonly why: string;
  /** Its point in one sentence, for the recap. By default, the question and answer. */
  readonly learned?: string;
  /** How macOS differs, with the right choice there if that is another. */
  readonly macos?: { readonly note: string; readonly answer?: number };
  /** The panel that it needs most, if that is not the lesson's first. */
  readonly panel?: Panel;
}

/** A lesson. In its prose, line breaks are spaces and an empty line ends a paragraph. */
export interface Lesson {
  /** The argument of `ptyscope learn`, and the key of stored progress. */
  readonly name: string;
  readonly title: string;
  readonly intro: string;
  /** The panels that go with it, the most useful first. */
  readonly panels: readonly Panel[];
  /** The modes that it is about. Routine remarks on other modes are left out. */
  readonly modes?: readonly ModeName[];
  /** Whether the introduction's diagram shows one pty inside another. */
  readonly nested?: boolean;
  readonly experiments: readonly Experiment[];
  /** A whole program that repeats it with the library. */
  readonly code: string;
  /** The same in C, with the same output. `cProgram` adds headers and helpers. */
  readonly c?: string;
  /** A line that shows the same in the learner's shell, and restores the modes. */
  readonly stty?: { readonly line: string; readonly effect: string };
}

/** Returns a step that runs a shell script, and waits for all of its output. */
export function runScript(press: string, script: string): Step {
  return {
    press,
    to: `run "${script}"`,
    run: (lab) => lab.run(["sh", "-c", script]),
    until: (lab) => lab.finished && lab.shownInStep(lab.step) !== "",
  };
}
