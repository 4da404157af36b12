// The text of each page, and the keys that it offers.

import type { Termios } from "../../mod.ts";
import { listModes } from "../inspector/explain/characters.ts";
import { hint } from "../inspector/panels/hints.ts";
import { STYLE, type Style } from "../screen/style.ts";
import { type Line, type Span, span, wrap } from "../screen/text.ts";
import type { Lesson } from "./lesson.ts";
import { keysOf } from "./trial.ts";
import {
  type Attempt,
  type ExperimentPage,
  litSteps,
  type Page,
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

/** What a page says. */
export interface Content {
  title: string;
  lines: Line[];
  /** The line that has to be in view. */
  focus?: number;
  /** Whether its empty lines only part paragraphs, and so can be left out. */
  prose?: boolean;
  hints: Line[];
}

const [NEXT, BACK] = [hint("Enter", "next"), hint("←", "back")];
const [MENU, QUIT] = [hint("Esc", "menu"), hint("q", "quit")];
const HOW = `Each experiment has a real pty of its own. You predict, and press
  the keys. The diagram lights up where the bytes went and which modes acted.
  Where no program runs, the lesson itself reads and writes the slave.`;
const [TICK, CROSS] = [span("✓ ", STYLE.good), span("✗ ", STYLE.bad)];
const TITLES: Readonly<Record<Attempt["verdict"], string>> = {
  right: "As you predicted",
  wrong: "Not what you predicted",
  differed: "Something else happened",
  skipped: "Not on this system",
};

/** The content of `page`, in lines of at most `width`. */
export function content(page: Page, width: number): Content {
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
      return {
        title: "The same with the library",
        lines: page.lesson.code.trim().split("\n")
          .flatMap((line) => wrap([span(line, STYLE.accent)], width)),
        hints: [NEXT, BACK, MENU, QUIT],
      };
    case "recap":
      return recap(page, width);
    case "experiment":
      return PHASES[page.phase](page, width);
  }
}

/** What goes under the diagram: the step that is lit, and what is unusual. */
export function caption(page: ExperimentPage): Line[] {
  const { trial, phase } = page;
  const { usualModes, pair: { readings: { modes }, stopped } } = trial.lab;
  const changed = Object.entries(modes ?? {}).filter(([name, value]) =>
    usualModes && usualModes[name as keyof Termios] !== value
  );
  const { length } = trial.experiment.steps;
  const [step, ...others] = litSteps(page);
  const place = others.length > 0 ? "all steps" : `step ${step} of ${length}`;
  return [[
    span(
      step && length > 1 && phase !== "explore" ? `${place}  ` : "",
      STYLE.key,
    ),
    span(stopped ? "output stopped  " : "", STYLE.bad),
    span(listModes(Object.fromEntries(changed))),
  ]];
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

  do({ trial, choice }, width): Content {
    const { experiment: { question, choices, steps }, done } = trial;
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
          item(span(i < done ? "✓ " : i === done ? "▶ " : "  ", STYLE.good), {
            line: [
              span(instruction(step), i === done ? STYLE.strong : STYLE.faint),
            ],
            width,
          })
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

  result(page, width): Content {
    const { trial: { experiment, lab, answer }, choice } = page;
    const { question, choices, steps, why, macos } = experiment;
    const verdict = verdictOf(page);
    const [right, chosen] = [choices[answer - 1]!, choices[choice - 1]!];
    const say = (mark: Span, text: string, style: Style): Line[] =>
      item(mark, { line: [span(text, style)], width });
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

  explore: (_, width): Content => ({
    title: "Explore",
    lines: prose("Every key but Esc now goes to the pty. Try anything.", width),
    hints: [hint("Esc", "back to the explanation")],
  }),
};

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

function recap(
  { lesson, attempts, unsaved }: RecapPage,
  width: number,
): Content {
  const say = (mark: Span, text: string, style: Style = ""): Line[] =>
    item(mark, { line: [span(text, style)], width });
  const points = lesson.experiments.flatMap((experiment, index) => {
    const remark = {
      right: "",
      wrong: "",
      differed: " Something else happened on this system.",
      skipped: ` Not run: it needs ${experiment.needs}.`,
    }[attempts[index]!.verdict];
    const line = [span(learned(experiment)), span(remark, STYLE.bad)];
    return item(span("• ", STYLE.good), { line, width });
  });
  const notes = lesson.experiments.flatMap(({ macos }) =>
    macos
      ? say(
        span("• ", STYLE.accent),
        paragraphs(macos.note).join(" "),
        STYLE.accent,
      )
      : []
  );
  const mistakes = lesson.experiments.flatMap(
    ({ question, choices }, index) => {
      const { verdict, choice, answer } = attempts[index]!;
      return verdict !== "wrong" ? [] : [[
        [],
        ...prose(question, width),
        ...say(CROSS, `You predicted: ${choices[choice - 1]}`, STYLE.faint),
        ...say(TICK, choices[answer - 1]!, STYLE.good),
      ]];
    },
  );
  const right = attempts.filter(({ verdict }) => verdict === "right").length;
  const score = `You got ${right} of ${right + mistakes.length} right.` +
    (mistakes.length > 0 ? " You mispredicted:" : "");
  return {
    title: "What you learned",
    lines: [
      ...points,
      ...notes,
      [],
      ...unsaved
        ? [
          ...prose(`Cannot save your progress: ${unsaved}`, width, STYLE.bad),
          [],
        ]
        : [],
      [span(score, STYLE.strong)],
      ...mistakes.flat(),
    ],
    hints: [hint("Enter", "finish"), BACK, MENU, QUIT],
  };
}

/** `line` after a mark of two cells, wrapped to stay clear of it. */
function item(
  mark: Span,
  { line, width }: { line: Line; width: number },
): Line[] {
  return wrap(line, width - 2).map((
    each,
    index,
  ) => [index ? span("  ") : mark, ...each]);
}

function option(text: string, { marked }: { marked: boolean }): Line {
  return [span(`${marked ? "▶" : " "} ${text}`, marked ? STYLE.key : "")];
}

function prose(text: string, width: number, style: Style = ""): Line[] {
  return paragraphs(text)
    .flatMap((paragraph) => [[], ...wrap([span(paragraph, style)], width)])
    .slice(1);
}
