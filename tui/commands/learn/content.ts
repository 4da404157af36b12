// What the pages are made of.

import { hint } from "../../widgets/hints.ts";
import { STYLE, type Style } from "../../screen/style.ts";
import { type Line, type Span, span, wrap } from "../../screen/text.ts";
import { paragraphs } from "./words.ts";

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

/** The hints that most pages have. */
export const HINTS = {
  next: hint("Enter", "next"),
  back: hint("←", "back"),
  menu: hint("Esc", "menu"),
  quit: hint("q", "quit"),
} as const;

/** The mark of a right answer. */
export const TICK: Span = span("✓ ", STYLE.good);
/** The mark of a wrong one. */
export const CROSS: Span = span("✗ ", STYLE.bad);

/** `line`, whose first span is a mark of two cells, wrapped to stay clear of that. */
export function item([mark, ...line]: [Span, ...Line], width: number): Line[] {
  return wrap(line, width - 2)
    .map((each, index) => [index ? span("  ") : mark, ...each]);
}

/** A lesson's prose, with an empty line between its paragraphs. */
export function prose(text: string, width: number, style: Style = ""): Line[] {
  return paragraphs(text)
    .flatMap((paragraph) => [[], ...wrap([span(paragraph, style)], width)])
    .slice(1);
}
