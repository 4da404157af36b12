// A generator of output that reaches each of xterm.js's handlers.

import * as fc from "fast-check";

const number = fc.oneof(
  { weight: 6, arbitrary: fc.integer({ min: 0, max: 9 }) },
  { weight: 1, arbitrary: fc.constantFrom(80, 65535, 2e9) },
);
const parameters = fc.array(number, { maxLength: 2 }).map((all) =>
  all.join(";")
);
const finals = [
  ..."@ABCDEFGHIJKLMPSTXZ`abcdefgnrsu",
  " @",
  " A",
  " q",
  '"q',
  "'}",
  "'~",
  "!p",
];
// deno-fmt-ignore
const modes = [
  1, 6, 7, 9, 12, 25, 45, 47, 66, 1000, 1002, 1003, 1004, 1006, 1016, 1047, 1048, 1049,
  2004, 2026, 2027,
];
// deno-fmt-ignore
const styles = [
  "", 1, 2, 3, 4, "4:3", 5, 7, 8, 9, 22, 24, 27, 31, 39, 44, 49, 53, 92, 105,
  "38;5;1", "48;5;200", "38;2;1;2;3", "58;5;9", 59,
];

const csi = (...parts: fc.Arbitrary<unknown>[]) =>
  fc.tuple(...parts).map((all) => `\x1b[${all.join("")}`);
const one = fc.constantFrom;

/** One piece of text, control character or escape sequence. */
export const piece: fc.Arbitrary<string> = fc.oneof(
  {
    weight: 8,
    arbitrary: one(
      ...["a", "q", " ", "long enough to wrap", "漢", "漢字漢字", "é", "😀"],
      ...["\u0301", "\u0301".repeat(40), "\u200d", "\ufe0f", "⚠", "🏽", "🇫"],
    ),
  },
  {
    weight: 4,
    arbitrary: one("\r\n", "\n\n\n", ..."\r\n\b\t\x0e\x0f\x18\x85"),
  },
  { weight: 6, arbitrary: csi(parameters, one(...finals)) },
  { weight: 3, arbitrary: csi(one(...styles), one("m")) },
  { weight: 3, arbitrary: csi(one("?"), one(...modes), one("h", "l", "$p")) },
  csi(one(4, 20), one("h", "l")),
  csi(one(..."<=>?"), parameters, one(..."uJK")),
  one(">4;2m", ">4m", "?4m", "22t", "23t", "3\r1m", "6n").map((s) =>
    `\x1b[${s}`
  ),
  {
    weight: 3,
    arbitrary: one(
      ...[..."78DEHM=>cno", "(0", "(B", ")0", "*A", "#8"].map((s) =>
        `\x1b${s}`
      ),
    ),
  },
  one(
    ...[
      "\x1b]0;one\x07",
      "\x1b]2;twö\x1b\\",
      "\x1b]8;;file:///x\x07",
      "\x1b]11;?\x07",
    ],
    ...["\x1bP$qr\x1b\\", "\x1b_Gi=1\x1b\\", "\x1b]never closed", "\x9b1m"],
  ),
);

/** A list of pieces, long enough for their effects to meet. */
export const pieces = fc.array(piece, { maxLength: 80, size: "max" });

/** A small screen, so that its edges are reached. */
export const size = fc.record({
  columns: fc.integer({ min: 2, max: 18 }),
  rows: fc.integer({ min: 1, max: 6 }),
});
