import type { Pair } from "../inspector/state/pair.ts";
import { type WireRow, wireRows } from "../inspector/state/wire_rows.ts";
import { hang } from "../plain_text.ts";
import type { LabOptions } from "./lab.ts";
import type { Experiment, Lesson } from "./lesson.ts";
import { Trial } from "./trial.ts";
import { difference, instruction, paragraphs } from "./words.ts";

/** Options for {@linkcode playThrough}. */
export interface AutoOptions extends Pick<LabOptions, "deadline"> {
  /** Takes each line. By default they go to stdout. */
  print?(line: string): void;
}

// Words, where the wire panel has symbols that a screen reader would skip.
const PLACES: Readonly<Partial<Record<WireRow["kind"], string>>> = {
  input: "Typed",
  output: "Sent to the screen",
  read: "Read from the slave",
  write: "Written to the slave",
};
const MOST_ROWS = 12;
const MOST_TEXT = 60;

/** Plays `lesson` as plain text. Gives 1 if anything differs from it, or else 0. */
export async function playThrough(
  lesson: Lesson,
  { print = (line) => console.log("%s", line), deadline }: AutoOptions = {},
): Promise<number> {
  const say = (lines: string[]): void =>
    [...lines, ""].forEach((l) => print(l));
  const { name, title, intro, experiments, code } = lesson;
  say([`Lesson ${name}: ${title}`]);
  for (const paragraph of paragraphs(intro)) say(hang("", paragraph));
  let differences = 0;
  for (const [index, experiment] of experiments.entries()) {
    say([`Experiment ${index + 1} of ${experiments.length}`]);
    if (!await perform(experiment, { say, deadline })) differences++;
  }
  say(["The same with the library:"]);
  say(code.trim().split("\n").map((line) => line && `    ${line}`));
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
  const { question, choices, answer, steps, why } = experiment;
  say([
    ...hang("", paragraphs(question).join(" ")),
    ...choices.flatMap((choice, i) => hang(`  ${i + 1}. `, choice)),
  ]);
  await using trial = new Trial(experiment, { deadline });
  const news = follow(trial.lab.pair);
  await trial.start();
  const setup = news(false);
  if (setup.length > 0) say(["Beforehand:", ...setup]);
  while (trial.observation === undefined) {
    const step = steps[trial.done]!;
    await trial.advance();
    say([...hang("", instruction(step)), ...news(true)]);
  }
  const { saw, matches } = trial.observation;
  say([
    ...hang("Observed: ", saw),
    ...matches
      ? hang("Answer: ", `${answer}. ${choices[answer - 1]}`)
      : hang("DIFFERENT: ", difference(experiment)),
  ]);
  for (const paragraph of paragraphs(why)) say(hang("", paragraph));
  return matches;
}

/** Gives a function that tells what has happened on `pair` since it last did. */
function follow({ wire, calls }: Pair): (withCalls: boolean) => string[] {
  const told = new WeakSet<object>();
  const fresh = <T extends object>(entries: readonly T[]): T[] =>
    entries.filter((entry) => !told.has(entry) && told.add(entry));
  return (withCalls) => {
    const made = fresh(calls.entries).map(({ call, result, effect }) =>
      `${call} = ${result}${effect && ` (${effect})`}`
    );
    const rows = wireRows(fresh(wire.entries), { showPasswords: true });
    const lines = rows.slice(-MOST_ROWS).map(describe);
    if (rows.length > MOST_ROWS) lines.unshift("Much more, ending with:");
    return [...withCalls ? made : [], ...lines].flatMap((line) =>
      hang("  - ", line)
    );
  };
}

function describe({ kind, text, why }: WireRow): string {
  const place = PLACES[kind];
  if (place === undefined) return why;
  const data = text.length > MOST_TEXT ? `${text.slice(0, MOST_TEXT)}…` : text;
  const repeats = why === "" || why === place.toLowerCase();
  return `${place}: ${data}${repeats ? "" : ` (${why})`}`;
}
