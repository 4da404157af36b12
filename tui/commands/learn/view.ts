import type { Lesson } from "./lesson.ts";
import type { Progress } from "./progress.ts";
import type { Trial } from "./trial.ts";

/** The learner's place in an experiment. */
export interface ExperimentPage {
  readonly kind: "experiment";
  readonly lesson: Lesson;
  /** Counted from 1. */
  readonly number: number;
  readonly trial: Trial;
  phase: "predict" | "do" | "result" | "explore";
  /** The choice that is selected or was made, counted from 1. */
  choice: number;
  /** The one step whose route the result shows, counted from 1, or 0 for all. */
  step: number;
  /** Whether its pair is being disposed of, and so cannot be drawn. */
  closing: boolean;
}

/** The learner's first prediction for an experiment. */
export interface Prediction {
  /** The choice that was made, counted from 1. */
  readonly choice: number;
  /** The right choice on this system. */
  readonly answer: number;
  /** It is neither right nor wrong if the experiment differed or was skipped. */
  readonly verdict: "right" | "wrong" | "differed" | "skipped";
}

/** A lesson's closing program. */
export interface CodePage {
  readonly kind: "code";
  readonly lesson: Lesson;
  readonly language: "ts" | "c";
}

/** The end of a lesson. */
export interface RecapPage {
  readonly kind: "recap";
  readonly lesson: Lesson;
  /** One for each experiment. */
  readonly predictions: readonly Prediction[];
  /** Why progress was not saved, if it was not. */
  readonly unsaved: string | undefined;
}

/** Returns whether keys go to the pty. */
export function isTyping(page: Page): boolean {
  return page.kind === "experiment" && ["do", "explore"].includes(page.phase);
}

/** Returns the steps to light: the latest, or on a result the selected ones. */
export function litSteps({ trial, phase, step }: ExperimentPage): number[] {
  if (phase === "explore") return [trial.lab.step];
  if (phase !== "result") return [trial.stepsTaken];
  if (step > 0) return [step];
  return Array.from({ length: trial.stepsTaken }, (_, index) => index + 1);
}

/** Compares the prediction on `page` with what happened. */
export function verdictOf(
  { trial, choice }: ExperimentPage,
): Prediction["verdict"] {
  const { matches, skipped } = trial.observation!;
  if (skipped) return "skipped";
  if (!matches) return "differed";
  return choice === trial.answer ? "right" : "wrong";
}

/** What is on the screen. */
export type Page =
  | ExperimentPage
  | { readonly kind: "intro"; readonly lesson: Lesson }
  | CodePage
  | RecapPage
  | {
    readonly kind: "menu";
    readonly lessons: readonly Lesson[];
    readonly progress: Progress;
    selected: number;
  };

/** The page, and the state that is reset when the page changes. */
export interface View {
  page: Page;
  /** How many lines of text are scrolled off the top.  */
  scroll: number;
  /** A message about the last key, if that key had no effect. */
  notice: string;
}
