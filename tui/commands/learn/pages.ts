// The text of each page, and the keys that it offers.

import type { Termios } from "../../../mod.ts";
import { listModes } from "../../explain/characters.ts";
import { STYLE, type Style } from "../../screen/style.ts";
import { hang, type Line, type Span, span, wrap } from "../../screen/text.ts";
import { hint } from "../../widgets/hints.ts";
import { cHelpers } from "./c_program.ts";
import type { Experiment, Lesson } from "./lesson.ts";
import { keysOf } from "./trial.ts";
import {
  type CodePage,
  type ExperimentPage,
  litSteps,
  type Page,
  type Prediction,
  type RecapPage,
  verdictOf,
} from "./view.ts";
import {
  difference,
  instruction,
  keyName,
  learned,
  paragraphs,
  splitKeys,
} from "./words.ts";

/** The text of a page, wrapped to a width. */
export interface PageText {
  title: string;
  lines: Line[];
  /** The index of a line that must be in view. */
  focus?: number;
  /** Whether empty lines only separate paragraphs, and so may be left out. */
  prose?: boolean;
  hints: Line[];
}

const NEXT = hint("Enter", "next");
const BACK = hint("←", "back");
const MENU = hint("Esc", "menu");
const QUIT = hint("q", "quit");
const TICK = span("✓ ", STYLE.good);
const CROSS = span("✗ ", STYLE.bad);
const HOW = `Each experiment has a real pty of its own. You predict, and press
  the keys. The diagram lights up where the bytes went and which modes acted.
  Where no program runs, the lesson itself reads and writes the slave.`;
const TITLES: Readonly<Record<Prediction["verdict"], string>> = {
  right: "As you predicted",
  wrong: "Not what you predicted",
  differed: "Something else happened",
  skipped: "Not on this system",
};

/** Returns the text of `page`, in lines of at most `width`. */
export function pageText(page: Page, width: number): PageText {
  switch (page.kind) {
    case "menu":
      return {
        title: "Lessons",
        lines: page.lessons.map((lesson, i) =>
          menuLine(lesson, {
            selected: i === page.selected,
            mispredicted: page.progress.get(lesson.name),
          })
        ),
        focus: page.selected,
        hints: [hint("↑↓", "choose"), hint("Enter", "start"), QUIT],
      };
    case "intro":
      return {
        title: "Introduction",
        lines: [
          ...prose(page.lesson.intro, width),
          [],
          ...prose(HOW, width, STYLE.faint),
        ],
        prose: true,
        hints: [NEXT, MENU, QUIT],
      };
    case "code":
      return program(page, width);
    case "recap":
      return recap(page, width);
    case "experiment":
      return PHASES[page.phase](page, width);
  }
}

/** Returns the diagram's caption: the step that is lit, and any changed modes. */
export function caption(page: ExperimentPage): Line {
  const { trial, phase } = page;
  const { usualModes, pair: { readings: { modes, stopped } } } = trial.lab;
  const changed = Object.entries(modes ?? {}).filter(([name, value]) =>
    usualModes && usualModes[name as keyof Termios] !== value
  );
  const { length } = trial.experiment.steps;
  const [step, ...others] = litSteps(page);
  const place = others.length > 0 ? "all steps" : `step ${step} of ${length}`;
  return [
    span(
      step && length > 1 && phase !== "explore" ? `${place}  ` : "",
      STYLE.key,
    ),
    span(stopped ? "output stopped  " : "", STYLE.bad),
    // With two ptys, the diagram itself shows the modes that matter.
    span(trial.lab.inner ? "" : listModes(Object.fromEntries(changed))),
  ];
}

const PHASES: Readonly<
  Record<
    ExperimentPage["phase"],
    (page: ExperimentPage, width: number) => PageText
  >
