import { type ModeName, UNEXPLAINED } from "../../explain/explanation.ts";
import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { inset, type Rect } from "../../screen/rect.ts";
import { STYLE, type Style } from "../../screen/style.ts";
import { hang, indent, type Line, pad, span, wrap } from "../../screen/text.ts";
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
  const rows = evidenceOf(page);
  const bodies = bodiesOf(rows, width - 4);
  const marked = rows.filter(({ marked }) => marked)
    .flatMap((row) => bodies.get(row)!.wrapped);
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
 * Returns the lines for `rows`. If they do not fit, unmarked events are dropped
 * first, and then other unmarked rows. After that rows are clipped rather than
 * wrapped, and last the oldest marked rows other than typed keys are dropped.
 */
function evidenceLines(
  rows: readonly StepEvidence[],
  { width, height, lit }: Layout,
): Line[] {
  const bodies = bodiesOf(rows, width);
  const extraLines = (row: StepEvidence): number =>
    bodies.get(row)!.wrapped.length - 1;
  const markedExtra = rows.filter(({ marked }) => marked)
    .reduce((sum, row) => sum + extraLines(row), 0);

  let kept = rows;
  const dropOldest = (
    max: number,
    test: (row: StepEvidence) => boolean,
  ): void => {
    const dropped = kept.filter(test).slice(0, Math.max(0, kept.length - max));
    kept = kept.filter((row) => !dropped.includes(row));
  };
  if (kept.length + markedExtra > height) {
    kept = kept.filter(({ marked, event }) => marked || !event);
  }
  dropOldest(height - markedExtra, ({ marked }) => !marked);
  dropOldest(height, ({ kind }) => kind !== "typed");
  dropOldest(height, () => true);

  let room = height - kept.length;
  return kept.flatMap((row, index) => {
    const { kind, marked, step, pty } = row;
    const number = step !== kept[index - 1]?.step && step < 10 ? step : " ";
    const lead = pad([
      span(marked ? "▶ " : "  ", STYLE.good),
      span(`${number} `, lit.includes(step) ? STYLE.key : STYLE.faint),
      span(pty ? `${pty} ${kind}` : kind, marked ? STYLE.strong : STYLE.faint),
    ], leadWidth(row));
    const { line, wrapped } = bodies.get(row)!;
    if (!marked || extraLines(row) > room) return [[...lead, ...line]];
    room -= extraLines(row);
    return indent(lead, wrapped);
  });
}

/** Returns the width of the columns for a row's mark, step and kind. */
function leadWidth({ pty }: StepEvidence): number {
  return "▶ 1 process ".length + (pty ? "outer ".length : 0);
}

/** Returns each row's bytes or event with its remark, both on one line and wrapped. */
function bodiesOf(
  rows: readonly StepEvidence[],
  width: number,
): Map<StepEvidence, { line: Line; wrapped: Line[] }> {
  // Remarks line up after the bytes, except after a long run of bytes.
  const lengths = rows.filter(({ remark }) => remark.text)
    .map(({ text }) => text.length).filter((length) => length <= width / 5);
  const column = Math.max(0, ...lengths);
  return new Map(rows.map((row) => {
    const { kind, text, remark, marked } = row;
    const data = span(
      remark.text ? `${text.padEnd(column)}  ` : text,
      marked ? STYLES[kind] ?? STYLE.plain : STYLE.faint,
    );
    const comment = span(remark.text, marked ? STYLE.plain : STYLE.faint);
    const room = width - leadWidth(row);
    const wrapped = remark.text && text.length <= column
      ? hang([data], [comment], room)
      : wrap([data, comment], room);
    return [row, { line: [data, comment], wrapped }];
  }));
}
