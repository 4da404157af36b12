import { type ModeName, UNEXPLAINED } from "../../explain/explanation.ts";
import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { inset, type Rect } from "../../screen/rect.ts";
import { STYLE, type Style } from "../../screen/style.ts";
import { indent, type Line, pad, span, wrap } from "../../screen/text.ts";
import type { EvidenceKind } from "./evidence.ts";
import type { Lesson } from "./lesson.ts";
import type { StepEvidence } from "./trial.ts";
import { type ExperimentPage, litSteps } from "./view.ts";

interface Layout {
  width: number;
  height: number;
  /** The steps that the diagram shows. */
  lit: readonly number[];
}

const STYLES: Readonly<Partial<Record<EvidenceKind, Style>>> = {
  typed: STYLE.input,
  answer: STYLE.input,
  read: STYLE.input,
  echo: STYLE.accent,
  output: STYLE.accent,
  wrote: STYLE.accent,
};
/** The width of the columns for the mark, the step and the kind. */
const LEAD_WIDTH = 12;
/** Modes that act on nearly every line, in the same way. */
const ROUTINE: readonly ModeName[] = [
  "ICRNL",
  "ICANON",
  "ECHO",
  "OPOST",
  "ONLCR",
];

/** Draws the evidence of an experiment, and on its result what was observed. */
export function drawEvidence(
  canvas: Canvas,
  box: Rect,
  page: ExperimentPage,
): void {
  if (box.height < 3) return;
  const inside = inset(drawBox(canvas, box, { title: "Evidence" }), { x: 1 });
  const summary = observed(page, inside.width);
  const lines = evidenceLines(evidenceOf(page), {
    width: inside.width,
    height: inside.height - summary.length,
    lit: litSteps(page),
  });
  const waiting = [span("What crosses the pty will show here.", STYLE.faint)];
  const all = [...lines, ...summary];
  canvas.lines(inside, all.length > 0 ? all : [waiting]);
}

/** Returns the height that a box of `width` needs for the marked rows and the observation. */
export function evidenceHeight(page: ExperimentPage, width: number): number {
  const marked = evidenceOf(page).filter(({ marked }) => marked);
  return marked.length + observed(page, width - 4).length + 2;
}

function evidenceOf({ trial, phase, lesson }: ExperimentPage): StepEvidence[] {
  const exploring = phase === "explore";
  return trial.evidence({ exploring }).filter(({ step }) => step > 0)
    .map((row) =>
      !exploring && isRoutine(row, lesson)
        ? { ...row, remark: UNEXPLAINED }
        : row
    );
}

/** Returns whether a row's remark is only about usual modes that `lesson` does not teach. */
function isRoutine(
  { remark, transfers }: StepEvidence,
  lesson: Lesson,
): boolean {
  return remark.modes.length > 0 &&
    remark.modes.every((name) =>
      ROUTINE.includes(name) && transfers[0]!.modes[name] &&
      !lesson.modes?.includes(name)
    );
}

function observed({ trial, phase }: ExperimentPage, width: number): Line[] {
  if (phase !== "result") return [];
  const { saw, skipped } = trial.observation!;
  return wrap(
    [span(skipped ? "" : "Observed: ", STYLE.strong), span(saw)],
    width,
  );
}

/**
 * Returns the lines for `rows`. A marked row may wrap onto a second line. If they
 * do not fit, unmarked events go first, then other unmarked rows, then second
 * lines, and last the oldest marked rows other than typed keys.
 */
function evidenceLines(
  rows: readonly StepEvidence[],
  { width, height, lit }: Layout,
): Line[] {
  const lengths = rows.filter(({ remark }) => remark.text)
    .map(({ text }) => text.length).filter((length) => length <= width / 5);
  const column = Math.max(0, ...lengths);
  const bodyWidth = width - LEAD_WIDTH - (rows[0]?.pty ? "outer ".length : 0);
  const wraps = (row: StepEvidence): boolean =>
    row.marked && wrap(bodyOf(row, column), bodyWidth).length === 2;
  const secondLines = rows.filter(wraps).length;

  let kept = rows;
  const dropOldest = (
    max: number,
    test: (row: StepEvidence) => boolean,
  ): void => {
    const dropped = kept.filter(test).slice(0, Math.max(0, kept.length - max));
    kept = kept.filter((row) => !dropped.includes(row));
  };
  if (kept.length + secondLines > height) {
    kept = kept.filter(({ marked, event }) => marked || !event);
  }
  dropOldest(height - secondLines, ({ marked }) => !marked);
  dropOldest(height, ({ kind }) => kind !== "typed");
  dropOldest(height, () => true);

  let room = height - kept.length;
  return kept.flatMap((row, index) => {
    const { kind, text, remark, marked, step, pty } = row;
    const number = step !== kept[index - 1]?.step && step < 10 ? step : " ";
    const lead = pad([
      span(marked ? "▶ " : "  ", STYLE.good),
      span(`${number} `, lit.includes(step) ? STYLE.key : STYLE.faint),
      span(pty ? `${pty} ${kind}` : kind, marked ? STYLE.strong : STYLE.faint),
    ], width - bodyWidth);
    const body = bodyOf(row, column);
    if (room < 1 || !wraps(row)) return [[...lead, ...body]];
    room--;
    const [first, second] = wrap(body, bodyWidth);
    const gap = remark.text && text.length <= column ? column + 2 : 0;
    return indent(lead, [first!, [span(" ".repeat(gap)), ...second!]]);
  });
}

/** Returns a row's bytes or event, and its remark aligned after `column` cells. */
function bodyOf(row: StepEvidence, column: number): Line {
  const { kind, text, remark, marked } = row;
  const style = marked ? STYLES[kind] ?? STYLE.plain : STYLE.faint;
  return [
    span(remark.text ? `${text.padEnd(column)}  ` : text, style),
    span(remark.text, marked ? STYLE.plain : STYLE.faint),
  ];
}
