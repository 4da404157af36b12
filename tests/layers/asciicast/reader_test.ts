import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  AsciicastReader,
  MAX_LINE_BYTES,
} from "../../../layers/asciicast/mod.ts";
import { bytes, DENO, piped, script, test } from "../../support.ts";
import { fixture, read, readFile } from "./read.ts";

const V2 = '{"version":2,"width":80,"height":24}\n';
const V3 = '{"version":3,"term":{"cols":80,"rows":24}}\n';
const BODY = '[0.1,"o","é😀"]\n[0.2,"r","9x5"]\n[0,"m","a"]\n[1,"x","3"]\n';
const EVENTS = [
  { time: 0.1, type: "output", data: "é😀" },
  { time: 0.3, type: "resize", size: { columns: 9, rows: 5 } },
  { time: 0.3, type: "marker", label: "a" },
  { time: 1.3, type: "exit", code: 3 },
];

test("AsciicastReader opens the stored recordings", async () => {
  for (const version of [2, 3]) {
    const { header, output, input, events } = await readFile(
      fixture(`ptyscope_v${version}`),
    );
    assert.deepEqual(
      [
        header.version,
        header.size,
        header.title,
        header.term,
        header.env?.SHELL,
      ],
      [
        version,
        { columns: 80, rows: 24 },
        "Greeting",
        "xterm-256color",
        "/bin/sh",
      ],
    );
    assert.equal(output, "\x1b[1mcafé\x1b[m €\r\nhello, world\r\n");
    assert.equal(input, "world\n");
    assert.equal(events.at(-1)!.type, version === 3 ? "exit" : "output");
  }
  assert.equal(
    (await readFile(fixture("asciinema_v2"))).output,
    "café\r\ndone\r\n",
  );
});

test("AsciicastReader reads files as people save them, in chunks of any size", async () => {
  const file = V3 + BODY;
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  const forms = [
    file,
    `\ufeff${file}`,
    file.trimEnd(),
    ...["\r\n", "\r", " \t\n\n", "\n# note\n", '\n[0,"?",{}]\n'].map((end) =>
      file.replaceAll("\n", end)
    ),
    `\n# note\n${file}`,
    file.replace("{", '{"new":[1],"title":null,'),
    ...[file, `\ufeff${file}`].flatMap((
      text,
    ) => [utf16(text), utf16(text).swap16()]),
  ];
  for (const form of forms) {
    for (const step of [1, 3, 999]) {
      const { header, events, warnings } = await read(form, step);
      assert.deepEqual({ header, events, warnings }, {
        header: { version: 3, size: { columns: 80, rows: 24 } },
        events: EVENTS,
        warnings: [],
      });
    }
  }
});

test("AsciicastReader keeps time through unknown codes, and never goes back", async () => {
  const times = async (file: string) =>
    (await read(file)).events.map(({ time }) => time);
  const body = '[2,"?",""]\n[3,"o","a"]\n[1,"o","b"]';
  assert.deepEqual(await times(V3 + body), [5, 6]);
  assert.deepEqual(await times(V2 + body), [3, 3]);
});

test("AsciicastReader warns of a last line that is cut off at any byte", async () => {
  const last = bytes(String.raw`[1.5e0, "o", "]€\u001b\\\"]😀"]`);
  for (let length = 1; length < last.length; length++) {
    for (const end of ["", "\r\n\n"]) {
      const file = Buffer.concat([
        bytes(`${V3}[0,"o","a"]\n`),
        last.subarray(0, length),
        bytes(end),
      ]);
      const { output, warnings } = await read(file);
      assert.deepEqual({ output, warnings }, { output: "a", warnings: [3] });
    }
  }
});

