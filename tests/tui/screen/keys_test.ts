import assert from "node:assert/strict";
import * as fc from "fast-check";
import { concat, fromBinary } from "../../../tui/screen/bytes.ts";
import { KeyDecoder } from "../../../tui/screen/keys.ts";
import { bytes, test } from "../../support.ts";

function decode(...chunks: Uint8Array[]) {
  const decoder = new KeyDecoder();
  return [
    ...chunks.flatMap((chunk) => decoder.decode(chunk)),
    ...decoder.flush(),
  ];
}

test("KeyDecoder names keys", () => {
  const input =
    "qQ é\r\t\x7f\x07\x1d\x1b[A\x1bOB\x1b[5~\x1b[Z\x1b[1;5C\x1b[I\x1bx\x1b";
  assert.equal(
    decode(bytes(input)).map(({ name }) => name).join(" "),
    "q Q space é enter tab backspace ctrl-g ctrl-] up down pageup shift-tab ctrl-right unknown escape x escape",
  );
});

test("KeyDecoder joins a mouse report that came in pieces", () => {
  const [key, ...rest] = decode(bytes("\x1b[<0;1"), bytes("2;5m"));
  assert.deepEqual(key!.mouse, { button: 0, x: 11, y: 4, released: true });
  assert.deepEqual(rest, []);
});

test("KeyDecoder finds no keys inside a paste", () => {
  const keys = decode(bytes("\x1b[200~a\x07q\x1b[2"), bytes("01~q"));
  assert.deepEqual(keys.map(({ name }) => name), [
    "paste-start",
    "paste",
    "paste-end",
    "q",
  ]);
  assert.equal(keys[1]!.text, "a\x07q");
});

test("KeyDecoder keeps every byte, however the input is cut", () => {
  const piece = fc.oneof(
    fc.constantFrom(
      "\x1b",
      "[",
      "O",
      "<0;1;1",
      "M",
      "\x1b[200~",
      "\x1b[201~",
      "\xe2\x82",
      "\xac",
    ).map(fromBinary),
    fc.uint8Array({ maxLength: 4 }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20 }), (chunks) => {
      assert.deepEqual(
        concat(decode(...chunks).map((key) => key.bytes)),
        concat(chunks),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("KeyDecoder takes the BEL that ends an answer for no Ctrl-G, wherever it is cut", () => {
  const input =
    "\x1b]11;rgb:ffff/0A0a/00\x07\x1b]4;1;rgb:1/2/3\x1b\\\x1b[?62;4cq";
  for (let cut = 0; cut < input.length; cut++) {
    const keys = decode(bytes(input.slice(0, cut)), bytes(input.slice(cut)));
    assert.deepEqual(keys.map(({ name }) => name), [
      "answer",
      "answer",
      "answer",
      "q",
    ]);
  }
});
