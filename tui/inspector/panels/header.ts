import type { Canvas } from "../../screen/canvas.ts";
import type { Rect } from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { type Line, lineWidth, span } from "../../screen/text.ts";
import type { Inspector } from "../state/inspector.ts";
import type { Pair } from "../state/pair.ts";

/** Draws a tab for each pair. The others shrink, and then go, to keep the current. */
export function drawHeader(
  canvas: Canvas,
  rect: Rect,
  { inspector: { pairs, current } }: { inspector: Inspector },
): void {
  const tabs = (brief: boolean): Line =>
    pairs.map((pair, index) =>
      pair === current
        ? span(`[${index + 1} ${describe(pair)}]`, STYLE.selected)
        : span(brief ? ` ${index + 1} ` : `  ${index + 1} ${describe(pair)}  `)
    );
  const name = span(" ptyscope  ", STYLE.strong);
  const forms = [[name, ...tabs(false)], [name, ...tabs(true)]];
  const line = forms.find((form) => lineWidth(form) <= rect.width) ??
    tabs(true).slice(pairs.indexOf(current));
  canvas.lines(rect, [line]);
}

function describe({ name, pty, child, readings }: Pair): string {
  if (name === null) return "nothing open";
  const path = readings.file?.path ?? name;
  if (child?.status) return `${path} ${child.name} ${child.fate}`;
  if (pty === null) return `${path} (master closed)`;
  return `${path} ${
    readings.foregroundProcess?.name ?? child?.name ?? "(no child)"
  }`;
}
