import assert from "node:assert/strict";
import { ScreenModes } from "../../../internal/ansi_modes.ts";
import { ReplyFilter } from "../../../pty/relay/replies.ts";
import { bytes, test, text } from "../../support.ts";

const QUERIES = [
  ...["[6n", "[?6n", "[c", "[>0c", "[>q", "[?2026$p", "[?u", "[18t", "Z"],
  ...["]11;?\x07", "]4;1;?\x1b\\", "]52;c;?\x07", "P+q544e\x1b\\"],
  "_Gi=1,a=q;AAAA\x1b\\",
].map((rest) => `\x1b${rest}`);
const REPORTS = ["\x1b[?1000h", "\x1b[?1006;1002h", "\x1b[?1004h", "\x1b[>1u"];
const OTHERS = [
  ...["[1;31m", "[?1049h", "[?1000l", "[?90h", "[2 q", "[22;0t", "[8;24;80t"],
  ...["]0;?\x07", "]2;why?\x07", "]8;;https://example.com/?\x1b\\", "c", "7"],
].map((rest) => `\x1b${rest}`);

function strip(input: Uint8Array, step: number) {
  const filter = new ReplyFilter();
  const output: number[] = [];
  for (let i = 0; i < input.length; i += step) {
    output.push(...filter.strip(input.subarray(i, i + step)));
  }
  return Uint8Array.of(...output, ...filter.flush());
}

test("ReplyFilter.strip() removes exactly what causes a reply, however it is split", () => {
  const kept = `é${OTHERS.join("€")}`;
  for (const sequence of [...QUERIES, ...REPORTS]) {
    for (const step of [1, 2, 3, 7, 999]) {
      assert.deepEqual(
        strip(bytes(`${kept}${sequence}${kept}\x1b[`), step),
        bytes(`${kept}${kept}\x1b[`),
        JSON.stringify(sequence),
      );
    }
  }
});

test("ReplyFilter.strip() does not hold an endless string back", () => {
  const filter = new ReplyFilter();
  filter.strip(bytes("\x1b]52;c;"));
  assert.equal(filter.strip(bytes("A".repeat(2000))).length, 2007);
});

test("ReplyFilter.watch() counts each query until it is answered", () => {
  for (const query of QUERIES) {
    const filter = new ReplyFilter();
    for (const byte of bytes(OTHERS.join(""))) {
      filter.watch(Uint8Array.of(byte));
    }
    assert.equal(filter.unanswered, false);
    for (const byte of bytes(query + query)) {
      assert.deepEqual(filter.watch(Uint8Array.of(byte)), Uint8Array.of(byte));
    }
    filter.input(bytes("\x1b]11;rgb:0/0/0\x1b\\"));
    assert.equal(filter.unanswered, true, JSON.stringify(query));
    filter.input(bytes("\x1b[1;1R"));
    assert.equal(filter.unanswered, false);
  }
});

test("ReplyFilter tells what may cause input from drawing", () => {
  const mayReply = (sequence: string) => {
    const filter = new ReplyFilter();
    filter.watch(bytes(sequence));
    return filter.mayReply;
  };
  const causes = [...QUERIES, ...REPORTS, "\x1b_Gi=1,a=T;AAAA\x1b\\"];
  assert.deepEqual(causes.filter(mayReply), causes);
  assert.deepEqual(OTHERS.filter(mayReply), []);
});

test("ReplyFilter neither cuts nor repeats a sequence when reading starts or stops", () => {
  const filter = new ReplyFilter();
  const output = [
    filter.watch(bytes("a\x1b[")),
    filter.strip(bytes("6")),
    filter.strip(bytes("n\x1b[6nb\x1b[")),
    filter.watch(bytes("6nc")),
  ];
  assert.equal(output.map(text).join(""), "a\x1b[6nb\x1b[6nc");
});

test("ReplyFilter reports the modes that were sent, wherever the output is split", () => {
  const output = bytes("é\x1b[?1049h\x1b[?1000h\x1b[2;9r\x1b[>1u");
  for (let split = 0; split < output.length; split++) {
    const modes = new ScreenModes();
    const filter = new ReplyFilter(modes.follow.bind(modes));
    filter.strip(output.subarray(0, split));
    filter.strip(output.subarray(split));
    assert.equal(modes.redo(), "\x1b[?1000h\x1b[>1u");
    assert.equal(modes.undo(), "\x1b[?1049l\x1b7\x1b[r\x1b8\x1b[m");
  }
});
