import { clip, hang as hangLine, span, textOf } from "./text.ts";

/** The width of plain-text output, which suits a terminal and a bug report. */
const COLUMNS = 80;

/** Wraps `text` after `label` for plain-text output, with a hanging indent. */
export function hang(label: string, text: string): string[] {
  return hangLine([span(label)], [span(text)], COLUMNS).map(textOf);
}

/** Returns `text` as one printable line, cut short if it is too wide. */
export function truncate(text: string): string {
  return textOf(clip([span(text)], COLUMNS));
}
