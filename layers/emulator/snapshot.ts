import type { Cell, Color, Position } from "./cell.ts";

// deno-fmt-ignore
const FLAGS = [
  "bold", "dim", "italic", "underline", "blink", "inverse", "invisible", "strikethrough",
] as const;
// deno-fmt-ignore
const COLORS = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

/**
 * Formats the screen for a snapshot test. Each row starts with `|`, and under it
 * is a line for each of its styles, with `^` below the cells that have that style.
 */
export function toSnapshot(
  cells: Cell[][],
  cursor: Position | undefined,
): string {
  const rows = cells.map((line, row) => [
    `|${line.map(({ text }) => text).join("").trimEnd()}`,
    ...styleLines(line),
    ...row === cursor?.row ? [` ${" ".repeat(cursor.column)}^ cursor`] : [],
  ]).flat();
  while (rows.at(-1) === "|") rows.pop();
  return rows.map((row) => `${row}\n`).join("");
}

function styleLines(line: Cell[]): string[] {
  const markers = new Map<string, string>();
  let previous = "";
  line.forEach((cell, column) => {
    // Programs differ in whether they style the spaces between styled words.
    if (looksBlank(cell)) return;
    const style = describe(cell);
    const gap = style === previous ? "^" : " ";
    previous = style;
    if (style === "") return;
    markers.set(style, `${(markers.get(style) ?? "").padEnd(column, gap)}^`);
  });
  return [...markers].map(([style, marker]) => ` ${marker} ${style}`);
}

function looksBlank(cell: Cell): boolean {
  return cell.text === " " && cell.background === null &&
    !(cell.inverse || cell.underline || cell.strikethrough);
}

function describe(cell: Cell): string {
  const { foreground, background } = cell;
  return [
    ...FLAGS.filter((flag) => cell[flag]),
    ...foreground === null ? [] : [colorName(foreground)],
    ...background === null ? [] : ["on", colorName(background)],
  ].join(" ");
}

function colorName(color: NonNullable<Color>): string {
  if (typeof color === "string") return color;
  if (color >= 16) return `color-${color}`;
  return COLORS[color] ?? `bright-${COLORS[color - 8]}`;
}
