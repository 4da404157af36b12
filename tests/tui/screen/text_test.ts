import assert from "node:assert/strict";
import { monochrome } from "../../../tui/screen/style.ts";
import { clip, hang, span, textOf, wrap } from "../../../tui/screen/text.ts";
import { test } from "../../support.ts";

test("wrap() breaks at spaces, across spans, and splits a long word", () => {
  const lines = wrap([span("one tw"), span("o three abcdefghij", "1")], 7);
  assert.deepEqual(lines.map(textOf), ["one two", "three", "abcdefg", "hij"]);
});

test("wrap() keeps each letter once after zero-width characters", () => {
  for (const start of ["\u200b", "\u0301\u0301", "\u200b\u200d\ufe0f"]) {
    const lines = wrap([span(`${start}abcde`), span(`${start}fg hi`)], 4);
    assert.deepEqual(lines.map(textOf), [`${start}abcd`, `e${start}fg`, "hi"]);
  }
});

test("hang() indents by the lead's width in cells", () => {
  const lines = hang([span("日 ")], [span("one two three")], 10);
  assert.deepEqual(lines.map(textOf), ["日 one two", "   three"]);
});

test("clip() counts cells rather than characters", () => {
  assert.equal(textOf(clip([span("日本語")], 4)), "日…");
  assert.equal(textOf(clip([span("e\u0301e\u0301")], 2)), "e\u0301e\u0301");
});

test("span() spells out control characters", () => {
  assert.equal(span("\x1b[2J\x9b").text, "^[[2J\\x9b");
  assert.equal(span("\u2028\u2029").text, "\\u2028\\u2029");
});

test("monochrome() drops colors and keeps attributes", () => {
  assert.equal(monochrome("1;3;4;9;38;5;1;48;2;7;1;4"), "1;3;4;9");
  assert.equal(monochrome("31;7;104"), "7");
});
