import { clip, hang, span, textOf } from "./text.ts";

/** The width of plain-text output, which suits a terminal and a bug report. */
const COLUMNS = 80;

/** Wraps `text` after `label` for plain-text output, with a hanging indent. */
export function wrapPlain(label: string, text: string): string[] {
  return hang([span(label)], [span(text)], COLUMNS).map(textOf);
}

/** Returns `text` as one printable line, cut short if it is too wide. */
export function truncate(text: string): string {
  return textOf(clip([span(text)], COLUMNS));
}
