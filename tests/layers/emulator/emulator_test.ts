import assert from "node:assert/strict";
import {
  Emulator,
  type EmulatorOptions,
} from "../../../layers/emulator/mod.ts";
import { textWidth } from "../../../tui/screen/width.ts";
import { timersLeftBy } from "../../resources.ts";
import { bytes, CONFIG, DENO, piped, ROOT, test } from "../../support.ts";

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
  ["\x1b[?2027$p", "\x1b[?2027;2$y"],
  ["\x1b[?u", "\x1b[?0u"],
  ["\x1b[?4m", "\x1b[>4;0m"],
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

test("narrowing crops the alternate screen, and a wide character at the edge", () => {
  using emulator = new Emulator();
  emulator.write("\x1b[?1049habcdef\r\nab漢");
  emulator.resize({ columns: 3, rows: 2 });
  assert.equal(emulator.screen(), "abc\nab");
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
  emulator.write("\x1b[?1016h");
  assert.equal(report(2), "\x1b[<0;19;20M");
  assert.throws(() => report(300), RangeError);
  assert.equal(
    emulator.encodeMouse({ button: -1, row: 0, column: 0 }).length,
    0,
  );
});

test("state() follows the program's modes, and a reset", () => {
  using emulator = new Emulator();
  const initial = emulator.state();
  assert.deepEqual(initial, {
    ...{ alternateScreen: false, cursorVisible: true, autoWrap: true },
    ...{ bracketedPaste: false, focusReports: false, mouse: "none" },
    ...{ keyboardFlags: 0, modifyOtherKeys: 0, lineDrawing: false, title: "" },
    ...{ applicationCursorKeys: false, applicationKeypad: false },
  });
  for (
    const [output, change] of Object.entries({
      "[?1049h": { alternateScreen: true },
      "[?25l": { cursorVisible: false },
      "[?7l": { autoWrap: false },
      "[?2004h": { bracketedPaste: true },
      "[?1004h": { focusReports: true },
      "[?1002h": { mouse: "drag" },
      "[>5u": { keyboardFlags: 5 },
      "[>4;2m": { modifyOtherKeys: 2 },
      "[?1h": { applicationCursorKeys: true },
      "=": { applicationKeypad: true },
      ")0\x0e": { lineDrawing: true },
      "]0;vim\x07": { title: "vim" },
    })
  ) {
    emulator.write(`\x1bc\x1b${output}`);
    assert.deepEqual(emulator.state(), { ...initial, ...change });
  }
});

test("kitty's flags are a stack, and each screen has its own", () => {
  const flags = (output: string) =>
    answers([`${output.replaceAll(/(?:^| )/g, "\x1b[")}\x1b[?u`])[0]![1];
  assert.equal(flags(">1u >3u"), "\x1b[?3u");
  assert.equal(flags(">1u >3u <u"), "\x1b[?1u");
  assert.equal(flags("=2u >1u <9u"), "\x1b[?0u");
  assert.equal(flags(">3u =8;2u =1;3u"), "\x1b[?10u");
  assert.equal(flags(">1u ?1049h"), "\x1b[?0u");
  assert.equal(flags(">1u ?1049h >3u ?1049l"), "\x1b[?1u");
});

test("an emoji sequence fills two columns with graphemes, or after mode 2027", () => {
  const separate = { "⚠️": 1, "👍🏽": 4, "👨‍👩‍👧": 6, "🇫🇷": 2, "1️⃣": 1, "🏳️‍🌈": 3 };
  for (const [emoji, width] of Object.entries(separate)) {
    for (
      const [graphemes, mode, column] of [
        [false, "", width],
        [true, "", 2],
        [false, "\x1b[?2027h", 2],
        [true, "\x1b[?2027l", width],
      ] as const
    ) {
      using emulator = new Emulator({ graphemes });
      for (const byte of bytes(`${mode}${emoji}${emoji}|`)) {
        emulator.write(Uint8Array.of(byte));
        emulator.cursor();
      }
      assert.deepEqual(
        emulator.find("|"),
        { row: 0, column: 2 * column },
        emoji,
      );
      assert.equal(emulator.screen(), `${emoji}${emoji}|`);
    }
  }
});

test("an accent joins its letter across a change of style", () => {
  using emulator = new Emulator();
  emulator.write("\ufeff\x1b[31me\x1b[m\u0301!");
  assert.equal(emulator.snapshot(), "|e\u0301!\n ^ red\n   ^ cursor\n");
});

test("blink, invisible and strikethrough show in cell() and svg()", () => {
  const styles = { 0: "", 5: "blink", 8: "invisible", 9: "strikethrough" };
  const pictures = Object.entries(styles).map(([code, name]) => {
    using emulator = new Emulator();
    emulator.write(`\x1b[${code}mx`);
    const cell = Object.entries(emulator.cell({ row: 0, column: 0 }));
    assert.equal(
      cell.filter(([, on]) => on === true).map(([key]) => key).join(),
      name,
    );
    return emulator.svg();
  });
  assert.equal(new Set(pictures).size, 4);
});

test("snapshot() marks each style under its cells", () => {
  using emulator = new Emulator({ size: { columns: 20, rows: 6 } });
  emulator.write("\x1b[1;92m漢 ok\x1b[m, \x1b[1;92mtoo\x1b[0;38;5;200m!\r\n\n");
  emulator.write("\x1b[0;48;2;1;2;3m  \x1b[m\x1b[?25l");
  assert.deepEqual(emulator.snapshot().split("\n"), [
    "|漢 ok, too!",
    " ^^^^^  ^^^ bold bright-green",
    "           ^ color-200",
    "|",
    "|",
    " ^^ on #010203",
    "",
  ]);
});

test("snapshot() is the same for output that looks the same", () => {
  const [first, second] = ["\x1b[31ma b  \x1b[G", "\x1b[38;5;1ma\x1b[Cb\r"].map(
    (output) => {
      using emulator = new Emulator();
      emulator.write(output);
      return emulator.snapshot();
    },
  );
  assert.equal(first, second);
});

test("Emulator names a bad argument", () => {
  using emulator = new Emulator();
  for (
    const [name, misuse] of Object.entries({
      options: () => new Emulator(null as never),
      scrollback: () => new Emulator({ scrollback: -1 }),
      graphemes: () => new Emulator({ graphemes: 1 as never }),
      onAnswer: () => new Emulator({ onAnswer: "" as never }),
      output: () => emulator.write([65] as never),
      columns: () => emulator.resize({ cols: 1, rows: 1 } as never),
      row: () => emulator.cell({ row: 24, column: 0 }),
    })
  ) {
    assert.throws(misuse, new RegExp(`Cannot use ${name}: expected`));
  }
});

test("onAnswer may write or throw, and no output is lost", () => {
  using emulator = new Emulator({
    onAnswer() {
      emulator.write("c");
      throw new Error("mine");
    },
  });
  assert.throws(() => emulator.write("a\x1b[6nb"), /mine/);
  assert.equal(emulator.screen(), "abc");
});

test("Emulator needs no permission", async () => {
  const { stdout, stderr } = await piped(DENO, {
    args: ["run", "--quiet", "--no-prompt", ...CONFIG, "-"],
    input: `import { Emulator } from "file://${ROOT}layers/emulator/mod.ts";
      const [a, b] = [new Emulator({ graphemes: true }), new Emulator()];
      a.write("👍🏽");
      b.write(a.serialize());
      console.log(b.screen());`,
  });
  assert.equal(stdout, "👍🏽\n", stderr);
});
