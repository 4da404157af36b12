import type { IBufferCell } from "../../layers/emulator/xterm.ts";
import { printable } from "../../internal/printable.ts";
import type { Canvas } from "../screen/canvas.ts";
import type { Rect } from "../screen/rect.ts";
import type { Style } from "../screen/style.ts";
import type { Pair } from "../model/pair.ts";

/** Options for {@linkcode drawTerminal}. */
export interface TerminalOptions {
  pair: Pick<Pair, "emulator">;
  /** Whether it receives keys. It then shows the cursor and sets the input modes. */
  focused?: boolean;
}

/** Draws what the master has read. If `rect` is too short, it follows the cursor. */
export function drawTerminal(
  canvas: Canvas,
  rect: Rect,
  { pair: { emulator }, focused }: TerminalOptions,
): void {
  const { buffer, size, scrolledBy } = emulator;
  const width = Math.min(rect.width, size.columns);
  const height = Math.min(rect.height, size.rows);
  const skipped = Math.max(0, buffer.cursorY + 1 - height - scrolledBy);
  const cell = buffer.getNullCell();
  for (let y = 0; y < height; y++) {
    const line = buffer.getLine(buffer.viewportY + skipped + y);
    for (let x = 0; x < width && line?.getCell(x, cell); x++) {
      const chars = cell.getChars();
      const plain = cell.isAttributeDefault();
      const cells = cell.getWidth();
      if ((chars === "" && plain) || cells === 0 || x + cells > width) continue;
      const text = cell.isInvisible() ? " " : sanitize(chars);
      const style = plain ? "" : styleOf(cell);
      const at = { x: rect.x + x, y: rect.y + y };
      canvas.put(at, { text, width: text === " " ? 1 : cells, style });
    }
  }
  if (!focused) return;
  const { cursorVisible, keyboardFlags, modifyOtherKeys } = emulator.state();
  canvas.modes = emulator.inputModes;
  canvas.keyboard = { flags: keyboardFlags, modifyOtherKeys };
  if (cursorVisible && scrolledBy === 0 && width > 0 && height > 0) {
    canvas.cursor = {
      x: rect.x + Math.min(buffer.cursorX, width - 1),
      y: rect.y + buffer.cursorY - skipped,
    };
  }
}

/** Returns a cell's text without anything that the real terminal would act on. */
function sanitize(chars: string): string {
  if (chars.length === 1 && chars >= " " && chars <= "~") return chars;
  if (printable(chars) === chars) return chars || " ";
  return [...chars].filter((c) => printable(c) === c).join("") || " ";
}

function styleOf(cell: IBufferCell): Style {
  return [
    cell.isBold() && 1,
    cell.isDim() && 2,
    cell.isItalic() && 3,
    cell.isUnderline() && 4,
    cell.isBlink() && 5,
    cell.isInverse() && 7,
    cell.isStrikethrough() && 9,
    !cell.isFgDefault() && colour(30, cell.getFgColor(), cell.isFgRGB()),
    !cell.isBgDefault() && colour(40, cell.getBgColor(), cell.isBgRGB()),
  ].filter(Boolean).join(";");
}

function colour(base: number, value: number, rgb: boolean): string {
  const channels = [value >> 16, (value >> 8) & 0xff, value & 0xff];
  if (rgb) return `${base + 8};2;${channels.join(";")}`;
  if (value >= 16) return `${base + 8};5;${value}`;
  return String(base + (value < 8 ? value : value + 52));
}
