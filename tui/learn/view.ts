import type { Lesson } from "./lesson.ts";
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
  /** Whether its pair is being disposed of, and so cannot be drawn. */
  closing: boolean;
}

/** What is on the screen. */
export type Page =
  | ExperimentPage
  | { readonly kind: "intro" | "code"; readonly lesson: Lesson }
  | {
    readonly kind: "menu";
    readonly lessons: readonly Lesson[];
    readonly finished: ReadonlySet<Lesson>;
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
