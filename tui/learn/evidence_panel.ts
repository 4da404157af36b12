import { STYLE, type Style } from "../screen/style.ts";
import { type Line, pad, span, wrap } from "../screen/text.ts";
import type { EvidenceKind } from "./evidence.ts";
import type { StepEvidence } from "./trial.ts";

/** Options for {@linkcode evidenceLines}. */
export interface EvidenceOptions {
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
/** The mark, the step and the kind. */
const LEAD_WIDTH = 12;

/**
 * The lines for `rows`. If they do not all fit, reasons are cut short, and then
 * the oldest rows go: unmarked ones first, and marked keys last.
 */
export function evidenceLines(
  rows: readonly StepEvidence[],
  options: EvidenceOptions,
): Line[] {
  const { width, height } = options;
  const worth = ({ marked, kind }: StepEvidence): number =>
    marked ? kind === "typed" ? 2 : 1 : 0;
  const dropped = rows.toSorted((a, b) => worth(a) - worth(b))
    .slice(0, Math.max(0, rows.length - height));
  const kept = rows.filter((row) => !dropped.includes(row));
  const lengths = kept.filter(({ why }) => why).map(({ text }) => text.length);
  const column = Math.max(
    0,
    ...lengths.filter((length) => length <= width / 5),
  );
  let room = height - kept.length;
  return kept.flatMap((row, index) => {
    const { kind, text, why, marked, step } = row;
    const first = step !== kept[index - 1]?.step;
    const style = marked ? STYLES[kind] ?? STYLE.plain : STYLE.faint;
    const lead = [
      span(marked ? "▶ " : "  ", STYLE.good),
      ...pad([
        span(
          first && step < 10 ? `${step}` : "",
          options.lit.includes(step) ? STYLE.key : STYLE.faint,
        ),
      ], 2),
      ...pad([span(kind, marked ? STYLE.strong : STYLE.faint)], LEAD_WIDTH - 4),
    ];
    const body = [
      span(why ? `${text.padEnd(column)}  ` : text, style),
      span(why, marked ? STYLE.plain : STYLE.faint),
    ];
    const indent = why && text.length <= column ? column + 2 : 0;
    const [head, ...rest] = wrap(body, width - LEAD_WIDTH);
    if (rest.length !== 1 || room < 1 || !marked) return [[...lead, ...body]];
    room--;
    return [[...lead, ...head!], [
      span(" ".repeat(LEAD_WIDTH + indent)),
      ...rest[0]!,
    ]];
  });
}
