import { clip, span, wrap } from "./text.ts";

/** The width of plain-text output, which suits a terminal and a bug report. */
const COLUMNS = 80;

/**
 * `text` as printable lines, the first after `label` and the others indented
 * to match.
 */
export function hang(label: string, text: string): string[] {
  const indent = " ".repeat(label.length);
  return wrap([span(text)], COLUMNS - label.length).map((line, i) =>
    (i === 0 ? label : indent) + line.map(({ text }) => text).join("")
  );
}

/** `text` as one printable line, cut short if it is too wide. */
export function truncate(text: string): string {
  return clip([span(text)], COLUMNS).map(({ text }) => text).join("");
}
