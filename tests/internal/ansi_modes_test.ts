import assert from "node:assert/strict";
import { Scanner } from "../../internal/ansi.ts";
import { ScreenModes } from "../../internal/ansi_modes.ts";
import { test } from "../support.ts";

function feed(modes: ScreenModes, output: string, isSent = true) {
  const scanner = new Scanner({ lossless: true, skipDrawing: true });
  for (const token of scanner.scan(output)) modes.follow(token, isSent);
}

test("ScreenModes undoes what is left set", () => {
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
      ["\x1b[?25l\x1b[>1u\x1bc", ""],
      ["\x1b[?6;66;69h", "\x1b[?69l\x1b[?66l\x1b[?6l\x1b[9999H"],
      ["\x1b[?10\r49h\x1b]0;[?25l\x07", "\x1b[?1049l"],
      ["\x1b[?1049h\x1b[?47l", ""],
      // kitty's keyboard flags are a stack, and each screen has its own.
      ["\x1b[>1u\x1b[>1u", "\x1b[<u\x1b[<u"],
      ["\x1b[>1u\x1b[>3u\x1b[>7u\x1b[<2u\x1b[=5u", "\x1b[<u"],
      ["\x1b[>1u\x1b[<9u", ""],
      ["\x1b[=1u\x1b[>1u", "\x1b[<u\x1b[=0u"],
      ["\x1b[=1u\x1b[=2;2u\x1b[=3;3u", ""],
      ["\x1b[>1u\x1b[?1049h\x1b[>1u", "\x1b[<u\x1b[?1049l\x1b[<u"],
      ["\x1b[?1049h\x1b[>1u\x1b[?1049l", "\x1b[?1049h\x1b[<u\x1b[?1049l"],
    ] as const
  ) {
    const modes = new ScreenModes();
    feed(modes, output);
    modes.settle();
    assert.equal(modes.undo(), `${undoing}\x1b[m`);
    assert.equal(modes.undo(), "");
  }
});

test("ScreenModes does not trust a reset that may not have been written", () => {
  const modes = new ScreenModes();
  feed(modes, "\x1b[?25l");
  modes.settle();
  feed(modes, "\x1b[?25h");
  assert.equal(modes.undo(), "\x1b[?25h\x1b[m");
});

test("ScreenModes.redo() sets again what was undone and is still wanted", () => {
  const modes = new ScreenModes();
  feed(modes, "\x1b[?1049;2004h\x1b[?25l\x1b[4 q");
  assert.equal(modes.redo(), "");
  modes.undo();
  feed(modes, "\x1b[?2004l");
  assert.equal(modes.redo(), "\x1b[?1049h\x1b[?25l\x1b[4 q");
});

test("ScreenModes rebuilds each stack of keyboard flags, any number of times", () => {
  const output = "\x1b[>1u\x1b[>3u\x1b[?1049h\x1b[>7u";
  const modes = new ScreenModes();
  feed(modes, output);
  for (let round = 0; round < 3; round++) {
    assert.equal(modes.undo(), "\x1b[<u\x1b[?1049l\x1b[<u\x1b[<u\x1b[m");
    assert.equal(modes.redo(), output);
    feed(modes, output);
  }
});

test("ScreenModes redoes a withheld request, and never undoes it", () => {
  const modes = new ScreenModes();
  feed(modes, "\x1b[?25l");
  feed(modes, "\x1b[>1u\x1b[?1000h", false);
  assert.equal(modes.redo(), "\x1b[>1u\x1b[?1000h");
  assert.equal(modes.undo(), "\x1b[?25h\x1b[m");
});

test("ScreenModes keeps a bounded stack", () => {
  const modes = new ScreenModes();
  feed(modes, "\x1b[>1u".repeat(10_000));
  assert.equal(modes.undo(), `${"\x1b[<u".repeat(256)}\x1b[m`);
});
