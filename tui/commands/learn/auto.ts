import { wrapPlain } from "../../screen/plain_text.ts";
import type { EvidenceKind } from "./evidence.ts";
import type { LabOptions } from "./lab.ts";
import type { Experiment, Lesson } from "./lesson.ts";
import { type StepEvidence, Trial } from "./trial.ts";
import { difference, instruction, learned, paragraphs } from "./words.ts";

/** Options for {@linkcode playThrough}. */
export interface AutoOptions extends Pick<LabOptions, "deadline"> {
  /** Called with each line. */
  print(line: string): void;
}

const LABELS: Readonly<Partial<Record<EvidenceKind, string>>> = {
  typed: "Typed: ",
  answer: "Sent by the emulator: ",
  echo: "Echoed to the screen: ",
  output: "Sent to the screen: ",
  read: "Read from the slave: ",
  wrote: "Written to the slave: ",
};

/** Plays `lesson` as plain text. Returns 1 if an observation differs, or else 0. */
export async function playThrough(
  lesson: Lesson,
  { print, deadline }: AutoOptions,
): Promise<number> {
  const say = (lines: string[]): void =>
    [...lines, ""].forEach((l) => print(l));
  const { name, title, intro, experiments, code, c, stty } = lesson;
  say([`Lesson ${name}: ${title}`]);
  for (const paragraph of paragraphs(intro)) say(wrapPlain("", paragraph));
  let differences = 0;
  for (const [index, experiment] of experiments.entries()) {
    say([`Experiment ${index + 1} of ${experiments.length}`]);
    if (!await perform(experiment, { say, deadline })) differences++;
  }
  say(["The same with the library:"]);
  say(code.trim().split("\n").map((line) => line && `    ${line}`));
  if (c) say([`For the same in C, run: ptyscope learn ${name} --code c`]);
  if (stty) {
    say(["In your own shell:"]);
    say([`    ${stty.line}`]);
    say(wrapPlain("", stty.effect));
  }
  say([
    "What it showed:",
    ...experiments.flatMap((experiment) =>
      wrapPlain("  - ", learned(experiment))
    ),
  ]);
  print(
    differences === 0
      ? "Every observation matched its explanation."
      : `${differences} of ${experiments.length} observations differed from ` +
        "their explanations.",
  );
  return differences === 0 ? 0 : 1;
}

async function perform(
  experiment: Experiment,
  { say, deadline }: { say(lines: string[]): void; deadline?: number },
): Promise<boolean> {
  const { question, choices, steps, why, macos } = experiment;
  say([
    ...wrapPlain("", paragraphs(question).join(" ")),
    ...choices.flatMap((choice, i) => wrapPlain(`  ${i + 1}. `, choice)),
  ]);
  await using trial = new Trial(experiment, { deadline });
  await trial.start();
  while (trial.observation === undefined) await trial.advance();
  const evidence = Map.groupBy(trial.evidence(), ({ step }) => step);
  const rowsOf = (step: number): string[] =>
    (evidence.get(step) ?? []).flatMap(describe);
  if (evidence.has(0)) say(["Beforehand:", ...rowsOf(0)]);
  steps.slice(0, trial.stepsTaken).forEach((step, index) =>
    say([...wrapPlain("", instruction(step)), ...rowsOf(index + 1)])
  );
  const { answer, observation: { saw, matches, skipped } } = trial;
  const expected = choices[answer - 1]!;
  say([
    ...wrapPlain(skipped ? "" : "Observed: ", saw),
    ...matches
      ? wrapPlain("Answer: ", `${answer}. ${expected}`)
      : wrapPlain("DIFFERENT: ", difference(expected)),
  ]);
  for (const paragraph of [why, macos?.note ?? []].flat().flatMap(paragraphs)) {
    say(wrapPlain("", paragraph));
  }
  return matches;
}

function describe({ kind, text, remark, pty }: StepEvidence): string[] {
  const why = remark.text;
  const label = pty ? `On the ${pty} pty, ${kind}: ` : LABELS[kind] ?? "";
  return wrapPlain("  - ", `${label}${text}${why && ` (${why})`}`);
}