> = {
  predict({ trial: { experiment }, choice }, width): PageText {
    const question = [...prose(experiment.question, width, STYLE.strong), []];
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

  do({ trial, choice }, width): PageText {
    const { experiment: { question, choices, steps }, stepsDone: done } = trial;
    const keys = splitKeys(steps[done] ? keysOf(steps[done]) : "");
    const [key, ...later] = splitKeys(trial.wanted);
    const next = key === undefined
      ? [span("Waiting for the kernel…", STYLE.faint)]
      : [span("Next key: "), span(` ${keyName(key)} `, STYLE.badge)];
    const count = key && keys.length > 1
      ? `  ${keys.length - later.length} of ${keys.length}`
      : "";
    return {
      title: "Try it",
      lines: [
        ...prose(question, width, STYLE.faint),
        ...prose(`Your prediction: ${choices[choice - 1]}`, width, STYLE.faint),
        ...steps.flatMap((step, i) =>
          item([
            span(i < done ? "✓ " : i === done ? "▶ " : "  ", STYLE.good),
            span(instruction(step), i === done ? STYLE.strong : STYLE.faint),
          ], width)
        ),
        [span("  "), ...next, span(count, STYLE.faint)],
      ],
      hints: [
        hint("Tab", "do this step for me"),
        hint("←", "start again"),
        MENU,
      ],
    };
  },

  result(page, width): PageText {
    const { trial: { experiment, lab, answer }, choice } = page;
    const { question, choices, steps, why, macos } = experiment;
    const verdict = verdictOf(page);
    const [right, chosen] = [choices[answer - 1]!, choices[choice - 1]!];
    const say = (mark: Span, text: string, style: Style): Line[] =>
      item([mark, span(text, style)], width);
    return {
      title: TITLES[verdict],
      lines: [
        ...prose(question, width, STYLE.strong),
        ...verdict === "differed"
          ? say(span("? ", STYLE.bad), difference(right), STYLE.bad)
          : say(TICK, right, STYLE.good),
        ...verdict === "wrong"
          ? say(CROSS, `You predicted: ${chosen}`, STYLE.faint)
          : [],
        [],
        ...macos && lab.macos ? prose(macos.note, width, STYLE.accent) : [],
        ...prose(why, width),
      ],
      prose: true,
      hints: [
        NEXT,
        ...steps.length > 1 && verdict !== "skipped"
          ? [hint("Tab", "by step")]
          : [],
        ...lab.pair.pty ? [hint("t", "type freely")] : [],
        hint("r", "repeat"),
        ...[BACK, MENU, QUIT],
      ],
    };
  },

  explore: (_, width): PageText => ({
    title: "Explore",
    lines: prose("Every key but Esc now goes to the pty. Try anything.", width),
    hints: [hint("Esc", "back to the explanation")],
  }),
};

function program({ lesson, language }: CodePage, width: number): PageText {
  const { name, code, c, stty } = lesson;
  const listing = (source: string): Line[] =>
    source.trim().split("\n")
      .flatMap((line) => wrap([span(line, STYLE.accent)], width));
  if (language === "c") {
    return {
      title: "The same in C",
      lines: [
        ...prose(`For the whole file: ptyscope learn ${name} --code c`, width),
        [],
        ...listing(c!),
        [],
        ...prose("It calls these helpers:", width),
        ...cHelpers(c!).flatMap((helper) => [[], ...listing(helper)]),
      ],
      hints: [
        NEXT,
        hint("Tab", "TypeScript"),
        hint("↑↓", "scroll"),
        BACK,
        MENU,
        QUIT,
      ],
    };
  }
  return {
    title: "The same with the library",
    lines: [
      ...listing(code),
      ...stty
        ? [
          [],
          [span("In your own shell:", STYLE.strong)],
          ...listing(stty.line),
          ...prose(stty.effect, width),
        ]
        : [],
    ],
    hints: [NEXT, ...c ? [hint("Tab", "in C")] : [], BACK, MENU, QUIT],
  };
}

function menuLine(
  { name, title }: Lesson,
  { selected, mispredicted }: {
    selected: boolean;
    mispredicted?: readonly number[];
  },
): Line {
  const count = mispredicted?.length;
  return [
    span(mispredicted ? "✓ " : "  ", STYLE.good),
    ...option(`${name.padEnd(10)} ${title.padEnd(45)}`, { marked: selected }),
    span(count ? ` ${count} mispredicted` : "", STYLE.faint),
  ];
}

function option(text: string, { marked }: { marked: boolean }): Line {
  return [span(`${marked ? "▶" : " "} ${text}`, marked ? STYLE.key : "")];
}

/** A lesson's last page: what was learned, and what was mispredicted. */
function recap(
  { lesson: { experiments }, predictions, unsaved }: RecapPage,
  width: number,
): PageText {
  const predicted = experiments.map((each, i) => ({
    ...each,
    prediction: predictions[i]!,
  }));
  const { right = [], wrong = [] } = Object.groupBy(
    predicted,
    ({ prediction }) => prediction.verdict,
  );
  const score =
    `You got ${right.length} of ${right.length + wrong.length} right.` +
    (wrong.length > 0 ? " You mispredicted:" : "");
  const notes = experiments.flatMap(({ macos }) =>
    macos ? paragraphs(macos.note) : []
  );
  return {
    title: "What you learned",
    lines: [
      ...predicted.flatMap((each) => summaryLines(each, width)),
      ...notes.flatMap((note) =>
        item([span("• ", STYLE.accent), span(note, STYLE.accent)], width)
      ),
      [],
      ...unsaved
        ? [
          ...prose(`Cannot save your progress: ${unsaved}`, width, STYLE.bad),
          [],
        ]
        : [],
      [span(score, STYLE.strong)],
      ...wrong.flatMap((each) => mistakeLines(each, width)),
    ],
    hints: [hint("Enter", "finish"), BACK, MENU, QUIT],
  };
}

type Predicted = Experiment & { prediction: Prediction };

function summaryLines(predicted: Predicted, width: number): Line[] {
  const remark = {
    right: "",
    wrong: "",
    differed: " Something else happened on this system.",
    skipped: ` Not run: it needs ${predicted.needs}.`,
  }[predicted.prediction.verdict];
  return item([
    span("• ", STYLE.good),
    span(learned(predicted)),
    span(remark, STYLE.bad),
  ], width);
}

function mistakeLines(
  { question, choices, prediction }: Predicted,
  width: number,
): Line[] {
  const [chosen, right] = [
    choices[prediction.choice - 1],
    choices[prediction.answer - 1]!,
  ];
  return [
    [],
    ...prose(question, width),
    ...item([CROSS, span(`You predicted: ${chosen}`, STYLE.faint)], width),
    ...item([TICK, span(right, STYLE.good)], width),
  ];
}

/** Wraps `line` with a hanging indent after its first span. */
function item([mark, ...line]: [Span, ...Line], width: number): Line[] {
  return hang([mark], line, width);
}

/** Wraps a lesson's prose, with an empty line between its paragraphs. */
function prose(text: string, width: number, style: Style = ""): Line[] {
  return paragraphs(text)
    .flatMap((paragraph) => [[], ...wrap([span(paragraph, style)], width)])
    .slice(1);
}
