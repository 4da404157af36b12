import type { Canvas, KeyboardEncoding } from "./canvas.ts";
import { monochrome, type Style } from "./style.ts";

/** Options for {@linkcode paint}. */
export interface PaintOptions {
  /** The frame that the terminal shows now, if that is known. */
  previous?: Canvas;
  color: boolean;
}

/** Glyphs that are one cell wide in every terminal. */
const ALWAYS_NARROW = /^[ -~\u2500-\u257f]$/;

/** Returns the output that makes a terminal show `next`. It is empty if nothing changed. */
export function paint(next: Canvas, options: PaintOptions): string {
  const { previous } = options;
  const cells = paintCells(next, options);
  const modes = switchModes(previous?.modes ?? [], next.modes) +
    switchKeyboard(previous?.keyboard, next.keyboard);
  const { cursor } = next;
  const still = previous?.cursor?.x === cursor?.x &&
    previous?.cursor?.y === cursor?.y;
  if (cells === "" && still) return modes;
  const show = cursor ? `${moveTo(cursor.x, cursor.y)}\x1b[?25h` : "";
  return `${modes}\x1b[?25l${cells}${show}`;
}

/** Returns the sequences that change the DEC private modes from one set to another. */
function switchModes(
  from: readonly number[],
  to: readonly number[],
): string {
  return [
    ...from.filter((mode) => !to.includes(mode)).map((mode) =>
      set(mode, false)
    ),
    ...to.filter((mode) => !from.includes(mode)).map((mode) => set(mode, true)),
  ].join("");
}

/** The flags are set, not pushed: the alternate screen has a stack of its own. */
function switchKeyboard(
  from: KeyboardEncoding | undefined,
  { flags, modifyOtherKeys: level }: KeyboardEncoding,
): string {
  return (flags === (from?.flags ?? 0) ? "" : `\x1b[=${flags}u`) +
    (level === (from?.modifyOtherKeys ?? 0)
      ? ""
      : `\x1b[>4${level ? `;${level}` : ""}m`);
}

function set(mode: number, on: boolean): string {
  // More terminals support the keypad's older sequences.
  if (mode === 66) return on ? "\x1b=" : "\x1b>";
  return `\x1b[?${mode}${on ? "h" : "l"}`;
}

function paintCells(next: Canvas, { previous, color }: PaintOptions): string {
  const { width, height, cells, styles } = next;
  const old = previous?.width === width && previous.height === height
    ? previous
    : undefined;
  let out = old ? "" : "\x1b[m\x1b[2J";
  let pen: Style = "";
  let position = -1;
  for (let index = 0; index < cells.length; index++) {
    const text = cells[index]!;
    const style = styles[index]!;
    const same = text === (old?.cells[index] ?? " ") &&
      style === (old?.styles[index] ?? "");
    if (same || text === "") continue;
    const x = index % width;
    if (index !== position || x === 0) out += moveTo(x, (index - x) / width);
    if (style !== pen) {
      out += `\x1b[0;${color ? style : monochrome(style)}m`.replace(";m", "m");
    }
    pen = style;
    out += text;
    position = ALWAYS_NARROW.test(text) ? index + 1 : -1;
  }
  return pen === "" ? out : `${out}\x1b[m`;
}

function moveTo(x: number, y: number): string {
  return `\x1b[${y + 1};${x + 1}H`;
}
