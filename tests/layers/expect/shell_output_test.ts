import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Emulator } from "../../../layers/emulator/mod.ts";
import { Matcher } from "../../../layers/emulator/pattern.ts";
import { Capture } from "../../../layers/expect/shell/capture.ts";
import { MarkerFilter } from "../../../layers/expect/shell/markers.ts";
import { test } from "../../support.ts";

const SIZE = { columns: 12, rows: 5 };
const RUNS = { seed: 21, numRuns: 300 };

function capture(chunks: string[], limit = 2 ** 24, size = SIZE) {
  const result = new Capture(limit, () => size);
  for (const chunk of chunks) result.write(chunk);
  return result;
}

/** Splits `text` into chunks of these lengths in turn, between characters. */
function split(text: string, lengths: number[]) {
  const characters = [...text];
  const chunks: string[] = [];
  for (let at = 0; at < characters.length;) {
    const length = lengths[chunks.length % lengths.length]!;
    chunks.push(characters.slice(at, at += length).join(""));
  }
  return chunks;
}

function shown(output: string) {
  using emulator = new Emulator({ size: SIZE, scrollback: 1000 });
  emulator.write(output);
  return emulator.screen({ scrollback: true });
}

const joined = (piece: fc.Arbitrary<string>) =>
  fc.array(piece, { maxLength: 60, size: "max" }).map((all) => all.join(""));
const lengths = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
const word = fc.constantFrom(
  ...["a", "bc", "defgh", "0123456789", " ", "\t", "日本", "😀", "e\u0301"],
);
const csi = (finals: string, max: number) =>
  fc.tuple(fc.nat(max), fc.constantFrom(...finals))
    .map(([count, final]) => `\x1b[${count || ""}${final}`);
const drawing = joined(fc.oneof(
  { weight: 8, arbitrary: word },
  { weight: 4, arbitrary: fc.constantFrom("\r\n", "\r\n", "\r", "\b") },
  { weight: 3, arbitrary: csi("ABCDEFGHX@PLM", 7) },
  { weight: 2, arbitrary: csi("KKJ", 2) },
  fc.constantFrom(
    ...["\x1b[31m", "\x1b]0;title\x07", "\x1b[3;9H", "\x1bM", "\x1b[?25l"],
    "\x1b7\x1b[5;1Hbar\x1b8",
    "\x1b[?1049hhidden\r\n\x1b[?1049l",
  ),
));

test("the output looks as it does in the emulator, however it is split", () => {
  fc.assert(
    fc.property(drawing, lengths, (written, lengths) => {
      const { output } = capture([written]).all(false);
      assert.doesNotMatch(output, /[^\P{Cc}\t\n]/u);
      assert.equal(shown(output.replaceAll("\n", "\r\n")), shown(written));
      // Reading in between must make no difference either.
      const pieces = capture([]);
      for (const chunk of split(written, lengths)) {
        pieces.write(chunk);
        pieces.take(false);
      }
      assert.equal(pieces.all(false).output, output);
    }),
    RUNS,
  );
});

test("plain text is unchanged, and the reads and the counts add up", () => {
  const plain = joined(fc.oneof(word, fc.constantFrom("\n", "\0", "\f")));
  const limits = fc.integer({ min: 2, max: 100 });
  fc.assert(
    fc.property(plain, lengths, limits, (text, lengths, limit) => {
      const chunks = split(text.replaceAll("\n", "\r\n"), lengths);
      const whole = capture([]);
      const reads = chunks.map((chunk) => {
        whole.write(chunk);
        return whole.take(false).output;
      });
      assert.deepEqual([reads.join(""), whole.all(false).output], [text, text]);

      const { head, dropped, output } = capture(chunks, limit).all(false);
      assert.equal(text.slice(dropped), output);
      assert.ok(text.slice(0, dropped).startsWith(head));
      for (
        const [part, of] of [[head, dropped], [output, text.length]] as const
      ) {
        assert.ok(part.isWellFormed() && part.length <= limit);
        assert.ok(part.length >= Math.min(of, limit - 1));
      }
    }),
    RUNS,
  );
});

