import { Lab, type LabOptions } from "./lab.ts";
import type { Experiment, Observation, Step } from "./lesson.ts";

/** One go at an experiment. Whatever goes wrong becomes its observation. */
export class Trial implements AsyncDisposable {
  readonly experiment: Experiment;
  readonly lab: Lab;
  /** How many steps are done. */
  done = 0;
  /** How many keys of the next step have been given. */
  given = 0;
  /** What happened, once it is over. */
  observation: Observation | undefined;

  constructor(experiment: Experiment, options?: LabOptions) {
    this.experiment = experiment;
    this.lab = new Lab(options);
  }

  /** The keys that the current step still needs. Empty once it is over. */
  get wanted(): string {
    const step = this.experiment.steps[this.done];
    if (step === undefined || this.observation) return "";
    return keysOf(step).slice(this.given);
  }

  /** Sets the pair up. */
  start(): Promise<void> {
    return this.#guard(async () => {
      await this.experiment.setup?.(this.lab);
      await this.#settle();
    });
  }

  /** Gives the next `count` of the wanted keys, by default all of them. */
  advance(count: number = Infinity): Promise<void> {
    const { lab } = this;
    const step = this.experiment.steps[this.done]!;
    const keys = this.wanted.slice(0, count);
    this.given += keys.length;
    return this.#guard(async () => {
      if ("type" in step) lab.pair.type(keys);
      else await step.run?.(lab);
      if (this.wanted !== "") return;
      const { until } = step;
      if (until) await lab.until(() => until(lab));
      this.done++;
      this.given = 0;
      await this.#settle();
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.lab[Symbol.asyncDispose]();
  }

  async #settle(): Promise<void> {
    await this.lab.settle();
    if (this.done < this.experiment.steps.length) return;
    this.observation = await this.experiment.observe(this.lab);
  }

  async #guard(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const saw = error instanceof Error ? error.message : String(error);
      this.observation = { saw, matches: false };
    }
  }
}

/** The keys that make up a step. */
export function keysOf(step: Step): string {
  return "type" in step ? step.type : step.press;
}
