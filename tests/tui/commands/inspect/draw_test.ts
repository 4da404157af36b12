import assert from "node:assert/strict";
import * as fc from "fast-check";
import { modeNames } from "../../../../tui/explain/modes.ts";
import { GLOBAL_KEYS } from "../../../../tui/commands/inspect/global_keys.ts";
import { PANELS } from "../../../../tui/commands/inspect/panels/mod.ts";
import { terminalSize } from "../../../../tui/commands/inspect/layout.ts";
import { isLinux, test } from "../../../support.ts";
import { key, setUp } from "./support.ts";

test("no keys at any size break the inspector", async () => {
  // Enter is left out, so that no random text is run as a program.
  const key = fc.constantFrom(
    ..."?jktclpwzn12[xeMSmsoguaGAOd /CBRfPK<>\t\x1b\x07",
    ...["A", "B", "C", "H", "F", "5~", "6~"].map((key) => `\x1b[${key}`),
    ...["0;5;9", "0;50;4", "64;9;20", "65;70;12"].map((at) => `\x1b[<${at}M`),
    // Esc closes any prompt first.
    "\x1b\x07w\r",
    "\x1b\x07w/e\r",
  );
  const finding = {
    id: "",
    lesson: "",
    complaint: "It is odd",
    evidence: "word ".repeat(20),
    cure: "Wait.",
  };
  const size = fc.record({
    columns: fc.integer({ min: 1, max: 130 }),
    rows: fc.integer({ min: 1, max: 45 }),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(size, key), { minLength: 40, maxLength: 40 }),
      async (steps) => {
        await using it = setUp();
        const { context } = it;
        for (const [size, key] of steps) {
          context.size = size;
          context.findings = Array(size.columns % 3).fill(finding);
          context.pairs.resize(terminalSize(size, context.view));
          const screen = it.press(context.view.typing ? `\x07${key}` : key);
          assert.doesNotMatch(
            screen,
            /undefined|NaN|properties|not a function/,
          );
          if (size.columns > 20 && size.rows > 1) {
            assert.notEqual(screen.split("\n").at(-1), "");
          }
        }
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test("every mode can be selected, seen and explained at 80×24", async () => {
  await using it = setUp();
  const { termios } = it.context.pairs.current.pty!;
  assert.deepEqual(
    modeNames(termios).toSorted(),
    Object.keys(termios).toSorted(),
  );
  it.press("\x07l/icrnl\r\x1b[D");
  for (const name of modeNames(termios)) {
    const screen = it.press("\x1b[C");
    assert.match(
      screen,
      new RegExp(`[│┤].*\\b${name}\\b[^]*\n ${name} is \\S+ \\w+`),
    );
  }
});

test("looking at a panel does not resize the child's window", async () => {
  await using it = setUp();
  it.press("\x07");
  const pty = it.context.pairs.current.pty!;
  const { size } = pty;
  for (const key of "clpwzz?\x1b\x1b") {
    it.press(key);
    assert.deepEqual(pty.size, size);
  }
});

test("no panel's key hides one that works everywhere", () => {
  for (const binding of Object.values(PANELS).flatMap(({ keys }) => keys)) {
    const hidden = GLOBAL_KEYS.filter(({ keys, run }) =>
      run !== binding.run && keys.some((key) => binding.keys.includes(key))
    );
    assert.deepEqual(hidden, []);
  }
});

test("the help scrolls to its last key, and the wire to its first row", async () => {
  await using it = setUp();
  assert.match(it.press("\x07?\x1b[F"), /show or mask what was typed/);
  it.press("\x1b\x1bfirst");
  for (let i = 0; i < 40; i++) it.press("x");
  assert.doesNotMatch(it.press("\x07w"), /first/);
  assert.match(it.press("\x1b[H"), /paused[^]*"first"[^]*"x"/);
});

test("the keys for calls are hinted when there is no room for their menu", async () => {
  await using it = setUp();
  it.context.size = { columns: 60, rows: 16 };
  assert.match(it.press("\x07c"), /o posix_openpt[^]*F forkpty/);
});

for (const [columns, rows] of [[80, 24], [120, 40], [200, 50]] as const) {
  test(`the first screen at ${columns}×${rows} has the calls, and the modes in words`, async () => {
    await using it = setUp({ columns, rows });
    it.pair.spawn(["cat"]);
    const screen = it.press("");
    const { fd, name } = it.pair.pty!;
    for (
      const text of [
        `grantpt(${fd}) = 0`,
        `unlockpt(${fd}) = 0`,
        `now ${name}`,
        "whole lines, echoed",
        "Ctrl-C interrupts",
        "each byte here",
      ]
    ) assert.ok(screen.includes(text), `${text} is not in\n${screen}`);
    assert.match(
      screen,
      /input +ICRNL.*\n(.*\n)?.*output OPOST.*\n.*local +ICANON/,
    );
    assert.doesNotMatch(screen, /close\(/);
  });
}

test("Processes says who waits for input", async () => {
  await using it = setUp();
  it.pair.spawn(["sh", "-c", "sleep 60 | cat /dev/tty"]);
  await it.see("waits for input");
  await it.see("sleep ");
  assert.match(it.press(""), /cat +waits for input[^]*typing goes to cat/);
  assert.equal(it.press("").match(/waits for input/g)!.length, 1);
}, { ignore: !isLinux });

test("the mouse works with the inspector's keys, and is left alone while typing", async () => {
  await using it = setUp({ columns: 120, rows: 40 });
  const { view } = it.context;
  it.press("one\r");
  await it.see("read from the slave");
  assert.deepEqual(it.frame().modes, []);
  it.point("Calls");
  assert.equal(view.focus, "terminal");

  it.press("\x07");
  assert.deepEqual(it.frame().modes, [1000, 1006]);
  it.point("Line discipline ─");
  assert.match(it.point("IEXTEN"), /IEXTEN is on/);
  assert.match(it.point("Space change"), /IEXTEN is off/);
  it.point("ICANON holds it");
  assert.equal(view.paused!.row!.text, '"one"');
  assert.match(it.point("ICANON holds it", 65), /paused at 4\//);
  it.point("ICANON holds it");
  assert.match(it.point("ICANON holds it"), /3 bytes written to the master/);
});

test("drawing changes no state, and a click uses the last frame", async () => {
  await using it = setUp();
  const { view } = it.context;
  for (let i = 0; i < 30; i++) it.press(`${i} `);
  for (const keys of ["\x07w/7\r", `\r${key("PageDown").repeat(9)}`, "?"]) {
    it.press(keys);
    const before = Deno.inspect(view, { depth: 2 });
    it.context.size = { columns: 70, rows: 19 };
    it.frame();
    assert.equal(Deno.inspect(view, { depth: 2 }), before);
    it.context.size = { columns: 80, rows: 24 };
  }
  const rows = it.press("q\x1b ").split("\n");
  const y = rows.findIndex((row) => row.includes('"29 "'));
  for (let i = 0; i < 30; i++) it.pair.type("later");
  it.press(`\x1b[<0;30;${y + 1}M`);
  assert.equal(view.paused!.row!.text, '"29 "');
});

test("q closes the help, and j and k move", async () => {
  await using it = setUp();
  it.context.quit = () => assert.fail("it quit");
  it.press("\x07?jjk");
  assert.equal(it.context.view.help, 1);
  assert.doesNotMatch(it.press("q"), /Help|it quit/);
  it.press("\x1ba\rb\r\x07w");
  assert.match(it.press(`${key("Home")}jjk`), /paused at 2\//);
});

test(
  "a full queue is marked as more than the kernel counts, and fits",
  async () => {
    await using it = setUp();
    it.pair.setReading("master", false);
    it.pair.type("x".repeat(8000), "slave");
    await it.see("in 0 out 4095+");
  },
  { ignore: !isLinux },
);

test(
  "the wire omits the hex of a sequence, and lists one flush for Ctrl-C",
  async () => {
    await using it = setUp({ columns: 120, rows: 40 });
    it.pair.type("\x1b[?1049h", "slave");
    await it.see("alternate screen");
    it.press("\x03");
    await it.see("both queues were flushed");
    assert.equal(it.press("").match(/flushed/g)!.length, 1);
    assert.doesNotMatch(it.press(""), /1b 5b|inferred|[Ss]ampled/);
    assert.match(it.press("\x07w/DECSET\r\r"), /1b 5b 3f 31 30 34 39 68/);
  },
  { ignore: !isLinux },
);
