import type { Lab } from "./lab.ts";

/** A panel of the inspector that can go beside the terminal. */
export type Panel = "slave" | "modes" | "processes" | "calls";

/** What the learner does: type at the pair, or press a key for an action. */
export type Step = (Typing | Action) & {
  /** What to wait for afterwards. If it never comes, the lesson says so. */
  readonly until?: (lab: Lab) => unknown;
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
  readonly question: string;
  readonly choices: readonly string[];
  /** The choice that `why` explains, counted from 1. */
  readonly answer: number;
  readonly steps: readonly Step[];
  readonly observe: (lab: Lab) => Observation | Promise<Observation>;
  readonly why: string;
  /** The panel that it needs most, if that is not the lesson's first. */
  readonly panel?: Panel;
}

/** A lesson. In its prose, line breaks are spaces and an empty line ends a paragraph. */
export interface Lesson {
  /** What `ptyscope learn` calls it. */
  readonly name: string;
  readonly title: string;
  readonly intro: string;
  /** The panels beside the terminal. A narrow screen shows the first only. */
  readonly panels: readonly Panel[];
  readonly experiments: readonly Experiment[];
  /** A whole program that repeats it with the library. */
  readonly code: string;
}
