import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Frames } from "../../../layers/expect/frames.ts";
import { Matcher } from "../../../layers/emulator/pattern.ts";
import { Stripper } from "../../../layers/expect/plain.ts";
import { Transcript } from "../../../layers/expect/transcript.ts";
import { test } from "../../support.ts";

const SEQUENCES = [
  ...["\x1b[m", "\x1b[?2004l", "\x1b[38:2::1:2:3m", "\x1b[2 q", "\x1b(B"],
  ...["\x1b7", "\x1b]0;ab\x07", "\x1b]8;;é\x1b\\", "\x1bP$qm\x1b\\"],
];
const tokens = fc.array(
  fc.constantFrom("a", "b", "[", "😀", "\r\n", ...SEQUENCES),
  { size: "medium" },
);
const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });

function* split(text: string, lengths: number[]) {
  const characters = [...text];
  for (let n = 0; characters.length > 0; n++) {
    yield characters.splice(0, lengths[n % lengths.length]).join("");
  }
}

test("Transcript leaves sequences out however they are split, and keeps its place", () => {
  fc.assert(
    fc.property(tokens, sizes, fc.array(fc.boolean()), (all, lengths, ways) => {
      const transcript = new Transcript({ maxBuffer: 1e6, maxMatch: 4 });
      const pieces = split(all.join(""), lengths);
      for (const plain of ways) {
        const end = all.indexOf("😀");
        if (end === -1) break;
        const matcher = new Matcher("😀");
        let found;
        while (!(found = transcript.search(matcher, plain))) {
          transcript.append(pieces.next().value!);
        }
        const before = all.splice(0, end + 1).slice(0, -1)
          .filter((token) => !plain || !SEQUENCES.includes(token));
        assert.equal(found.before, before.join(""));
      }
      for (const piece of pieces) transcript.append(piece);
      assert.equal(transcript.take(), all.join(""));
    }),
    { seed: 15, numRuns: 300 },
  );
});

test("Transcript drops the oldest text, whole characters at a time", () => {
  const transcript = new Transcript({ maxBuffer: 5, maxMatch: 4 });
  transcript.append("ab😀😀😀");
  transcript.trim();
  assert.deepEqual([transcript.dropped, transcript.take()], [4, "😀😀"]);
});

test("Transcript stays within its limit during a plain search", () => {
  const transcript = new Transcript({ maxBuffer: 100, maxMatch: 4 });
  const matcher = new Matcher("ok 3");
  for (
    const piece of [..."x".repeat(5000), ...Array(5000).fill(""), ..."ok "]
  ) {
    transcript.append(`${piece}\x1b[m`);
    assert.equal(transcript.search(matcher, true), undefined);
    transcript.trim();
    assert.ok(transcript.tail(Infinity).length <= 100);
  }
  transcript.append("3\x1b[1m!");
  assert.equal(transcript.search(matcher, true)?.before, "");
  assert.equal(transcript.take(), "\x1b[1m!");
});

test("Stripper drops only a carriage return that moves nothing, and hides no line", () => {
  for (
    const [text, plain] of [
      ["a\r\n\x1b[?2004l\rb\rc", "a\r\nb\rc"],
      ["a\r\n\x1b[m\r\n\r\x1b[K\r\nb\n\n", "a\r\n\r\n\r\nb\n\n"],
      ["\x1b]never closed\nb\x1b[1\tc\x1bé", "\nb\tcé"],
    ] as const
  ) {
    assert.equal(new Stripper().strip(text).plain, plain);
  }
});

test("Frames passes on whole frames only, however they are split", () => {
  const output = "-\x1b[?2026h(a)\x1b[?2026l\x1b[?25;2026h(b)\x1b[?2026l-";
  fc.assert(
    fc.property(sizes, (lengths) => {
      let shown = "";
      const frames = new Frames((text) => shown += text);
      for (const piece of split(output, lengths)) {
        frames.push(piece);
        assert.doesNotMatch(shown, /\([ab]?$/);
      }
      assert.equal(shown, output);
    }),
    { seed: 15 },
  );
});
