import assert from "node:assert/strict";
import { AlternateScreen } from "../../../../tui/commands/play/alternate_screen.ts";
import { test } from "../../../support.ts";

test("AlternateScreen keeps what was drawn since the switch, however it is split", () => {
  const output = "a\x1b[?1049hb\x1b[?1049lc\x1b[?1049h\x1b[Hd";
  for (let cut = 0; cut < output.length; cut++) {
    const screen = new AlternateScreen();
    screen.feed(output.slice(0, cut));
    screen.feed(output.slice(cut));
    assert.equal(screen.drawing, "\x1b[Hd");
    screen.feed("\x1b[?1049le");
    assert.equal(screen.drawing, "");
  }
});

test("AlternateScreen keeps only the latest of a long drawing, from a sequence's start", () => {
  const screen = new AlternateScreen();
  screen.feed("\x1b[?1049h");
  for (let i = 0; i < 5000; i++) screen.feed(`\x1b[H${"x".repeat(1000)}${i}`);
  assert.ok(screen.drawing.length < 2 ** 21);
  assert.ok(
    screen.drawing.startsWith("\x1b[H") && screen.drawing.endsWith("x4999"),
  );
});

test("AlternateScreen repeats no query and no push of keyboard flags", () => {
  const screen = new AlternateScreen();
  screen.feed("\x1b[?1000;1049ha\x1b[6n\x1b[>1ub\x1b[3");
  assert.equal(screen.drawing, "ab\x1b[3");
});