test("text that is too long to hold is unchanged too", () => {
  for (const piece of ["x", "\0", "😀\t", "line \n"]) {
    const chunk = piece.repeat(1001);
    const polled = capture([]);
    let read = "";
    for (let n = 0; n < 100; n++) {
      polled.write(chunk);
      if (n % 30 === 0 || piece === "\0") read += polled.take(false).output;
    }
    assert.ok(read + polled.take(false).output === chunk.repeat(100));
    const whole = capture(Array(100).fill(chunk)).all(false);
    assert.ok(whole.output === chunk.repeat(100));
  }
});

test("a long line is joined again, and erased by the rows that it took", () => {
  const long = "0123456789abcdefghij";
  const text = (written: string) => capture([written]).all(false).output;
  assert.equal(text(`${long}\r\n\x1b[A\x1b[9C`), `${long}\n`);
  assert.equal(text(`kept\r\n${long}\x1b[2K\x1b[A\x1b[2K\rnew`), "kept\nnew");
  assert.equal(text("50% of it\rdone     \r\n"), "done\n");
  assert.equal(text(`\x1b[?7l${long}\r\x1b[Kdone\x1b[?7h`), "done");
});

test("a status line below a scroll region leaves no trace, as with apt", () => {
  const lines = Array.from({ length: 9 }, (_, n) => `line ${n}`);
  const { output } = capture([
    "\r\n\x1b7\x1b[0;4r\x1b8\x1b[1A",
    ...lines.map((line) => `${line}\r\n\x1b7\x1b[5;0f[###  ]\x1b8`),
    "\x1b7\x1b[0;5r\x1b8\x1b[J",
  ]).all(false);
  assert.equal(output, `${lines.join("\n")}\n`);
});

test("a read returns what is new, and a redrawn line whole", () => {
  const job = capture([]);
  const read = (written: string) => {
    job.write(written);
    return job.take(false).output;
  };
  assert.equal(read("Name? "), "Name? ");
  assert.equal(read("Ann\r\n##"), "Ann\n##");
  assert.equal(read("\r####"), "####");
  assert.equal(read("\r####"), "");
  assert.equal(read("\r\na 1\r\nb 1\r\n"), "\na 1\nb 1\n");
  assert.equal(read("\x1b[2A\x1b[3G2\x1b[2B\r"), "a 2\n");
  assert.equal(job.all(false).output, "Name? Ann\n####\na 2\nb 1\n");
});

test("a search finds a match across chunks and reads, and in what was dropped", () => {
  const job = capture([], 10);
  const searcher = () => job.searcher(new Matcher(/^ready$/m), false);
  const first = searcher();
  job.write("x\r\n\x1b[1mre");
  assert.equal(first(), false);
  job.take(false);
  job.write("a\x1b[mdy");
  assert.equal(searcher()(), true);
  job.take(false);
  job.write("\r\n");
  assert.equal(searcher()(), false);
  job.take(false);
  job.write("ready\r\n");
  for (let n = 0; n < 100; n++) job.write("later\r\n".repeat(1000));
  assert.equal(searcher()(), true);
});

test("markers are taken out, wherever the chunks end", () => {
  const [markerStart, markerEnd] = ["\x1b]7;12;", ";12\x07"];
  const written = `a\x1b${markerStart}x${markerEnd}\x1b]7;1b${markerStart}cut` +
    `${markerStart}y${markerEnd}\x1b]`;
  for (let length = 1; length <= written.length; length++) {
    let seen = "";
    const filter = new MarkerFilter({ markerStart, markerEnd }, {
      onOutput: (text) => seen += text,
      onMarker: (content) => seen += `<${content}>`,
    });
    for (const chunk of split(written, [length])) filter.write(chunk);
    filter.flush();
    assert.equal(seen, "a\x1b<x>\x1b]7;1b<y>\x1b]");
  }
});
