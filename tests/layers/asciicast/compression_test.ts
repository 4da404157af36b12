import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { AsciicastReader } from "../../../layers/asciicast/mod.ts";
import { test } from "../../support.ts";
import { read } from "./read.ts";

const HEADER = '{"version":2,"width":80,"height":24}\n';
const NUMBERS = Array.from({ length: 20_000 }, (_, i) => `${i} `);
const BODY = NUMBERS.map((text) => `[1,"o","${text}"]\n`).join("");
const hasZstd = "zstdCompressSync" in zlib;

const FORMATS = {
  gzip: (data: string | Uint8Array) => zlib.gzipSync(data),
  zstd: (data: string | Uint8Array) =>
    zlib.zstdCompressSync(data, {
      params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 },
    }),
};

for (const [format, compress] of Object.entries(FORMATS)) {
  const options = { ignore: format === "zstd" && !hasZstd };

  test(`AsciicastReader reads ${format}, joined files too`, async () => {
    const small = Buffer.concat([compress(HEADER), compress('[0,"o","é"]')]);
    for (const step of [1, 7, 999]) {
      const { output, warnings } = await read(small, step);
      assert.deepEqual([output, warnings], ["é", []]);
    }
    const { output, warnings } = await read(compress(HEADER + BODY));
    assert.deepEqual([output, warnings], [NUMBERS.join(""), []]);
    const utf16 = compress(Buffer.from(`${HEADER}[0,"o","é"]`, "utf16le"));
    assert.equal((await read(utf16)).output, "é");
  }, options);

  test(`AsciicastReader warns once of ${format} that is cut off`, async () => {
    const first = compress(`${HEADER}[0,"o","a"]\n`);
    const second = compress('[0,"o","b"]\n');
    for (let length = 2; length < second.length; length++) {
      const cut = Buffer.concat([first, second.subarray(0, length)]);
      const { output, warnings } = await read(cut);
      assert.match(output, /^ab?$/);
      assert.deepEqual(warnings, [2 + output.length]);
    }
    await assert.rejects(read(first.subarray(0, 12)), {
      name: "AsciicastError",
      reason: `its ${format} data is cut off`,
    });
  }, options);

  test(`AsciicastReader throws for ${format} that is damaged`, async () => {
    const file = compress(HEADER + BODY);
    file[file.length - 2]! ^= 0xff;
    await assert.rejects(read(file), {
      name: "AsciicastError",
      reason: new RegExp(`${format} data is damaged`),
    });
  }, options);

  test(`AsciicastReader stops at the line limit in ${format}`, async () => {
    // 4 GiB of one line, in a single chunk.
    const part = compress("x".repeat(2 ** 23));
    const bomb = Buffer.concat([compress(HEADER), ...Array(512).fill(part)]);
    const before = Deno.memoryUsage().rss;
    await assert.rejects(read(bomb, bomb.length), {
      line: 2,
      reason: /16 MiB/,
    });
    assert.ok(Deno.memoryUsage().rss - before < 2 ** 28);
  }, options);

  test(
    `AsciicastReader can be closed amid blank lines in ${format}`,
    async () => {
      const part = compress(`${" ".repeat(1023)}\n`.repeat(2 ** 13));
      const bomb = Buffer.concat([compress(HEADER), ...Array(2000).fill(part)]);
      const reader = await AsciicastReader.open(ReadableStream.from([bomb]), {
        onWarning: assert.fail,
      });
      setTimeout(() => reader.close());
      assert.deepEqual(await Array.fromAsync(reader), []);
    },
    options,
  );
}

test("AsciicastReader notices a flipped bit anywhere in zstd", async () => {
  const file = FORMATS.zstd(HEADER + BODY.slice(0, BODY.indexOf("\n", 2000)));
  const { output } = await read(file);
  for (let at = 4; at < file.length; at++) {
    const result = await read(file.with(at, file[at]! ^ 0x10)).catch((error) =>
      assert.equal(error.name, "AsciicastError")
    );
    assert.ok(!result || result.warnings.length || result.output === output);
  }
}, { ignore: !hasZstd });

test("AsciicastReader says so where Deno lacks zstd", async () => {
  await assert.rejects(read(Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0)), {
    name: "AsciicastError",
    reason: /zstd, which Deno 2\.\d+\.\d+ lacks/,
  });
}, { ignore: hasZstd });
