import assert from "node:assert/strict";
import * as fc from "fast-check";
import { fromBinary } from "../../internal/ansi.ts";
import { concat } from "../../internal/strings.ts";
import { KeyDecoder } from "../../internal/keys.ts";
import { bytes, test } from "../support.ts";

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

test("KeyDecoder does not read a reply's BEL as Ctrl-G, wherever it is split", () => {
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

/** Asserts the names of the keys in `input`, wherever it is split. */
function assertNames(input: string, expected: string) {
  const all = fromBinary(input);
  for (let cut = 0; cut < all.length; cut++) {
    assert.equal(
      decode(all.subarray(0, cut), all.subarray(cut))
        .map(({ name }) => name).join(" "),
      expected,
      `${JSON.stringify(input)} split at ${cut}`,
    );
  }
}

test("KeyDecoder names a key alike in every encoding", () => {
  for (
    const [name, ...encodings] of [
      ["ctrl-g", "\x07", "\x1b[103;5u", "\x1b[27;5;103~", "\x1b[103;69:2u"],
      ["ctrl-@", "\0", "\x1b[32;5u", "\x1b[27;5;32~"],
      ["shift-enter", "\x1b[13;2u", "\x1b[27;2;13~"],
      ["shift-tab", "\x1b[Z", "\x1b[9;2u", "\x1b[27;2;9~"],
      ["escape", "\x1b", "\x1b[27u"],
      ["space", " ", "\x1b[32u"],
      ["Q", "Q", "\x1b[113;2u", "\x1b[27;2;81~", "\x1b[113;65;81u"],
      ["?", "?", "\x1b[47:63;2u", "\x1b[47;2;63u"],
      ["é", "\xc3\xa9", "\x1b[233u"],
      ["up", "\x1b[A", "\x1bOA", "\x1b[1;1:1A"],
      ["f1", "\x1bOP", "\x1b[P", "\x1b[11~", "\x1b[[A"],
      ["meta-up", "\x1b[1;9A", "\x1b[1;33:1A"],
      ["super-a", "\x1b[97;9u"],
      ["release", "\x1b[103;5:3u", "\x1b[1;1:3A"],
      ["unknown", "\x1b[99999999u", "\x1b[55296u", "\x1b[155u", "\x1b[99~"],
    ]
  ) for (const encoding of encodings) assertNames(encoding, name!);
});

test("KeyDecoder says which key was released", () => {
  assert.deepEqual(decode(bytes("\x1b[103;5:3u"))[0]!.press, {
    key: "g",
    modifiers: ["ctrl"],
    event: "release",
    encoding: "kitty",
  });
});

test("KeyDecoder swallows no key after Esc and the start of a sequence", () => {
  for (const opener of "]P_^X( ") {
    const keys = new KeyDecoder().decode(bytes(`\x1b${opener}q\x07`));
    assert.deepEqual(
      keys.map(({ name, text }) => text ?? name),
      ["escape", opener, "q", "ctrl-g"],
    );
  }
  assertNames("\x1b[1\x03", "escape [ 1 ctrl-c");
  assertNames("\x1b]1;\x03", "escape ] 1 ; ctrl-c");
  assertNames("\x1bO\x03", "escape O ctrl-c");
  assertNames("\x1b]q\x1b[A", "escape ] q up");
  assertNames("\x1b\x1b[A", "escape up");
});

test("KeyDecoder finds no keys in a reply or in an X10 mouse report", () => {
  for (
    const reply of [
      ...["P>|a q.\x1b\\", "P1$r2 q\x1b\\", "]lq\x1b\\", "_Gi=1;OK q\x1b\\"],
      ...["]52;c;qq\x07", "[12;40R", "[?2026;2$y", "[0n", "[8;24;80t", "[?1u"],
    ]
  ) assertNames(`\x1b${reply}q`, "answer q");
  assertNames("\x1b[M q\xc3q", "mouse q");
  assert.deepEqual(decode(bytes("\x1b[M#+%"))[0]!.mouse, {
    button: 3,
    x: 10,
    y: 4,
    released: true,
  });
});
