import type { Canvas } from "../../tui/screen/canvas.ts";

const [CELL, ROW, MARGIN] = [9, 19, 14];
const [PAPER, INK, FAINT] = ["#14181f", "#dce2ea", "#8590a0"];
/** The eight ANSI colours. */
const PALETTE = [
  "#14181f",
  "#ff7b72",
  "#7ee787",
  "#e3b341",
  "#79b8ff",
  "#d2a8ff",
  "#56d4dd",
  INK,
];
/** Borders are drawn as lines, since a font's own leave gaps between rows. */
const ARMS: Readonly<Record<string, string>> = {
  "─": "lr",
  "│": "ud",
  "┌": "rd",
  "┐": "ld",
  "└": "ru",
  "┘": "lu",
  "├": "udr",
  "┤": "udl",
  "┬": "lrd",
  "┴": "lru",
  "┼": "lrud",
};

/** A picture of a frame, which needs no particular font. */
export function toSvg(canvas: Canvas): string {
  const width = canvas.width * CELL + 2 * MARGIN;
  const height = canvas.height * ROW + 2 * MARGIN;
  const { cursor } = canvas;
  const rows = Array.from(
    { length: canvas.height },
    (_, y) => drawRow(canvas, y),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="${-MARGIN} ${-MARGIN} ${width} ${height}" width="${width}" height="${height}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="15">`,
    "<title>The ptyscope inspector: a shell beside its calls, modes, processes and bytes</title>",
    `<rect x="${-MARGIN}" y="${-MARGIN}" width="${width}" height="${height}" rx="8" fill="${PAPER}"/>`,
    `<path fill="none" stroke="#4a5464" d="${borders(canvas)}"/>`,
    ...rows,
    cursor ? block({ ...cursor, cells: 1 }, INK) : "",
    "</svg>\n",
  ].join("\n");
}

function drawRow({ cells, styles, width }: Canvas, y: number): string {
  const runs: { x: number; style: string; glyphs: string[] }[] = [];
  for (let x = 0; x < width; x++) {
    const [glyph, style] = [cells[y * width + x]!, styles[y * width + x]!];
    const last = runs.at(-1);
    if (glyph in ARMS || (glyph === " " && style === "")) continue;
    if (last?.style === style && last.x + last.glyphs.length === x) {
      last.glyphs.push(glyph);
    } else runs.push({ x, style, glyphs: [glyph] });
  }
  return runs.map(({ x, style, glyphs }) => {
    const codes = style.split(";").map(Number);
    const colour = PALETTE[
      (codes.find((code) => code >= 30 && code <= 37) ?? 0) - 30
    ] ??
      (codes.includes(2) ? FAINT : INK);
    const inverse = codes.includes(7);
    const behind = inverse ? block({ x, y, cells: glyphs.length }, colour) : "";
    const fill = `fill="${inverse ? PAPER : colour}"${
      codes.includes(1) ? ' font-weight="bold"' : ""
    }`;
    // Each word is placed by itself, so that another font's widths cannot add up.
    const words = [...glyphs.join("").matchAll(/\S+/g)].map((
      { 0: word, index },
    ) =>
      `<text x="${(x + index) * CELL}" y="${y * ROW + 14}" ${fill}>${
        word.replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`)
      }</text>`
    );
    return behind + words.join("");
  }).join("");
}

function block(
  { x, y, cells }: { x: number; y: number; cells: number },
  fill: string,
): string {
  return `<rect x="${x * CELL}" y="${y * ROW}" width="${
    cells * CELL
  }" height="${ROW}" fill="${fill}"/>`;
}

function borders({ cells, width }: Canvas): string {
  const strokes: Readonly<Record<string, string>> = {
    l: `h${-CELL / 2}`,
    r: `h${CELL / 2}`,
    u: `v${-ROW / 2}`,
    d: `v${ROW / 2}`,
  };
  return cells.flatMap((glyph, index) => {
    const [x, y] = [index % width + 0.5, Math.floor(index / width) + 0.5];
    return [...ARMS[glyph] ?? ""].map((arm) =>
      `M${x * CELL} ${y * ROW}${strokes[arm]}`
    );
  }).join("");
}
