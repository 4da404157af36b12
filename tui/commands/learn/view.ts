import type { Lesson } from "./lesson.ts";
import type { Progress } from "./progress.ts";
import type { Trial } from "./trial.ts";

/** An experiment, as far as the learner has come with it. */
export interface ExperimentPage {
  readonly kind: "experiment";
  readonly lesson: Lesson;
  /** Counted from 1. */
  readonly number: number;
  readonly trial: Trial;
  phase: "predict" | "do" | "result" | "explore";
  /** The choice that is marked or was made, counted from 1. */
  choice: number;
  /** The one step whose route the result shows, counted from 1, or 0 for all. */
  step: number;
  /** Whether its pair is being disposed of, and so cannot be drawn. */
  closing: boolean;
}

/** How the learner's first go at an experiment went. */
export interface Attempt {
  /** The choice that was made, counted from 1. */
  readonly choice: number;
  /** The right one on this system. */
  readonly answer: number;
  /** With no observation to go by, a prediction is neither right nor wrong. */
  readonly verdict: "right" | "wrong" | "differed" | "skipped";
}

/** The end of a lesson. */
export interface RecapPage {
  readonly kind: "recap";
  readonly lesson: Lesson;
  /** One for each experiment. */
  readonly attempts: readonly Attempt[];
  /** Why progress was not saved, if it was not. */
  readonly unsaved: string | undefined;
}

/** Whether keys go to the pty. */
export function isTyping(page: Page): boolean {
  return page.kind === "experiment" && ["do", "explore"].includes(page.phase);
}

/** The steps that are lit: the latest, or on a result those that were chosen. */
export function litSteps({ trial, phase, step }: ExperimentPage): number[] {
  if (phase === "explore") return [trial.lab.step];
  if (phase !== "result") return [trial.stepsTaken];
  if (step > 0) return [step];
  return Array.from({ length: trial.stepsTaken }, (_, index) => index + 1);
}

/** How the prediction on `page` stands to what happened. */
export function verdictOf(
  { trial, choice }: ExperimentPage,
): Attempt["verdict"] {
  const { matches, skipped } = trial.observation!;
  if (skipped) return "skipped";
  if (!matches) return "differed";
  return choice === trial.answer ? "right" : "wrong";
}

/** What is on the screen. */
export type Page =
  | ExperimentPage
  | { readonly kind: "intro" | "code"; readonly lesson: Lesson }
  | RecapPage
  | {
    readonly kind: "menu";
    readonly lessons: readonly Lesson[];
    readonly progress: Progress;
    selected: number;
  };

/** The page, and what lasts only while it is shown. */
export interface View {
  page: Page;
  /** How many lines of text are scrolled off the top. Drawing keeps it in range. */
  scroll: number;
  /** What to say about the last key, if it was of no use. */
  notice: string;
}
