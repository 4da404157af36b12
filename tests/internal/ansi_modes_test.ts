import assert from "node:assert/strict";
import { ScreenModes } from "../../internal/ansi_modes.ts";
import { bytes, test } from "../support.ts";

test("ScreenModes undoes what is left set, wherever the output is split", () => {
  for (
    const [output, undoing] of [
      ["\x1b[31mé", ""],
      ["\x1b[?1049h\x1b[?25l\x1b[?25h", "\x1b[?1049l"],
      ["\x1b[?1000;1006;12h\x1b[?7l", "\x1b[?7h\x1b[?1006l\x1b[?1000l"],
      ["\x1b[?1049h\x1b[2;9r\x1b[>1u", "\x1b[<u\x1b[?1049l\x1b7\x1b[r\x1b8"],
      [
        "\x1b=\x1b(0\x1b[4h\x1b[5 q\x1b[>4;2m",
        "\x1b[>4m\x1b[0 q\x1b[4l\x1b(B\x1b>",
      ],
      ["\x1b=\x1b>\x1b[2;9r\x1b[r\x1b[>4;2m\x1b[>4;m", ""],
      ["\x1b[?25l\x1bc", ""],
    ] as const
  ) {
    const all = bytes(output);
    for (let split = 0; split < all.length; split++) {
      const modes = new ScreenModes();
      modes.feed(all.subarray(0, split));
      modes.feed(all.subarray(split));
      modes.settle();
      assert.equal(modes.undo(), `${undoing}\x1b[m`);
      assert.equal(modes.undo(), "");
    }
  }
});

test("ScreenModes does not trust a reset that may not have been written", () => {
  const modes = new ScreenModes();
  modes.feed("\x1b[?25l");
  modes.settle();
  modes.feed("\x1b[?25h");
  assert.equal(modes.undo(), "\x1b[?25h\x1b[m");
});

test("ScreenModes.redo() sets again what was undone and is still wanted", () => {
  const modes = new ScreenModes();
  modes.feed("\x1b[?1049;2004h\x1b[?25l\x1b[4 q");
  assert.equal(modes.redo(), "");
  modes.undo();
  modes.feed("\x1b[?2004l");
  assert.equal(modes.redo(), "\x1b[?1049h\x1b[?25l\x1b[4 q");
});
