// The text of each page, and the keys that it offers.

import { hint } from "../inspector/panels/hints.ts";
import { STYLE } from "../screen/style.ts";
import { type Line, span, wrap } from "../screen/text.ts";
import { keysOf } from "./trial.ts";
import type { ExperimentPage, Page } from "./view.ts";
import { difference, instruction, keyName, paragraphs } from "./words.ts";

/** What a page says. */
export interface Content {
  title: string;
  lines: Line[];
  /** The line that has to be in view. */
  focus?: number;
  hints: Line[];
}

const [NEXT, BACK] = [hint("Enter", "next"), hint("←", "back")];
const [MENU, QUIT] = [hint("Esc", "menu"), hint("q", "quit")];
const HOW = `Each experiment has a real pty of its own. You predict, press the
  keys, and see what the kernel did. Terminal shows what a screen would. Wire
  lists each byte: → typed, ← sent to the screen, ⇒ read by the program, ⇐
  written by it.`;

/** The content of `page`, in lines of at most `width`. */
export function content(page: Page, width: number): Content {
  switch (page.kind) {
    case "menu":
      return {
        title: "Lessons",
        lines: page.lessons.map((lesson, i) => [
          span(page.finished.has(lesson) ? "✓ " : "  ", STYLE.good),
          ...option(`${lesson.name.padEnd(10)} ${lesson.title}`, {
            marked: i === page.selected,
          }),
        ]),
        focus: page.selected,
        hints: [hint("↑↓", "choose"), hint("Enter", "start"), QUIT],
      };
    case "intro":
      return {
        title: "Introduction",
        lines: [
          ...prose(page.lesson.intro, width),
          [],
          ...wrap([span(paragraphs(HOW)[0]!, STYLE.faint)], width),
        ],
        hints: [NEXT, MENU, QUIT],
      };
    case "code":
      return {
        title: "The same with the library",
        lines: page.lesson.code.trim().split("\n")
          .flatMap((line) => wrap([span(line, STYLE.accent)], width)),
        hints: [hint("Enter", "finish"), BACK, MENU, QUIT],
      };
    case "experiment":
      return PHASES[page.phase](page, width);
  }
}

const PHASES: Readonly<
  Record<
    ExperimentPage["phase"],
    (page: ExperimentPage, width: number) => Content
  >
> = {
  predict({ trial: { experiment }, choice }, width): Content {
    const question = [...prose(experiment.question, width), []];
    const choices = experiment.choices.map((text, i) =>
      wrap(option(`${i + 1}. ${text}`, { marked: i + 1 === choice }), width)
    );
    return {
      title: "Predict",
      lines: [...question, ...choices.flat()],
      focus: question.length + choices.slice(0, choice).flat().length - 1,
      hints: [hint(`1-${choices.length}`, "choose"), BACK, MENU, QUIT],
    };
  },

  do(page, width): Content {
    const { experiment: { steps }, done, given, wanted } = page.trial;
    const lines = [...wrap([span(prediction(page), STYLE.faint)], width), []];
    for (const [i, step] of steps.entries()) {
      const mark = i < done ? "✓" : i === done ? "▶" : " ";
      const style = i === done ? STYLE.strong : STYLE.faint;
      lines.push(...wrap([span(`${mark} ${instruction(step)}`, style)], width));
    }
    const next = wanted === ""
      ? [span("Waiting for the kernel…", STYLE.faint)]
      : [span("Next key: "), span(` ${keyName(wanted[0]!)} `, STYLE.badge)];
    const total = steps[done] ? keysOf(steps[done]).length : 0;
    const progress = wanted && total > 1 ? `  ${given + 1} of ${total}` : "";
    lines.push([], [...next, span(progress, STYLE.faint)]);
    return {
      title: "Try it",
      lines,
      hints: [hint("Tab", "do this step for me"), BACK, MENU],
    };
  },

  result(page, width): Content {
    const { experiment, observation, lab } = page.trial;
    const { saw, matches } = observation!;
    const answer = experiment.choices[experiment.answer - 1];
    const verdict = !matches
      ? span(difference(experiment), STYLE.bad)
      : page.choice === experiment.answer
      ? span(`As you predicted: ${answer}`, STYLE.good)
      : span(`Not what you predicted. The answer: ${answer}`, STYLE.input);
    return {
      title: "What happened, and why",
      lines: [
        ...wrap([verdict], width),
        ...wrap([span("Observed: ", STYLE.strong), span(saw)], width),
        [],
        ...prose(experiment.why, width),
      ],
      hints: [
        NEXT,
        ...lab.pair.pty ? [hint("t", "type freely")] : [],
        hint("r", "repeat"),
        ...[BACK, MENU, QUIT],
      ],
    };
  },

  explore: (_, width): Content => ({
    title: "Explore",
    lines: prose("Every key but Esc now goes to the pty. Try anything.", width),
    hints: [hint("Esc", "back to the explanation")],
  }),
};

function prediction({ trial, choice }: ExperimentPage): string {
  return `Your prediction: ${trial.experiment.choices[choice - 1]}`;
}

function option(text: string, { marked }: { marked: boolean }): Line {
  return [span(`${marked ? "▶" : " "} ${text}`, marked ? STYLE.key : "")];
}

function prose(text: string, width: number): Line[] {
  return paragraphs(text)
    .flatMap((paragraph) => [[], ...wrap([span(paragraph)], width)]).slice(1);
}
