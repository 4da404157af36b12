// A handout in Markdown. It has each question and its steps, but no answer,
// explanation or closing program, since those would give the answer away.

import { wrapPlain } from "../../screen/plain_text.ts";
import type { Experiment, Lesson } from "./lesson.ts";
import { instruction, paragraphs } from "./words.ts";

const INSTRUCTIONS =
  "For each experiment, tick your prediction. Then follow the steps, which " +
  "are on the screen and at the end of this sheet. Write down what happened " +
  "and why.";

/** Returns one worksheet for `lessons`. */
export function worksheet(lessons: readonly Lesson[]): string {
  return [
    "# How ptys work: a worksheet",
    blank("Name"),
    ...prose(INSTRUCTIONS),
    ...lessons.flatMap((lesson) => [
      `## ${lesson.name}: ${escape(lesson.title)}`,
      `Start it with \`ptyscope learn ${lesson.name}\`.`,
      ...prose(lesson.intro),
      ...sections(lesson, questionBlocks),
    ]),
    // Steps such as "Press Ctrl-D" twice would answer the question above them.
    "## Steps",
    "Predict first: the steps can give the answer away.",
    ...lessons.flatMap((lesson) => sections(lesson, stepBlocks)),
  ].join("\n\n");
}

/** Returns a heading and `blocks` for each experiment of a lesson. */
function sections(
  { name, experiments }: Lesson,
  blocks: (experiment: Experiment) => string[],
): string[] {
  return experiments.flatMap((experiment, index) => [
    `### ${name} ${index + 1}`,
    ...blocks(experiment),
  ]);
}

function questionBlocks({ question, choices }: Experiment): string[] {
  return [
    ...prose(question),
    choices.map((choice, i) => wrap("- [ ] ", `(${i + 1}) ${choice}`))
      .join("\n"),
    blank("What happened"),
    blank("Why"),
  ];
}

function stepBlocks({ steps }: Experiment): string[] {
  return [
    steps.map((step, i) => wrap(`${i + 1}. `, instruction(step))).join("\n"),
  ];
}

function prose(text: string): string[] {
  return paragraphs(text).map((paragraph) => wrap("", paragraph));
}

function wrap(marker: string, text: string): string {
  return wrapPlain(marker, escape(text)).join("\n");
}

function blank(label: string): string {
  return `${label}: `.padEnd(72, "_");
}

/** Escapes what Markdown would take for markup. `\e[31m` needs no escape. */
function escape(text: string): string {
  return text.replace(/[`*<]|\\(?=[^\w\s])|\b_|_\b|\](?=\()/g, "\\$&");
}
