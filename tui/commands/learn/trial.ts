import { messageOf } from "../../../internal/attempt.ts";
import { posix } from "../../../mod.ts";
import { explain } from "../../explain/explanation.ts";
import { condense, type Evidence, type EvidenceKind } from "./evidence.ts";
import { Lab, type LabOptions } from "./lab.ts";
import type { Experiment, Observation, Step } from "./lesson.ts";
import { type Route, routeOf } from "./route.ts";

/** A row of evidence, in its place in an experiment. */
export interface StepEvidence extends Evidence {
  /** Counted from 1. The setup is 0. */
  readonly step: number;
  /** Whether the lesson's text speaks of it. */
  readonly marked: boolean;
  /** Which pty it is from, if one is nested in another. */
  readonly pty?: "outer" | "inner";
}

/** What the learner or the lesson did. These rows are always marked. */
const CAUSES: readonly EvidenceKind[] = ["typed", "wrote", "answer", "note"];
/** How many steps of free typing to show, which fills the tallest panel. */
const MAX_STEPS = 20;
const IS_AVAILABLE: Readonly<
  Record<NonNullable<Experiment["needs"]>, () => boolean>
> = {
  Linux: () => Deno.build.os === "linux",
  glibc: () => posix.libcVersion().name === "glibc",
  tput: () =>
    new Deno.Command("sh", { args: ["-c", "command -v tput"] }).outputSync()
      .success,
};

/** One run of an experiment. An error is not thrown, but becomes the observation. */
export class Trial implements AsyncDisposable {
  readonly experiment: Experiment;
  readonly lab: Lab;
  stepsDone = 0;
  /** What happened, once it is over, or why it was not run. */
  observation: (Observation & { skipped?: boolean }) | undefined;
  /** How many characters of the current step's keys have been sent. */
  #sent = 0;
  /** Whether free typing continues the same step of the evidence. */
  #midLine = false;

  constructor(experiment: Experiment, options?: LabOptions) {
    this.experiment = experiment;
    this.lab = new Lab(options);
  }

  /** The right choice on this system, counted from 1. */
  get answer(): number {
    const { answer, macos } = this.experiment;
    return (this.lab.macos ? macos?.answer : undefined) ?? answer;
  }

  /** The keys that the current step still needs. Empty once it is over. */
  get wanted(): string {
    const step = this.experiment.steps[this.stepsDone];
    if (step === undefined || this.observation) return "";
    return keysOf(step).slice(this.#sent);
  }

  /** How many of the experiment's steps have begun. */
  get stepsTaken(): number {
    return this.stepsDone + Math.sign(this.#sent);
  }

  /** Sets the pair up. */
  start(): Promise<void> {
    return this.#guard(async () => {
      const { needs, setup } = this.experiment;
      if (needs && !IS_AVAILABLE[needs]()) {
        const saw = `Not run: this experiment needs ${needs}.`;
        this.observation = { saw, matches: true, skipped: true };
        return;
      }
      await setup?.(this.lab);
      await this.#settle();
    });
  }

  /** Sends the next `count` characters of the wanted keys, by default all of them. */
  advance(count: number = Infinity): Promise<void> {
    const { lab } = this;
    const step = this.experiment.steps[this.stepsDone]!;
    const keys = this.wanted.slice(0, count);
    this.#sent += keys.length;
    return this.#guard(async () => {
      if ("type" in step) lab.pair.type(keys);
      else await step.run?.(lab);
      if (this.wanted !== "") return;
      const { until } = step;
      if (until) await lab.until(() => until(lab));
      this.stepsDone++;
      this.#sent = 0;
      await this.#settle();
    });
  }

  /** Types freely, once it is over. A control key ends a step of the evidence. */
  explore(bytes: Uint8Array): void {
    if (!this.#midLine) this.lab.nextStep();
    this.#midLine = bytes.every((byte) => byte >= 0x20);
    this.lab.pair.type(bytes);
  }

  /** Returns the evidence of the setup and steps, or with `exploring` up to now. */
  evidence({ exploring = false } = {}): StepEvidence[] {
    const { steps, marks } = this.experiment;
    const last = exploring ? this.lab.step : this.stepsTaken;
    const rows: StepEvidence[] = [];
    for (let step = Math.max(0, last - MAX_STEPS); step <= last; step++) {
      const kinds = marks &&
        [...CAUSES, ...marks, ...steps[step - 1]?.marks ?? []];
      for (const row of rowsOf(this.lab, step)) {
        const marked = exploring ? step === last : kinds?.includes(row.kind);
        rows.push({ ...row, step, marked: marked ?? true });
      }
    }
    return rows;
  }

  /** Returns where the bytes of `steps` went on the pair of `lab`. */
  route(steps: readonly number[], lab: Lab = this.lab): Route {
    const begun = steps.filter((step) => step > 0);
    const signal = begun.filter((step) => step <= this.stepsDone)
      .map((step) => this.experiment.steps[step - 1]?.signal).find(Boolean);
    const rows = begun.flatMap((step) => condense(lab.record(step)));
    return routeOf(rows, { pair: lab.pair, signal });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.lab[Symbol.asyncDispose]();
  }

  async #settle(): Promise<void> {
    await this.lab.settle();
    if (this.stepsDone < this.experiment.steps.length) {
      return this.lab.nextStep();
    }
    this.observation = await this.experiment.observe(this.lab);
  }

  async #guard(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.observation = { saw: messageOf(error), matches: false };
    }
  }
}

/**
 * Returns a step's evidence. The rows of an inner pty replace the relay's own
 * reads and writes, which would repeat them, and come before what they caused.
 */
function rowsOf(
  lab: Lab,
  step: number,
): Omit<StepEvidence, "step" | "marked">[] {
  const rows = condense(lab.record(step));
  if (lab.inner === undefined) return rows;
  const outer = rows.filter(({ kind }) => kind !== "read" && kind !== "wrote")
    .map((row) => ({ ...row, pty: "outer" as const }));
  return [
    ...outer.filter(({ kind }) => kind !== "output"),
    ...condense(lab.inner.record(step))
      .map((row) => ({ ...row, pty: "inner" as const })),
    ...outer.filter(({ kind }) => kind === "output")
      .map((row) => ({ ...row, remark: explain("copied by the relay") })),
  ];
}

/** Returns the keys that make up a step. */
export function keysOf(step: Step): string {
  return "type" in step ? step.type : step.press;
}
