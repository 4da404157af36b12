import type { Canvas } from "../screen/canvas.ts";
import type { Rect } from "../screen/rect.ts";
import { STYLE } from "../screen/style.ts";
import { type Line, span, wrap } from "../screen/text.ts";
import type { Pair } from "../model/pair.ts";
import { wireRows } from "../model/wire_rows.ts";

/** Options for {@linkcode drawSlave}. */
export interface SlaveOptions {
  pair: Pair;
  showPasswords?: boolean;
  /** Whether keys are written to the slave. */
  focused?: boolean;
}

/** Draws what the inspector has read from the slave and written to it. */
export function drawSlave(
  canvas: Canvas,
  rect: Rect,
  { pair, showPasswords, focused }: SlaveOptions,
): void {
  const { width, height } = rect;
  const lines = wireRows(pair.wire.entries, {
    kinds: ["read", "write"],
    limit: height,
    showPasswords,
  }).flatMap(({ kind, text, data, masked }): Line[] => {
    const shown = data === "" && !masked
      ? "0 bytes: end of file"
      : text.slice(0, width * height);
    const style = kind === "read" ? STYLE.input : STYLE.accent;
    return wrap([span(kind.padEnd(6), STYLE.faint), span(shown, style)], width);
  });
  const [client] = pair.readings.holders;
  const hint = client
    ? `${client.name} (${client.pid}) has the slave open, so the inspector ` +
      "leaves the input to it."
    : `Each read of ${pair.name} shows here, as a program would get it.`;
  if (client || lines.length === 0) {
    lines.push(...wrap([span(hint, client ? STYLE.good : STYLE.faint)], width));
  }
  const shown = lines.slice(
    Math.max(0, lines.length - height + (focused ? 1 : 0)),
  );
  canvas.lines(rect, shown);
  if (focused && height > 0) {
    canvas.cursor = { x: rect.x, y: rect.y + shown.length };
  }
}
