import { hint } from "../../widgets/hints.ts";
import { STYLE } from "../../screen/style.ts";
import { type Line, span } from "../../screen/text.ts";
import { type Content, CROSS, HINTS, item, prose, TICK } from "./content.ts";
import type { Experiment } from "./lesson.ts";
import type { Attempt, RecapPage } from "./view.ts";
import { learned, paragraphs } from "./words.ts";

/** A lesson's last page: what was learned, and what was mispredicted. */
export function recap(
  { lesson: { experiments }, attempts, unsaved }: RecapPage,
  width: number,
): Content {
  const tried = experiments.map((each, i) => ({
    ...each,
    attempt: attempts[i]!,
  }));
  const { right = [], wrong = [] } = Object.groupBy(
    tried,
    ({ attempt }) => attempt.verdict,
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
      ...tried.flatMap((each) => point(each, width)),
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
      ...wrong.flatMap((each) => mistake(each, width)),
    ],
    hints: [hint("Enter", "finish"), HINTS.back, HINTS.menu, HINTS.quit],
  };
}

type Tried = Experiment & { attempt: Attempt };

function point(tried: Tried, width: number): Line[] {
  const remark = {
    right: "",
    wrong: "",
    differed: " Something else happened on this system.",
    skipped: ` Not run: it needs ${tried.needs}.`,
  }[tried.attempt.verdict];
  return item([
    span("• ", STYLE.good),
    span(learned(tried)),
    span(remark, STYLE.bad),
  ], width);
}

function mistake({ question, choices, attempt }: Tried, width: number): Line[] {
  const [chosen, right] = [
    choices[attempt.choice - 1],
    choices[attempt.answer - 1]!,
  ];
  return [
    [],
    ...prose(question, width),
    ...item([CROSS, span(`You predicted: ${chosen}`, STYLE.faint)], width),
    ...item([TICK, span(right, STYLE.good)], width),
  ];
}
