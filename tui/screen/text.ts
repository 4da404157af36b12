import { printable } from "../../internal/printable.ts";
import { characterWidth } from "../../layers/emulator/width.ts";
import type { Style } from "./style.ts";
import { textWidth } from "./width.ts";

/** Text in one style, with nothing in it that a terminal would act on. */
export interface Span {
  readonly text: string;
  readonly style: Style;
  /** The target of a click on this text. */
  readonly target?: object;
}

/** One row of text. */
export type Line = readonly Span[];

/** Creates a span. Control characters in `text` are shown as `^C` and the like. */
export function span(text: string, style: Style = "", target?: object): Span {
  return { text: printable(text), style, ...target && { target } };
}

/** Returns how many cells `line` fills. */
export function lineWidth(line: Line): number {
  return line.reduce((sum, { text }) => sum + textWidth(text), 0);
}

/** Returns `line`, cut short with an ellipsis if it is wider than `width`. */
export function clip(line: Line, width: number): Line {
  if (lineWidth(line) <= width) return line;
  if (width < 1) return [];
  const [head] = cut(line, width - 1);
  return [...head, span("…", head.at(-1)?.style)];
}

/** Returns `line`, clipped or filled with spaces to exactly `width`. */
export function pad(line: Line, width: number): Line {
  const clipped = clip(line, width);
  const room = Math.max(0, width - lineWidth(clipped));
  return [...clipped, span(" ".repeat(room))];
}

/** Returns `line`, with `style` wherever a span contains `text`, ignoring case. */
export function highlight(line: Line, text: string, style: Style): Line {
  if (text === "") return line;
  const pattern = new RegExp(`(${text.replace(/[^\w\s]/g, "\\$&")})`, "i");
  return line.flatMap((whole) =>
    whole.text.split(pattern).map((text, index) => (
      { ...whole, text, style: index % 2 ? style : whole.style }
    ))
  );
}

/** Packs `items` into lines of `width`, with `gap` between neighbours. */
export function flow(
  items: readonly Line[],
  { width, gap = " " }: { width: number; gap?: string },
): Line[] {
  const lines: Span[][] = [];
  let used = Infinity;
  for (const item of items) {
    const size = lineWidth(item);
    used += gap.length + size;
    if (used <= width) lines.at(-1)!.push(span(gap), ...item);
    else {
      lines.push([...item]);
      used = size;
    }
  }
  return lines;
}

/** Breaks `line` at spaces into lines of `width`. A longer word is split. */
export function wrap(line: Line, width: number): Line[] {
  const lines: Line[] = [];
  let rest = line;
  while (width > 1 && lineWidth(rest) > width) {
    const fitting = textOf(cut(rest, width + 1)[0]);
    const space = fitting.lastIndexOf(" ");
    const end = space > 0 ? textWidth(fitting.slice(0, space)) : width;
    const [head, tail] = cut(rest, end);
    lines.push(head);
    rest = space > 0 ? cut(tail, 1)[1] : tail;
  }
  return [...lines, rest];
}

/** Wraps `body` into `width` after `lead`, with later lines indented to match. */
export function hang(lead: Line, body: Line, width: number): Line[] {
  return indent(lead, wrap(body, width - lineWidth(lead)));
}

/** Puts `lead` before the first of `lines`, and as many spaces before the rest. */
export function indent(lead: Line, lines: readonly Line[]): Line[] {
  const spaces = [span(" ".repeat(lineWidth(lead)))];
  return lines.map((line, index) => [...index ? spaces : lead, ...line]);
}

/** Returns the text of `line`, without its styles. */
export function textOf(line: Line): string {
  return line.map(({ text }) => text).join("");
}

/** Splits `line` after the last character that fits in `width` cells. */
function cut(line: Line, width: number): [Line, Line] {
  let room = width;
  for (const [index, whole] of line.entries()) {
    const { text } = whole;
    let head = "";
    for (const character of text) {
      if ((room -= characterWidth(character.codePointAt(0)!)) >= 0) {
        head += character;
        continue;
      }
      const tail = { ...whole, text: text.slice(head.length) };
      return [
        [...line.slice(0, index), { ...whole, text: head }],
        [tail, ...line.slice(index + 1)],
      ];
    }
  }
  return [line, []];
}
