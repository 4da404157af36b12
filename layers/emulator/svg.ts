import { mistyped, record } from "../../internal/validate.ts";
import { type Color, readCell } from "./cell.ts";
import type { Emulator } from "./emulator.ts";
import { CELL_PIXELS } from "./queries.ts";
import {
  paletteColor,
  type Theme,
  type ThemeOption,
  validTheme,
} from "./theme.ts";
import type { IBufferCell } from "./xterm.ts";

/** Options for a picture of the screen. */
export interface SvgOptions {
  /** Its colours. Defaults to those that the program is told. */
  theme?: ThemeOption;
  /** What it shows, for a screen reader. */
  title?: string;
}

/** A cell as it is drawn. */
interface Glyph {
  text: string;
  ink: string;
  paper: string;
  dim: boolean;
  /** The attributes of its font. */
  font: string;
  /** How far from its top a line crosses it, for each such line. */
  rules: number[];
}

const { width: WIDTH, height: HEIGHT } = CELL_PIXELS;
const [MARGIN, BASELINE] = [14, 14];
const FONT =
  `font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="15"`;
const [RIGHT, DOWN] = [WIDTH / 2, HEIGHT / 2];
/** Borders are drawn as lines from a cell's middle, since a font's leave gaps. */
const ARMS = [
  ["─┐┘┤┬┴┼╴", `h${-RIGHT}`],
  ["─┌└├┬┴┼╶", `h${RIGHT}`],
  ["│└┘├┤┴┼╵", `v${-DOWN}`],
  ["│┌┐├┤┬┼╷", `v${DOWN}`],
  ["╭", `m${RIGHT} 0q${-RIGHT} 0 ${-RIGHT} ${DOWN}`],
  ["╮", `m${-RIGHT} 0q${RIGHT} 0 ${RIGHT} ${DOWN}`],
  ["╰", `m${RIGHT} 0q${-RIGHT} 0 ${-RIGHT} ${-DOWN}`],
  ["╯", `m${-RIGHT} 0q${RIGHT} 0 ${RIGHT} ${-DOWN}`],
] as const;

/** A picture of the screen, which needs no particular font. */
export function toSvg(emulator: Emulator, options: SvgOptions = {}): string {
  const { theme: option = emulator.theme, title = "" } = record(
    "options",
    options,
  );
  if (typeof title !== "string") throw mistyped("title", "a string", title);
  const theme = validTheme(option);
  const { buffer, cursor, size: { columns, rows } } = emulator;
  const drawn = Array.from({ length: rows }, (_, row) => {
    const line = buffer.getLine(buffer.baseY + row)!;
    const glyphs = Array.from(
      { length: columns },
      (_, column) => toGlyph(line.getCell(column)!, theme),
    );
    if (emulator.cursorVisible && row === cursor.row) {
      const under = glyphs[cursor.column]!;
      [under.ink, under.paper] = [theme.background, theme.foreground];
    }
    return drawRow(glyphs, { top: row * HEIGHT, theme });
  });
  const width = columns * WIDTH + 2 * MARGIN;
  const height = rows * HEIGHT + 2 * MARGIN;
  const size = `width="${width}" height="${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" ${size} ${FONT}>`,
    title && `<title>${escapeXml(title)}</title>`,
    `<rect ${size} rx="8" fill="${theme.background}"/>`,
    `<g transform="translate(${MARGIN} ${MARGIN})">`,
    ...drawn,
    "</g></svg>\n",
  ].filter(Boolean).join("\n");
}

function toGlyph(source: IBufferCell, theme: Theme): Glyph {
  const cell = readCell(source);
  const resolve = (color: Color): string | null =>
    typeof color === "number" ? paletteColor(theme, color) : color;
  let ink = resolve(cell.foreground) ?? theme.foreground;
  let paper = resolve(cell.background) ?? theme.background;
  if (cell.inverse) [ink, paper] = [paper, ink];
  return {
    text: source.isInvisible() ? " " : cell.text,
    ink,
    paper,
    dim: cell.dim,
    font: (cell.bold ? ' font-weight="bold"' : "") +
      (cell.italic ? ' font-style="italic"' : ""),
    rules: [
      ...cell.underline ? [BASELINE + 2.5] : [],
      ...source.isStrikethrough() ? [HEIGHT / 2] : [],
    ],
  };
}

function drawRow(
  glyphs: Glyph[],
  { top, theme }: { top: number; theme: Theme },
): string {
  const paint = ({ ink, dim }: Glyph): string =>
    `"${ink}"${dim ? ' opacity=".6"' : ""}`;
  const fills = runs(glyphs, ({ paper }) => paper !== theme.background && paper)
    .map(({ key, column, members: { length } }) =>
      `<rect x="${column * WIDTH}" y="${top}" width="${
        length * WIDTH
      }" height="${HEIGHT}" fill="${key}"/>`
    );
  const lines = runs(glyphs, (glyph) => {
    const lined = glyph.rules.length > 0 || arms(glyph).length > 0;
    return lined && paint(glyph);
  }).map(({ key, column, members }) => {
    const path = members.flatMap((glyph, offset) => {
      const x = (column + offset) * WIDTH;
      return [
        ...glyph.rules.map((y) => `M${x} ${top + y}h${WIDTH}`),
        ...arms(glyph).map((arm) =>
          `M${x + WIDTH / 2} ${top + HEIGHT / 2}${arm}`
        ),
      ];
    });
    return `<path fill="none" stroke=${key} d="${path.join("")}"/>`;
  });
  // Each word is placed by itself, and so is each character that may come from
  // another font, so that a font's own widths cannot add up.
  const words = runs(glyphs, (glyph, column) => {
    if (glyph.text.trim() === "" || arms(glyph).length > 0) return false;
    return /^[!-~]$/.test(glyph.text) ? paint(glyph) + glyph.font : `${column}`;
  }).map(({ column, members }) => {
    const style = paint(members[0]!) + members[0]!.font;
    const word = escapeXml(members.map(({ text }) => text).join(""));
    return `<text x="${column * WIDTH}" y="${
      top + BASELINE
    }" fill=${style}>${word}</text>`;
  });
  return [...fills, ...lines, ...words].join("");
}

function arms({ text }: Glyph): string[] {
  return ARMS.filter(([borders]) => text !== "" && borders.includes(text))
    .map(([, arm]) => arm);
}

/** Neighbours that have the same key. */
interface Run {
  key: string;
  column: number;
  members: Glyph[];
}

/** Groups `glyphs` by their keys, and leaves out those that have none. */
function runs(
  glyphs: Glyph[],
  keyOf: (glyph: Glyph, column: number) => string | false,
): Run[] {
  const found: Run[] = [];
  glyphs.forEach((glyph, column) => {
    const [key, last] = [keyOf(glyph, column), found.at(-1)];
    if (last?.key === key && last.column + last.members.length === column) {
      last.members.push(glyph);
    } else if (key) found.push({ key, column, members: [glyph] });
  });
  return found;
}

/** `text` as XML character data. What XML cannot hold becomes U+FFFD. */
function escapeXml(text: string): string {
  return text.replace(/[&<>]/g, (markup) => `&#${markup.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}
