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

test("Transcript leaves sequences out however they are split, and keeps its place", async () => {
  await fc.assert(
    fc.property(tokens, sizes, fc.array(fc.boolean()), (all, lengths, ways) => {
      const transcript = new Transcript({ maxBuffer: 1e6, maxMatch: 4 });
      const pieces = split(all.join(""), lengths);
      for (const plain of ways) {
        const end = all.indexOf("😀");
        if (end === -1) break;
        const matcher = new Matcher("😀");
        let found;
        while (!(found = transcript.search(matcher, plain))) {
          transcript.accept(pieces.next().value!);
        }
        const before = all.splice(0, end + 1).slice(0, -1)
          .filter((token) => !plain || !SEQUENCES.includes(token));
        assert.equal(found.before, before.join(""));
      }
      for (const piece of pieces) transcript.accept(piece);
      assert.equal(transcript.take(), all.join(""));
    }),
    { seed: 15, numRuns: 300 },
  );
});

test("Transcript drops the oldest text, whole characters at a time", () => {
  const transcript = new Transcript({ maxBuffer: 5, maxMatch: 4 });
  transcript.accept("ab😀😀😀");
  transcript.makeRoom();
  assert.deepEqual([transcript.dropped, transcript.take()], [4, "😀😀"]);
});

test("Transcript stays within its limit during a plain search", () => {
  const transcript = new Transcript({ maxBuffer: 100, maxMatch: 4 });
  const matcher = new Matcher("ok 3");
  for (
    const piece of [..."x".repeat(5000), ...Array(5000).fill(""), ..."ok "]
  ) {
    transcript.accept(`${piece}\x1b[m`);
    assert.equal(transcript.search(matcher, true), undefined);
    transcript.makeRoom();
    assert.ok(transcript.tail(Infinity).length <= 100);
  }
  transcript.accept("3\x1b[1m!");
  assert.equal(transcript.search(matcher, true)?.before, "");
  assert.equal(transcript.take(), "\x1b[1m!");
});

test("Stripper drops only a carriage return that moves nothing, and hides no line", () => {
  for (
    const [text, plain] of [
      ["a\r\n\x1b[?2004l\rb\rc", "a\r\nb\rc"],
      ["a\r\n\x1b[m\r\n\r\x1b[K\r\nb\n\n", "a\r\n\r\n\r\nb\n\n"],
      ["\x1b]never closed\nb\x1b[1\tc\x1bé", "\nb\té"],
      ["a\x1b[3\r1mb", "a\rb"],
    ] as const
  ) {
    assert.equal(new Stripper().strip(text).plain, plain);
  }
});

test("Frames passes on whole frames only, however they are split", async () => {
  const output = "-\x1b[?2026h(a)\x1b[?2026l\x1b[?25;2026h(b)\x1b[?2026l-";
  await fc.assert(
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

test("Stripper turns a cursor movement between words into spaces, however it is split", () => {
  for (
    const [text, plain] of [
      ["Open\x1b[1Cthis\x1b[Cfolder?", "Open this folder?"],
      ["Name:\x1b[2C", "Name:  "],
      ["name\x1b[10Gvalue", "name     value"],
      ["漢\t😀\x1b[1;13Hx", "漢\t😀  x"],
      ["one\x1b[2;1Htwo", "one two"],
      ["\x1b[1;1Ho\x1b[9;9H\x1b[1;2Hn\x1b[3Ge", "one"],
      ["a\r\n\x1b[1Gb\x1b[G\r\n", "a\r\nb\r\n"],
      ["\x1b[65535C", " ".repeat(80)],
    ] as const
  ) {
    assert.equal(new Stripper().strip(text).plain, plain);
    const stripper = new Stripper();
    const pieces = [...text].map((piece) => stripper.strip(piece).plain);
    assert.equal(pieces.join(""), plain);
  }
});

test("Transcript keeps its place when a match ends inside a movement's spaces", () => {
  const transcript = new Transcript({ maxBuffer: 100, maxMatch: 4 });
  transcript.accept("a\x1b[3Cb\x1b[3Cc\x1b[1md");
  const before = (text: string, plain: boolean) =>
    transcript.search(new Matcher(text), plain)?.before;
  assert.deepEqual(
    [before("a ", true), before("b", true), before("c", false)],
    ["", "  ", "\x1b[3C"],
  );
  assert.equal(before("d", true), "");
});