test("AsciicastReader names the line and the cause of each error", async () => {
  for (
    const [file, line, reason] of [
      ["", 1, /empty/],
      ["hello", 1, /header/],
      [V3.slice(0, 20), 1, /header is not valid JSON/],
      [`\`\`\`json\n${V3}\`\`\``, 1, /Markdown code fence/],
      [`// note\n${V3}`, 1, /comment, which must start with #/],
      ["<!DOCTYPE html>\n<html>", 1, /web page/],
      [BODY, 1, /header line is missing/],
      [`[\n${V3}]`, 1, /JSON array/],
      ["Script started on 2026-01-01", 1, /raw terminal output/],
      ["\x1b[32mgreen", 1, /raw terminal output/],
      [V3.replace("80", "NaN"), 1, /no NaN/],
      [`${V3}[0,"o","a"],\n${BODY}`, 2, /trailing comma/],
      [`${V3}[0,"o","a",]`, 2, /trailing comma/],
      [`${V3}[0,"o","\x1b[m"]`, 2, /control character must be escaped/],
      [`${V3}[0,o,"NaN,]"]`, 2, /^it is not valid JSON$/],
      ['{"version":4}', 1, /version 4/],
      [V2.replace("2", '"2"'), 1, /version must be a number, without quotes/],
      [V2.replaceAll(",", ",\n").replace("{", "{\n"), 1, /all on one line/],
      [
        '{"version":2,"width":"80","height":24}',
        1,
        /width and h.*without quotes/,
      ],
      ['\n{"version":3}', 2, /term\.cols/],
      [V2.replace("{", '{"idle_time_limit":"1",'), 1, /idle_time_limit/],
      ["BZh91AY&SY", 1, /bzip2/],
      [Buffer.from(`${V3}[0,"o","café"]`, "latin1"), 2, /not UTF-8/],
      [`${V3}\r\n# c\r\n[0,"o","cut\r\n${BODY}`, 4, /JSON/],
      [`${V3}[0, o, "a"]`, 2, /JSON/],
      [V3 + V3, 2, /expected an event/],
      [`${V3}[0,"o"]`, 2, /expected an event/],
      ...["-1", "1e999", '"1"'].map((t) =>
        [`${V3}[${t},"o",""]`, 2, /time/] as const
      ),
      [`${V3}[0,1,""]`, 2, /code/],
      [`${V3}[0,"o",1]`, 2, /data/],
      [`${V3}[0,"r","80"]`, 2, /size/],
      [`${V3}[0,"x","ok"]`, 2, /exit status/],
    ] as const
  ) {
    await assert.rejects(read(file), { name: "AsciicastError", line, reason });
  }
});

test("AsciicastReader reads a line at the limit, and stops reading an endless one", async () => {
  const data = "x".repeat(MAX_LINE_BYTES - 10);
  assert.ok((await read(`${V3}[0,"o","${data}"]\r\n`)).output === data);
  let given = 0;
  const endless = new ReadableStream({
    pull: (controller) =>
      controller.enqueue(new Uint8Array((given += 65536, 65536))),
  });
  await assert.rejects(AsciicastReader.open(endless), {
    line: 1,
    reason: /16 MiB/,
  });
  assert.ok(given < MAX_LINE_BYTES * 1.1);
});

test("AsciicastReader yields events as they arrive, and can be closed during a read", async () => {
  let cancelled = false;
  const reader = await AsciicastReader.open(
    new ReadableStream({
      start: (controller) => controller.enqueue(bytes(`${V3}[0,"o","a"]\n[1,`)),
      cancel: () => void (cancelled = true),
    }),
    { onWarning: assert.fail },
  );
  const events = reader[Symbol.asyncIterator]();
  assert.deepEqual((await events.next()).value, {
    time: 0,
    type: "output",
    data: "a",
  });
  const waiting = events.next();
  await reader.close();
  assert.deepEqual([(await waiting).done, cancelled], [true, true]);
});

test("the asciicast entry point needs no permission", async () => {
  const url = import.meta.resolve("../../../layers/asciicast/mod.ts");
  const source = `import * as cast from ${JSON.stringify(url)};
    const lines = [];
    new cast.AsciicastWriter((line) => lines.push(line), { size: { columns: 7, rows: 1 } });
    console.log((await cast.AsciicastReader.open(new Blob(lines).stream())).header.size.columns);`;
  assert.equal((await piped(DENO, { args: script(source, []) })).stdout, "7\n");
});
