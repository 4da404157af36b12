import assert from "node:assert/strict";
import xterm from "@xterm/headless";
import * as fc from "fast-check";
import {
  fromBinary,
  isQuery,
  Scanner,
  type ScannerOptions,
  type Sequence,
  toBinary,
  type Token,
} from "../../internal/ansi.ts";
import { test } from "../support.ts";

/** Each input, and its tokens: text as it is, and `kind id data` for a sequence. */
const CORPUS: [input: string, ...tokens: string[]][] = [
  ["é\r\n\x9b1m", "é\r\n\x9b1m"],
  ["a\x1b[1;38:5:9mb", "a", "csi m 1;38:5:9", "b"],
  ["\x1b[?25h\x1b[>4;2m", "csi ?h 25", "csi >m 4;2"],
  ["\x1b[2 q\x1b[?1$p\x1b[!p", "csi  q 2", "csi ?$p 1", "csi !p "],
  ["\x1b7\x1b(0q\x1b#8", "esc 7 ", "esc (0 ", "q", "esc #8 "],
  ["\x1b([a", "esc ([ ", "a"],
  ["\x1b]0;a;é\x07b", "osc 0 a;é", "b"],
  ["\x1b]8;;x\x1b\\b\x1b]104\x07", "osc 8 ;x", "b", "osc 104 "],
  ["\x1bP1$r0m\x1b\\", "dcs $r 0m"],
  ["\x1bPq#0\x07~\x1b\\a", "dcs q #0~", "a"],
  ["\x1b_Ga\x1b\\\x1b^b\x1b\\\x1bXc\x1b\\", "apc  Ga", "pm  b", "sos  c"],
  // A control is executed at once, and the sequence goes on.
  ["a\x1b[3\r1mb", "a\r", "csi m 31", "b"],
  ["\x1b\n7", "\n", "esc 7 "],
  ["\x1b]0;a\nb\x07", "osc 0 ab"],
  // CAN and SUB cancel a sequence, and ESC starts another.
  ["\x1b[3\x18a\x1b]0;\x1ab", "ignored", "a", "ignored", "b"],
  ["\x1b[3\x1b[m", "ignored", "csi m "],
  ["\x1b\x1b7", "ignored", "esc 7 "],
  ["\x1b]0;a\x1b[mb", "ignored", "csi m ", "b"],
  // A malformed sequence is dropped up to its final byte.
  ["\x1b[1?2ha\x1b[ 1mb", "ignored", "a", "ignored", "b"],
  ["\x1b[1é", "ignored", "é"],
];

const rawOf = (token: Token) => typeof token === "string" ? token : token.raw;

/** Describes the tokens. Text and ignored input may come in any number of pieces. */
function scan(chunks: string[], options?: ScannerOptions) {
  const scanner = new Scanner(options);
  const described: string[] = [];
  let previous = "";
  for (const token of chunks.flatMap((chunk) => scanner.scan(chunk))) {
    const kind = typeof token === "string" ? "text" : token.kind;
    if (typeof token === "string") {
      assert.notEqual(token, "");
      described.push((previous === kind ? described.pop() : "") + token);
    } else if (kind !== "ignored") {
      described.push(`${kind} ${token.id} ${token.data}`);
    } else if (previous !== kind) described.push(kind);
    previous = kind;
  }
  return described;
}

function* splits(input: string) {
  for (let at = 0; at < input.length; at++) {
    yield [input.slice(0, at), input.slice(at)];
  }
  yield input.split("");
}

const only = (input: string) => new Scanner().scan(input)[0] as Sequence;

test("Scanner parses the corpus alike wherever it is split", () => {
  for (const [input, ...expected] of CORPUS) {
    for (const chunks of splits(input)) {
      assert.deepEqual(scan(chunks), expected, JSON.stringify(chunks));
    }
  }
});

/** Whole entries of the corpus, and fragments that cut into them. */
const NOISE = fc.array(
  fc.oneof(
    fc.constantFrom(...CORPUS.map(([input]) => input)),
    fc.constantFrom(..."\x1b\x1b\x1b[[]P\\1;? m\x07\r\n\x18\x7f"),
  ),
  { maxLength: 12 },
).map((pieces) => pieces.join(""));

