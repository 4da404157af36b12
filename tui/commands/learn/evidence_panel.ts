import { type ModeName, UNEXPLAINED } from "../../explain/explanation.ts";
import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { inset, type Rect } from "../../screen/rect.ts";
import { STYLE, type Style } from "../../screen/style.ts";
import { type Line, pad, span, wrap } from "../../screen/text.ts";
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
 * Returns the lines for `rows`. If they do not fit, unmarked events are left out,
 * and then the oldest rows: unmarked ones first, and typed keys last.
 */
function evidenceLines(
  rows: readonly StepEvidence[],
  { width, height, lit }: Layout,
): Line[] {
  const priority = ({ marked, kind }: StepEvidence): number =>
    marked ? kind === "typed" ? 2 : 1 : 0;
  const wanted = rows.length <= height
    ? rows
    : rows.filter(({ marked, event }) => marked || !event);
  const dropped = wanted.toSorted((a, b) => priority(a) - priority(b))
    .slice(0, Math.max(0, wanted.length - height));
  const kept = wanted.filter((row) => !dropped.includes(row));
  const lengths = kept.filter(({ remark }) => remark.text).map(({ text }) =>
    text.length
  );
  const column = Math.max(
    0,
    ...lengths.filter((length) => length <= width / 5),
  );
  let room = height - kept.length;
  return kept.flatMap((row, index) => {
    const { kind, text, remark: { text: why }, marked, step, pty } = row;
    const prefix = pty ? `${pty} ` : "";
    const leadWidth = LEAD_WIDTH + prefix.length;
    const number = step !== kept[index - 1]?.step && step < 10 ? step : " ";
    const style = marked ? STYLES[kind] ?? STYLE.plain : STYLE.faint;
    const lead = pad([
      span(marked ? "▶ " : "  ", STYLE.good),
      span(`${number} `, lit.includes(step) ? STYLE.key : STYLE.faint),
      span(prefix + kind, marked ? STYLE.strong : STYLE.faint),
    ], leadWidth);
    const body = [
      span(why ? `${text.padEnd(column)}  ` : text, style),
      span(why, marked ? STYLE.plain : STYLE.faint),
    ];
    const indent = why && text.length <= column ? column + 2 : 0;
    const [head, ...rest] = wrap(body, width - leadWidth);
    if (rest.length !== 1 || room < 1 || !marked) return [[...lead, ...body]];
    room--;
    return [[...lead, ...head!], [
      span(" ".repeat(leadWidth + indent)),
      ...rest[0]!,
    ]];
  });
}
