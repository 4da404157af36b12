import type { Canvas } from "../../../screen/canvas.ts";
import type { Rect } from "../../../screen/rect.ts";
import { STYLE } from "../../../screen/style.ts";
import { flow, type Line, span } from "../../../screen/text.ts";
import { CALLS } from "../keys/calls.ts";
import { hint } from "../../../widgets/hints.ts";

/** Draws the calls that a key makes, each with its purpose if there is room. */
export function drawCallMenu(canvas: Canvas, rect: Rect): void {
  const lines = CALLS.map(({ keys, hint: name, help }): Line => [
    ...hint(keys[0]!, name!.padEnd(13), keys[0]),
    span(help, STYLE.faint),
  ]);
  const brief = CALLS.map(({ keys, hint: name }) =>
    hint(keys[0]!, name!, keys[0])
  );
  const fits = lines.length <= rect.height;
  canvas.lines(
    rect,
    fits ? lines : flow(brief, { width: rect.width, gap: "  " }),
  );
}