test("Scanner parses any mixture alike wherever it is split", () => {
  const options = fc.record({
    lossless: fc.boolean(),
    newlineEndsString: fc.boolean(),
  });
  fc.assert(
    fc.property(NOISE, options, (input, options) => {
      const whole = scan([input], options);
      for (const chunks of splits(input)) {
        assert.deepEqual(scan(chunks, options), whole);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a lossless Scanner returns all of its input, and holds a bounded part", () => {
  fc.assert(
    fc.property(NOISE, fc.boolean(), (input, skipDrawing) => {
      for (const chunks of splits(input)) {
        const scanner = new Scanner({
          lossless: true,
          maxLength: 8,
          skipDrawing,
        });
        let joined = "";
        for (const chunk of chunks) {
          joined += scanner.scan(chunk).map(rawOf).join("");
          assert.ok(scanner.pending.length <= 9);
        }
        assert.equal(joined + scanner.flush(), input);
      }
    }),
    { seed: 2, numRuns: 200 },
  );
});

test("skipDrawing hides only colors, cursor moves and erasures", () => {
  const drawing = "a\x1b[1;31m\x1b[2;3H\x1b[K";
  assert.deepEqual(scan([drawing], { skipDrawing: true }), [drawing]);
  const rest = (input: string, skipDrawing: boolean) =>
    scan([input], { skipDrawing })
      .filter((token) => /^(?:esc|osc|dcs|csi [^@-MPXdfm])/.test(token));
  fc.assert(
    fc.property(
      NOISE,
      (input) => assert.deepEqual(rest(input, true), rest(input, false)),
    ),
    { seed: 3, numRuns: 300 },
  );
});

test("Scanner finds the text and the CSI sequences that xterm.js does", async () => {
  const pieces = fc.constantFrom(
    ...["\x1b[", "\x1b[", "\x1b]", "\x1bP", "\x1b_", "\x1b\\", "\x1b"],
    ..."12;?$mh\x07\x18\x1a",
  );
  const inputs = [
    ...await fc.sample(fc.array(pieces, { maxLength: 16, size: "max" }), {
      seed: 4,
      numRuns: 1000,
    }),
  ].map((parts) => `${parts.join("")}\x18.`).join("");
  const terminal = new xterm.Terminal({
    cols: 8000,
    rows: 1,
    allowProposedApi: true,
    logLevel: "off",
  });
  const ids = ["m", "h", "?m", "?h", "$m", "?$h"];
  const theirs: string[] = [];
  for (const id of ids) {
    const [, prefix, intermediates, final] = /(\??)(\$?)(.)/.exec(id)!;
    terminal.parser.registerCsiHandler(
      { prefix, intermediates, final: final! },
      (params) => theirs.push(`${id} ${params}`) > 0,
    );
  }
  await new Promise<void>((resolve) => terminal.write(inputs, resolve));
  const shown = terminal.buffer.active.getLine(0)!.translateToString(true);
  terminal.dispose();

  const tokens = new Scanner().scan(inputs);
  const text = tokens.filter((token) => typeof token === "string").join("");
  assert.equal(text.replace(/\p{Cc}/gu, ""), shown);
  assert.ok(theirs.length > 100);
  assert.deepEqual(
    tokens.flatMap((token) =>
      typeof token !== "string" && token.kind === "csi" &&
        ids.includes(token.id)
        ? `${token.id} ${token.params}`
        : []
    ),
    theirs,
  );
});

test("Scanner ignores a sequence that is too long, and recovers after it", () => {
  for (const chunks of splits(`\x1b]0;${"x".repeat(20)}\x1b\\a\x1b[m`)) {
    assert.deepEqual(scan(chunks, { maxLength: 8 }), [
      "ignored",
      "a",
      "csi m ",
    ]);
  }
});

test("with newlineEndsString, an unclosed string hides one line", () => {
  const tokens = scan(["\x1b]0;a\nb"], { newlineEndsString: true });
  assert.deepEqual(tokens, ["ignored", "\nb"]);
});

test("Sequence.params defaults to 0, skips subparameters and stays finite", () => {
  assert.deepEqual(only("\x1b[m").params, [0]);
  assert.deepEqual(only("\x1b[?;4:3;7$p").params, [0, 4, 7]);
  assert.deepEqual(only(`\x1b[${"9".repeat(400)}b`).params, [2e9]);
});

test("isQuery() tells a query from a setting and from a reply", () => {
  const queries = [
    ...["Z", "[c", "[>0c", "[=c", "[5n", "[?6n", "[>q", "[?u", "[?4m", "[x"],
    ...["[4$p", "[?2026$p", "[14t", "[18;0t", "[?1;1S", "[6\rn"],
    ...["]11;?\x07", "]4;1;red;2;?\x1b\\", "]52;c;?\x07"],
    ...["P$qm\x1b\\", "P+q544e\x1b\\", "_Gi=1,a=q;AA\x1b\\"],
  ];
  const others = [
    ...["c", "[m", "[2 q", "[>1u", "[u", "[>4;2m", "[!p", "[22t", "[8;24;80t"],
    ...["[2S", "[?1;3;9S", "[?1;2c", "[>1;95;0c", "[?2026;1$y"],
    ...["]0;?\x07", "]2;why?\x07", "]8;;http://a/?\x07", "]11;red\x07"],
    ...["Pq#0\x1b\\", "_Ga=T;a=q\x1b\\"],
  ];
  const asks = (rest: string) =>
    isQuery(new Scanner({ lossless: true }).scan(`\x1b${rest}`)[0] as Sequence);
  assert.deepEqual(queries.filter(asks), queries);
  assert.deepEqual(others.filter(asks), []);
});

test("toBinary() has one character for each byte", () => {
  for (
    const bytes of [[], [0x61], [0xff], [0xc3, 0xa9], [0xef, 0xbb, 0xbf], [
      0xff,
      0xfe,
      0x80,
    ]]
  ) {
    const binary = toBinary(Uint8Array.from(bytes));
    assert.equal(binary, String.fromCharCode(...bytes));
    assert.deepEqual([...fromBinary(binary)], bytes);
  }
});
