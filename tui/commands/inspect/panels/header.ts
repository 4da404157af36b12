import type { Canvas } from "../../../screen/canvas.ts";
import type { Rect } from "../../../screen/rect.ts";
import { STYLE } from "../../../screen/style.ts";
import { type Line, lineWidth, span } from "../../../screen/text.ts";
import type { Pair } from "../../../model/pair.ts";
import type { Context } from "../view.ts";

/**
 * Draws a tab for each pair. The others shrink, and then go, to keep the current.
 * At the right go the files being written, and the way that a key takes.
 */
export function drawHeader(
  canvas: Canvas,
  rect: Rect,
  { inspector: { pairs, current }, view }: Context,
): void {
  const tabs = (brief: boolean): Line =>
    pairs.map((pair, index) => {
      const title = `${index + 1} ${describe(pair)}`;
      return pair === current
        ? span(`[${title}]`, STYLE.strong)
        : span(` ${brief ? index + 1 : title} `, STYLE.faint, { pair });
    });
  const name = [span(" ptyscope ", STYLE.badge), span(" ")];
  const forms = [[...name, ...tabs(false)], [...name, ...tabs(true)]];
  const line = forms.find((form) => lineWidth(form) <= rect.width) ??
    tabs(true).slice(pairs.indexOf(current));
  canvas.lines(rect, [line]);

  const files = view.writing.map((what) => span(`  ● ${what}`, STYLE.bad));
  const room = rect.width - lineWidth(line) - 3;
  const right = [...routes(current), []].map((route) => [...route, ...files])
    .find((form) => lineWidth(form) <= room) ?? [];
  const width = lineWidth(right);
  canvas.lines({ ...rect, x: rect.width - width - 1, width }, [right]);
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

/** The fullest first. */
function routes({ pty, readings }: Pair): Line[] {
  if (pty === null) return [];
  const program = readings.reader?.name;
  const stops = ["Terminal", "master", "Line discipline", "slave", program];
  return [stops, stops.slice(1)]
    .map((shown) => [span(shown.filter(Boolean).join(" ⇄ "), STYLE.faint)]);
}
