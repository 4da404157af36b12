// A handout in Markdown. It has each question and its steps, but no answer,
// explanation or closing program, since those would give the answer away.

import { wrapPlain } from "../../screen/plain_text.ts";
import type { Experiment, Lesson } from "./lesson.ts";
import { instruction, paragraphs } from "./words.ts";

const INSTRUCTIONS =
  "For each experiment, tick your prediction before you try it. Then follow " +
  "the steps, and write down what happened and why.";

/** Returns one worksheet for `lessons`. */
export function worksheet(lessons: readonly Lesson[]): string {
  return [
    "# How ptys work: a worksheet",
    blank("Name"),
    ...prose(INSTRUCTIONS),
    ...lessons.flatMap(({ name, title, intro, experiments }) => [
      `## ${name}: ${escape(title)}`,
      `Start it with \`ptyscope learn ${name}\`.`,
      ...prose(intro),
      ...experiments.flatMap((experiment, index) => [
        `### ${name} ${index + 1}`,
        ...experimentBlocks(experiment),
      ]),
    ]),
  ].join("\n\n");
}

function experimentBlocks({ question, choices, steps }: Experiment): string[] {
  return [
    ...prose(question),
    choices.map((choice, i) => wrap("- [ ] ", `(${i + 1}) ${choice}`))
      .join("\n"),
    "Steps:",
    steps.map((step, i) => wrap(`${i + 1}. `, instruction(step))).join("\n"),
    blank("What happened"),
    blank("Why"),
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
