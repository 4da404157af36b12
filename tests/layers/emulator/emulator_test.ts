import assert from "node:assert/strict";
import {
  Emulator,
  type EmulatorOptions,
} from "../../../layers/emulator/emulator.ts";
import { textWidth } from "../../../tui/screen/width.ts";
import { timersLeftBy } from "../../resources.ts";
import { bytes, test } from "../../support.ts";

function answers(chunks: string[], options: EmulatorOptions = {}) {
  const found: string[][] = [];
  using emulator = new Emulator({
    ...options,
    onAnswer: (answer, query) => found.push([query, answer]),
  });
  for (const chunk of chunks) emulator.write(bytes(chunk));
  return found;
}

const ANSWERS = [
  ["\x1b[c", "\x1b[?1;2c"],
  ["\x1b[>0c", "\x1b[>0;276;0c"],
  ["\x1b[5n", "\x1b[0n"],
  ["\x1b[?2026$p", "\x1b[?2026;2$y"],
  ["\x1b[>q", "\x1bP>|ptyscope\x1b\\"],
  ["\x1b[14t", "\x1b[4;456;720t"],
  ["\x1b[16t", "\x1b[6;19;9t"],
  ["\x1b[18t", "\x1b[8;24;80t"],
  ["\x1bP$qr\x1b\\", "\x1bP1$r1;24r\x1b\\"],
  ["\x1b]4;196;?\x07", "\x1b]4;196;rgb:ffff/0000/0000\x1b\\"],
  ["\x1b]4;244;?\x1b\\", "\x1b]4;244;rgb:8080/8080/8080\x1b\\"],
  ["\x1b]10;?\x1b\\", "\x1b]10;rgb:ffff/ffff/ffff\x1b\\"],
  ["\x1b]11;?\x07", "\x1b]11;rgb:0000/0000/0000\x1b\\"],
];

test("Emulator pairs each answer with its query, however the output is split", () => {
  const output = ANSWERS.map(([query]) => `${query}x\x1b[1m\x1b[=c`).join("");
  assert.deepEqual(answers([...output]), ANSWERS);
  for (let cut = 0; cut < output.length; cut += 7) {
    const halves = [output.slice(0, cut), output.slice(cut)];
    assert.deepEqual(answers(halves), ANSWERS);
  }
});

test("Emulator answers with the colours that it is given", () => {
  const theme = { background: "#102030", palette: [undefined, "#aa0001"] };
  const output = "\x1b]10;?;?\x07\x1b]4;1;?;2;#000000;256;?;16;?\x07";
  assert.deepEqual(answers([output], { theme }).map(([, answer]) => answer), [
    "\x1b]10;rgb:ffff/ffff/ffff\x1b\\",
    "\x1b]11;rgb:1010/2020/3030\x1b\\",
    "\x1b]4;1;rgb:aaaa/0000/0101\x1b\\",
    "\x1b]4;16;rgb:0000/0000/0000\x1b\\",
  ]);
  assert.throws(
    () => new Emulator({ theme: { foreground: '"><script>' } }),
    /Cannot use foreground: expected a colour/,
  );
});

test("the colours that a theme leaves out suit its background", () => {
  const told = (theme: EmulatorOptions["theme"]) =>
    answers(["\x1b]10;?\x07\x1b]4;2;?\x07"], { theme });
  assert.notDeepEqual(told("light"), told("dark"));
  for (const background of ["#ffffff", "#FDF6E3", "#ffff00"]) {
    assert.deepEqual(told({ background }), told("light"));
  }
  for (const background of ["#002b36", "#0000ff", undefined]) {
    assert.deepEqual(told({ background }), told("dark"));
  }
});

test("Emulator and our own drawing agree on widths", () => {
  const widths = {
    "🥲": 2,
    "🫠": 2,
    "漢": 2,
    "e\u0301": 1,
    "漢\u0301": 2,
    "─": 1,
  };
  const more = { "\u1112\u1161\u11ab": 2, "a\xadb": 3, "👩\u200d💻": 4 };
  for (const [text, width] of Object.entries({ ...widths, ...more })) {
    using emulator = new Emulator();
    emulator.write(text);
    assert.deepEqual([emulator.cursor().column, textWidth(text)], [
      width,
      width,
    ]);
  }
});

test("Emulator shows a flood and resizes at once, with no timer to outlive it", () => {
  let emulator!: Emulator;
  const timers = timersLeftBy(() => {
    emulator = new Emulator({ size: { columns: 30, rows: 3 }, scrollback: 99 });
    emulator.write(bytes(`${"y\r\n".repeat(20_000)}one\r\ntwo\r\nthree`));
    emulator.resize({ columns: 10, rows: 3 });
  });
  assert.equal(emulator.screen(), "one\ntwo\nthree");
  assert.equal(
    emulator.screen({ scrollback: true }),
    `${"y\n".repeat(99)}one\ntwo\nthree`,
  );
  assert.equal(timers, 0);
});

test("Emulator.encodeMouse() follows the program's modes", () => {
  using emulator = new Emulator({ size: { columns: 300, rows: 5 } });
  const report = (column: number, released = false) =>
    String.fromCharCode(
      ...emulator.encodeMouse({ button: 0, row: 1, column, released }),
    );
  assert.equal(report(0), "");
  emulator.write("\x1b[?9h");
  assert.deepEqual([report(0), report(0, true)], ['\x1b[M !"', ""]);
  emulator.write("\x1b[?1000h");
  assert.deepEqual([report(222, true), report(223)], ['\x1b[M#\xff"', ""]);
  emulator.write("\x1b[?1006h");
  assert.equal(report(223, true), "\x1b[<0;224;2m");
});
