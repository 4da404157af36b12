import assert from "node:assert/strict";
import { monochrome } from "../../../tui/screen/style.ts";
import { clip, type Line, span, wrap } from "../../../tui/screen/text.ts";
import { test } from "../../support.ts";

const plain = (line: Line) => line.map(({ text }) => text).join("");

test("wrap() breaks at spaces, across spans, and splits a long word", () => {
  const lines = wrap([span("one tw"), span("o three abcdefghij", "1")], 7);
  assert.deepEqual(lines.map(plain), ["one two", "three", "abcdefg", "hij"]);
});

test("clip() counts cells rather than characters", () => {
  assert.equal(plain(clip([span("日本語")], 4)), "日…");
  assert.equal(plain(clip([span("e\u0301e\u0301")], 2)), "e\u0301e\u0301");
});

test("span() spells out control characters", () => {
  assert.equal(span("\x1b[2J\x9b").text, "^[[2J\\x9b");
});

test("monochrome() drops colours and keeps attributes", () => {
  assert.equal(monochrome("1;3;4;9;38;5;1;48;2;7;1;4"), "1;3;4;9");
  assert.equal(monochrome("31;7;104"), "7");
});
