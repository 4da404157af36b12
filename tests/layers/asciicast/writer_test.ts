import assert from "node:assert/strict";
import * as fc from "fast-check";
import { AsciicastWriter } from "../../../layers/asciicast/mod.ts";
import { test } from "../../support.ts";
import { read } from "./read.ts";

const size = { columns: 80, rows: 24 };

function record(use: (writer: AsciicastWriter) => void, header = {}) {
  let file = "";
  {
    using writer = new AsciicastWriter((line) => file += line, {
      size,
      ...header,
    });
    use(writer);
  }
  return file;
}

test("AsciicastWriter writes each version's own form", () => {
  const session = (writer: AsciicastWriter) => {
    writer.output("\x1b\x7f\x9bé", 0.5);
    writer.input("\r", 1.25);
    writer.resize({ columns: 9, rows: 5 }, 1);
    writer.marker("m", 2);
    writer.exit(3, 4);
  };
  assert.equal(
    record(session, { term: "xterm" }),
    String.raw`{"version":3,"term":{"cols":80,"rows":24,"type":"xterm"}}
[0.5,"o","\u001b\u007f\u009b${"é"}"]
[0.75,"i","\r"]
[0,"r","9x5"]
[0.75,"m","m"]
[2,"x","3"]
`,
  );
  assert.equal(
    record(session, { term: "xterm", version: 2 }),
    String.raw`{"version":2,"width":80,"height":24,"env":{"TERM":"xterm"}}
[0.5,"o","\u001b\u007f\u009b${"é"}"]
[1.25,"i","\r"]
[1.25,"r","9x5"]
[2,"m","m"]
`,
  );
});

test("AsciicastWriter's whole header is read back", async () => {
  const header = {
    version: 3,
    size,
    term: "xterm",
    theme: {
      fg: "#ffffff",
      bg: "#000000",
      palette: Array(8).fill("#101010").join(":"),
    },
    timestamp: 1700000000,
    idleTimeLimit: 1.5,
    command: "sh",
    title: "a\nb",
    env: { SHELL: "/bin/sh" },
    tags: ["demo"],
  };
  assert.deepEqual((await read(record(() => {}, header))).header, header);
});

test("AsciicastWriter decodes each direction alone, however it is split", async () => {
  const byte = fc.constantFrom(
    0,
    10,
    13,
    34,
    0x82,
    0xac,
    0xbb,
    0xbf,
    0xe2,
    0xef,
    0xff,
  );
  const chunks = fc.array(
    fc.tuple(fc.constantFrom("output", "input"), fc.array(byte)),
  );
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  await fc.assert(
    fc.asyncProperty(chunks, async (chunks) => {
      const result = await read(record((writer) => {
        for (const [type, data] of chunks) writer[type](Uint8Array.from(data));
      }));
      for (const type of ["output", "input"] as const) {
        const all = chunks.flatMap(([own, data]) => own === type ? data : []);
        assert.equal(result[type], decoder.decode(Uint8Array.from(all)));
      }
    }),
    { seed: 1 },
  );
});

test("AsciicastWriter's intervals do not drift", async () => {
  const { events } = await read(record((writer) => {
    for (let i = 1; i <= 9000; i++) writer.output("x", i / 3000);
  }));
  assert.equal(events.at(-1)!.time, 3);
});

test("AsciicastWriter splits data that would make too long a line", async () => {
  const data = `${"\0".repeat(2 ** 20 - 1)}😀${"\0".repeat(2 ** 21)}`;
  assert.ok(
    (await read(record((writer) => writer.output(data)))).output === data,
  );
});

test("AsciicastWriter refuses what could not be read back", () => {
  for (
    const header of [{ version: 1 }, { size: {} }, { idleTimeLimit: NaN }, {
      timestamp: 0.5,
    }]
  ) {
    assert.throws(
      () => record(() => {}, header),
      RegExp(Object.keys(header)[0]!),
    );
  }
  record((writer) => {
    assert.throws(() => writer.output("a", NaN), /time/);
    assert.throws(() => writer.resize({ columns: -1, rows: 1 }), /size/);
    assert.throws(() => writer.exit(0.5), /code/);
    writer.exit(0);
    assert.throws(() => writer.output("a"), /closed/);
  });
});
