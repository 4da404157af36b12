import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import {
  AsciicastReader,
  MAX_V1_BYTES,
} from "../../../layers/asciicast/mod.ts";
import { bytes, DENO, piped, script, test } from "../../support.ts";
import { read } from "./read.ts";

const ASCIICAST = import.meta.resolve("../../../layers/asciicast/mod.ts");
const FIELDS = {
  version: 1,
  width: 90,
  height: 30,
  duration: 0.3,
  command: null,
  title: "Old",
  env: { TERM: "xterm" },
};
const stdout = [[0.1, "é😀"], [0.2, "\r\n# kept"]];
const PRETTY = JSON.stringify({ ...FIELDS, stdout }, null, 2);

test("AsciicastReader reads version 1, however it is laid out", async () => {
  const forms = [
    JSON.stringify({ ...FIELDS, stdout }),
    JSON.stringify({ stdout, ...FIELDS }).replaceAll("],", "],\n"),
    PRETTY,
    `\ufeff\n${PRETTY.replaceAll("\n", "\r\n")}\r\n`,
    Buffer.from(PRETTY, "utf16le"),
    gzipSync(PRETTY),
  ];
  for (const form of forms) {
    for (const step of [1, 999]) {
      const { header, events } = await read(form, step);
      assert.deepEqual(header, {
        version: 1,
        size: { columns: 90, rows: 30 },
        term: "xterm",
        title: "Old",
        env: { TERM: "xterm" },
      });
      assert.deepEqual(events, [
        { time: 0.1, type: "output", data: "é😀" },
        { time: 0.3, type: "output", data: "\r\n# kept" },
      ]);
    }
  }
});

test("AsciicastReader names the cause of each error in version 1", async () => {
  const withFrames = (stdout: unknown) => JSON.stringify({ ...FIELDS, stdout });
  for (
    const [file, reason] of [
      [PRETTY.slice(0, -9), /version 1 recording is cut off/],
      [withFrames([[0, "a"]]).replace("]]", "]] []"), /not valid JSON/],
      [PRETTY.replace("1,", '"1",'), /version .*without quotes/],
      [PRETTY.replace(/\n\}$/, ",\n}"), /trailing comma/],
      [PRETTY.replace("0.3", "Infinity"), /no NaN or Infinity/],
      [withFrames(undefined), /"stdout" array/],
      [`${withFrames([])}\n[0,"o","a"]`, /one JSON object/],
      [withFrames([[0, "a"], [0, "o", "b"]]), /^frame 2 .*\[delay, text\]/],
      [withFrames([["1", "a"]]), /^frame 1 .*delay.*without quotes/],
      [withFrames([[-1, "a"]]), /^frame 1 .*delay/],
      [Buffer.from(PRETTY, "latin1"), /not UTF-8/],
    ] as const
  ) {
    await assert.rejects(read(file), { name: "AsciicastError", reason });
  }
  for (const end of ["\n", "\r\n"]) {
    const typo = PRETTY.replace("90,", "90,,").replaceAll("\n", end);
    await assert.rejects(read(typo), { line: 3 });
    const frame = PRETTY.replace("0.2", "NaN").replaceAll("\n", end);
    await assert.rejects(read(frame), { line: 16, reason: /^frame 2 .*JSON/ });
  }
});

test("AsciicastReader finds the frames that JSON.parse does in version 1", async () => {
  const text = fc.string({ unit: fc.constantFrom(...'[]{},:"\\\né') });
  const frames = fc.array(fc.tuple(fc.constant(0), text));
  await fc.assert(fc.asyncProperty(frames, text, async (stdout, title) => {
    const decoy = { stdout: [[0, "no"]] };
    const fields = { decoy, stdout, ...FIELDS, title };
    const file = JSON.stringify(fields, null, title.length % 2);
    const { header, events } = await read(file);
    assert.equal(header.title, title);
    assert.deepEqual(
      events,
      stdout.map(([time, data]) => ({ time, type: "output", data })),
    );
  }));
});

test("AsciicastReader refuses a small file with millions of values", async () => {
  // The heap has room for the text, and not for what JSON.parse would make of it.
  const args = script(
    `const { AsciicastReader } = await import("${ASCIICAST}");
    const many = "{},".repeat(2 ** 22) + 0;
    const start = '{\\n"version":1,"width":9,"height":9,"stdout":';
    for (const parts of [
      [start, "[", many, "]}"],
      [start, "[[", many, "]]}"],
      [start, '[],"more":[', many, "]}"],
      ['{"version":2,"width":9,"height":9}\\n[', many, "]"],
    ]) {
      await AsciicastReader.open(new Blob(parts).stream())
        .then((reader) => Array.fromAsync(reader))
        .catch(({ name }) => console.log(name));
    }`,
    ["--v8-flags=--max-old-space-size=128"],
  );
  const { stdout } = await piped(DENO, { args });
  assert.equal(stdout, "AsciicastError\n".repeat(4));
});

test("AsciicastReader stops reading version 1 at its limit", async () => {
  const frames = bytes('[0,\n"a"],\n'.repeat(10_000));
  let given = 0;
  const endless = new ReadableStream({
    start: (controller) => controller.enqueue(bytes('{\n"stdout": [\n')),
    pull: (controller) => controller.enqueue((given += frames.length, frames)),
  });
  await assert.rejects(AsciicastReader.open(endless), { reason: /64 MiB/ });
  assert.ok(given > MAX_V1_BYTES * 0.99 && given < MAX_V1_BYTES * 1.01);
});
