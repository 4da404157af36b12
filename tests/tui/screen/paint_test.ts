import assert from "node:assert/strict";
import * as fc from "fast-check";
import { drawTerminal } from "../../../tui/widgets/terminal.ts";
import { PanelEmulator } from "../../../tui/model/emulator.ts";
import { Canvas } from "../../../tui/screen/canvas.ts";
import { paint } from "../../../tui/screen/paint.ts";
import { span } from "../../../tui/screen/text.ts";
import { bytes, test } from "../../support.ts";

test("paint() takes a terminal from any frame to any other", () => {
  const stroke = fc.record({
    x: fc.integer({ min: -1, max: 8 }),
    y: fc.nat(3),
    text: fc.constantFrom("a", "bc d", "日本", "e\u0301", "─│"),
    style: fc.constantFrom("", "1", "7;31", "38;5;200", "48;2;1;2;3"),
  });
  fc.assert(
    fc.property(
      fc.array(fc.array(stroke), { maxLength: 4 }),
      (frames) => {
        using emulator = new PanelEmulator({ columns: 8, rows: 3 });
        let previous: Canvas | undefined;
        for (const strokes of frames) {
          const next = new Canvas(8, 3);
          for (const { text, style, ...at } of strokes) {
            next.write(at, [
              span(text, style),
            ]);
          }
          emulator.write(bytes(paint(next, { previous, color: true })));
          const seen = new Canvas(8, 3);
          drawTerminal(seen, seen, { pair: { emulator } });
          assert.deepEqual([seen.cells, seen.styles], [
            next.cells,
            next.styles,
          ]);
          assert.equal(paint(next, { previous: next, color: true }), "");
          previous = next;
        }
      },
    ),
    { seed: 1, numRuns: 100 },
  );
});

test("paint() changes the keyboard encoding only when a frame does", () => {
  let previous = new Canvas(0, 0);
  const output = [[5, 2], [5, 2], [1, 2], [0, 0]].map(([flags, level]) => {
    const next = new Canvas(0, 0);
    next.keyboard = { flags: flags!, modifyOtherKeys: level! };
    const text = paint(next, { previous, color: true });
    previous = next;
    return text;
  });
  assert.deepEqual(output, [
    "\x1b[=5u\x1b[>4;2m",
    "",
    "\x1b[=1u",
    "\x1b[=0u\x1b[>4m",
  ]);
});
