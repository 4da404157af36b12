import { mistyped } from "../../internal/validate.ts";
import type { Cell, Color, Position } from "./cell.ts";
import { CELL_PIXELS } from "./queries.ts";
import {
  paletteColor,
  type Theme,
  type ThemeOption,
  validTheme,
} from "./theme.ts";

/** Options for {@linkcode Emulator.svg}. */
export interface SvgOptions {
  /** The picture's colours. Defaults to the emulator's theme. */
  theme?: ThemeOption;
  /** A description of the picture, for screen readers. */
  title?: string;
}

/** A cell as it is drawn. */
interface Glyph {
  text: string;
  foreground: string;
  background: string;
  dim: boolean;
  blink: boolean;
  /** SVG font attributes. */
  font: string;
  /** The offsets of the underline and the strikethrough from the cell's top. */
  rules: number[];
}

const { width: WIDTH, height: HEIGHT } = CELL_PIXELS;
const [MARGIN, BASELINE] = [14, 14];
const FONT =
  `font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="15"`;
const BLINK_STYLE =
  "<style>.blink{animation:blink 1s step-end infinite}@keyframes blink{50%{opacity:0}}</style>";
const [RIGHT, DOWN] = [WIDTH / 2, HEIGHT / 2];
/** Borders are drawn as lines from a cell's middle, since a font's glyphs leave gaps. */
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

/** Draws `cells` as an SVG document that needs no particular font. */
export function toSvg(
  cells: Cell[][],
  cursor: Position | undefined,
  options: SvgOptions,
): string {
  const { title = "" } = options;
  if (typeof title !== "string") throw mistyped("title", "a string", title);
  const theme = validTheme(options.theme);
  const [rows, columns] = [cells.length, cells[0]!.length];
  const drawn = cells.map((line, row) => {
    const glyphs = line.map((cell) => toGlyph(cell, theme));
    if (row === cursor?.row) {
      const under = glyphs[cursor.column]!;
      [under.foreground, under.background] = [
        theme.background,
        theme.foreground,
      ];
    }
    return drawRow(glyphs, { top: row * HEIGHT, theme });
  });
  const width = columns * WIDTH + 2 * MARGIN;
  const height = rows * HEIGHT + 2 * MARGIN;
  const size = `width="${width}" height="${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" ${size} ${FONT}>`,
    title && `<title>${escapeXml(title)}</title>`,
    cells.some((line) => line.some(({ blink }) => blink)) && BLINK_STYLE,
    `<rect ${size} rx="8" fill="${theme.background}"/>`,
    `<g transform="translate(${MARGIN} ${MARGIN})">`,
    ...drawn,
    "</g></svg>\n",
  ].filter(Boolean).join("\n");
}

function toGlyph(cell: Cell, theme: Theme): Glyph {
  const resolve = (color: Color): string | null =>
    typeof color === "number" ? paletteColor(theme, color) : color;
  let foreground = resolve(cell.foreground) ?? theme.foreground;
  let background = resolve(cell.background) ?? theme.background;
  if (cell.inverse) [foreground, background] = [background, foreground];
  return {
    text: cell.invisible ? " " : cell.text,
    foreground,
    background,
    dim: cell.dim,
    blink: cell.blink,
    font: (cell.bold ? ' font-weight="bold"' : "") +
      (cell.italic ? ' font-style="italic"' : ""),
    rules: [
      ...cell.underline ? [BASELINE + 2.5] : [],
      ...cell.strikethrough ? [HEIGHT / 2] : [],
    ],
  };
}

function drawRow(
  glyphs: Glyph[],
  { top, theme }: { top: number; theme: Theme },
): string {
  const paint = ({ foreground, dim, blink }: Glyph): string =>
    `"${foreground}"${dim ? ' opacity=".6"' : ""}${
      blink ? ' class="blink"' : ""
    }`;
  const fills = runs(
    glyphs,
    ({ background }) => background !== theme.background && background,
  )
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
  // Each word is positioned separately, as is each character that may come from a
  // fallback font, so that differences in glyph width do not accumulate.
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

/** Adjacent glyphs that have the same key. */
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

/** Escapes `text` for XML. Characters that XML forbids become U+FFFD. */
function escapeXml(text: string): string {
  return text.replace(/[&<>]/g, (markup) => `&#${markup.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}
