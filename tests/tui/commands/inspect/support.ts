import { draw } from "../../../../tui/commands/inspect/draw.ts";
import { handleKeys } from "../../../../tui/commands/inspect/keys.ts";
import { parsePrefix } from "../../../../tui/commands/inspect/command.ts";
import { terminalSize } from "../../../../tui/commands/inspect/layout.ts";
import { PairList } from "../../../../tui/model/pair_list.ts";
import { type Frame, View } from "../../../../tui/commands/inspect/view.ts";
import type { Finding } from "../../../../tui/diagnose/finding.ts";
import { Canvas } from "../../../../tui/screen/canvas.ts";
import { KeyDecoder } from "../../../../internal/keys.ts";
import { encodeKey } from "../../../../layers/expect/keys.ts";
import { bytes, until } from "../../../support.ts";

/** Returns what a terminal sends for a named key, such as `PageDown`. */
export const key = (name: string) =>
  encodeKey(name, {
    applicationCursorKeys: false,
    keyboardFlags: 0,
    modifyOtherKeys: 0,
  });

/** The inspector on an open pair, in this process and with no screen. */
export function setUp(size = { columns: 80, rows: 24 }) {
  const pairs = new PairList({ size: terminalSize(size, new View()) });
  pairs.current.open();
  const context = {
    pairs,
    frame: undefined as Frame | undefined,
    view: new View(),
    size,
    findings: [] as Finding[],
    prefix: parsePrefix("ctrl-g"),
    command: ["cat"],
    quit() {},
    suspend() {},
    report() {},
  };
  const frame = () => {
    const canvas = new Canvas(context.size.columns, context.size.rows);
    context.frame = draw(canvas, context);
    return canvas;
  };
  /** Presses `keys`, and returns the screen. */
  const press = (keys: string) => {
    const decoder = new KeyDecoder();
    handleKeys(context, [...decoder.decode(bytes(keys)), ...decoder.flush()]);
    return frame().toString();
  };
  return {
    context,
    pair: pairs.current,
    frame,
    press,
    /** Waits for `text` to be on the screen. */
    see: (text: string) =>
      until(() => press("").includes(text)).catch(() => {
        throw new Error(`${text} never came. The screen:\n${press("")}`);
      }),
    /** Uses a mouse button where the screen last shows `text`. */
    point(text: string, button = 0) {
      const rows = press("").split("\n");
      const y = rows.findLastIndex((row) => row.includes(text));
      const at = `${button};${rows[y]!.indexOf(text) + 1};${y + 1}`;
      return press(`\x1b[<${at}M\x1b[<${at}m`);
    },
    [Symbol.asyncDispose]: () => pairs[Symbol.asyncDispose](),
  };
}
