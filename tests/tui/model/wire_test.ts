import assert from "node:assert/strict";
import * as fc from "fast-check";
import { RAW, spawn } from "../../../mod.ts";
import { drive } from "../../../layers/expect/mod.ts";
import type { WireEntry } from "../../../tui/model/entries.ts";
import { Wire } from "../../../tui/model/wire.ts";
import { wireRows } from "../../../tui/model/wire_rows.ts";
import {
  bytes,
  DENO,
  has,
  isLinux,
  ptyscope,
  test,
  until,
} from "../../support.ts";
import { key, setUp } from "../commands/inspect/support.ts";

const lines = ({ entries }: Wire) =>
  wireRows(entries).map(({ label, text, why }) => `${label} ${text} ${why}`);

test(
  "Ctrl-C's echo is explained by the modes before bash's, and listed before them",
  async () => {
    await using it = setUp();
    const { pair } = it;
    pair.spawn(["bash", "--norc"], { env: { PS1: "$ ", HISTFILE: "" } });
    const told = () => lines(pair.wire).join("\n");
    const prompts = () => pair.emulator.screen().match(/^\$/gm)?.length;
    for (let round = 1; round <= 6; round++) {
      await until(() => prompts() === round);
      pair.type("cat\r");
      await until(() => pair.pty!.foregroundProcess?.name === "cat");
      // Echo that is behind other output is given no reason.
      await until(() =>
        pair.emulator.screen().endsWith("cat") &&
        pair.emulator.cursor().column === 0
      );
      await until(() => pair.pty!.queues.output === 0);
      pair.type("\x03");
      await until(() => prompts() === round + 1);
    }
    const echoed =
      /SIGINT for group \d+ \(cat\)\n(flow .*\n)*echo "\^C" echo, under ECHOCTL/g;
    assert.equal(told().match(echoed)?.length, 6, told());
    assert.match(it.press(""), /\^C ETX +ISIG and VINTR: SIGINT/);
  },
  { ignore: !has("bash") },
);

test(
  "a key's flushes are listed before a change of modes that was seen first",
  async () => {
    await using it = setUp();
    const { pair } = it;
    pair.type("\x03");
    pair.wire.note("modes", "sampled early");
    await it.see("under ECHOCTL");
    const rows = lines(pair.wire).join("\n");
    assert.match(rows, /ETX.*\n(flow .*\n)+echo .*\nmodes +sampled early/);
  },
  { ignore: !isLinux },
);

test("output that waited through a change of ONLCR is given no cause", async () => {
  await using it = setUp();
  const { pair } = it;
  pair.setReading("master", false);
  await pair.slave!.write("early\n");
  pair.setModes({ ONLCR: false });
  pair.setReading("master", true);
  await it.see("early");
  assert.ok(lines(pair.wire).includes('output "early\\r\\n" '));
  pair.type("late\n", "slave");
  await it.see("ONLCR is off: no CR");
});

test(
  "output is not taken for echo that a signal may have flushed",
  async () => {
    await using it = setUp();
    const { pair } = it;
    pair.setModes({ ECHO: false, ECHONL: true });
    pair.type("\x13\r\x03");
    await it.see("flushed");
    pair.type("\n", "slave");
    await it.see("0d 0a");
    assert.match(lines(pair.wire).at(-1)!, /^output "\\r\\n"/);
  },
  { ignore: !isLinux },
);

test("input that may not fit is not said to be held or readable", async () => {
  await using it = setUp();
  it.pair.type("x".repeat(5000));
  assert.match(lines(it.pair.wire).at(-1)!, /so it may be dropped/);
  it.pair.setReading("slave", false);
  it.pair.setModes({ ...RAW, ISIG: true });
  it.pair.type(`${"y".repeat(5000)}\x03`);
  const typed = lines(it.pair.wire).findLast((row) => row.startsWith("input"));
  assert.match(typed!, /\^C ETX it may have to wait for room/);
});

test("queries are marked with their answer, or as not answered", async () => {
  await using it = setUp({ columns: 200, rows: 50 });
  it.pair.setModes(RAW);
  it.pair.type("\x1b[6nab\x1b[6n\x1b]52;c;?\x07\x1b[1m", "slave");
  await it.see("SGR");
  const asked = lines(it.pair.wire).filter((row) => row.startsWith("output"));
  assert.match(asked[0]!, /; answered \\e\[1;1R$/);
  assert.match(asked[2]!, /; answered \\e\[1;3R$/);
  assert.match(asked[3]!, /; not answered$/);
  assert.doesNotMatch(asked[4]!, /answered/);
  assert.doesNotMatch(lines(it.pair.wire).join(), /f3/);
  it.pair.type("\x1b[1;3R");
  assert.match(lines(it.pair.wire).join(), /if no one asked, a modified f3/);
});

test("a program that asks at once is told the real terminal's colours", async () => {
  const ask = String.raw`stty raw -echo; printf '\033]11;?\007\033]4;1;?\007'
    cat -v`;
  await using ui = drive(
    spawn(DENO, {
      args: ptyscope("--", "sh", "-c", ask),
      size: { columns: 100, rows: 30 },
    }),
    {
      timeout: 20_000,
      theme: {
        foreground: "#000000",
        background: "#fdf6e3",
        palette: [undefined, "#dc322f"],
      },
    },
  );
  await ui.waitForScreen(
    /│\^\[\]11;rgb:fdfd\/f6f6\/e3e3.*4;1;rgb:dcdc\/3232\/2f2f/,
  );
});

test("search finds a word that was typed key by key, in context", async () => {
  await using it = setUp();
  for (const letter of "a yak") {
    it.press(letter);
    await until(() => it.pair.wire.entries.at(-1)!.kind === "output");
  }
  for (let i = 0; i < 40; i++) it.press("z");
  const row = () => `${it.context.view.paused!.row!.label}`;
  assert.match(it.press("\x07w/YAK\r"), /match 2 of 2[^]*" "[^]*"y"[^]*"k"/);
  assert.equal(row(), "echo");
  assert.match(it.press(key("Left")), /match 1 of 2/);
  assert.equal(row(), "input");
  assert.match(it.press("<"), /match 2 of 2/);
  assert.match(it.press("/79 61\r"), /match 2 of 2/);
  assert.match(it.press("/gnu\r"), /no match[^]*"y"/);
});

test("search shows a match that is far into a long row, or between colours", async () => {
  await using it = setUp();
  it.pair.type(`${"-".repeat(300)}needle\x1b[1mh\x1b[31may\n`, "slave");
  await it.see("SGR: red");
  it.press("\x07wff");
  assert.match(it.press("/needle\r"), /← output .*…-+needle/);
  assert.match(it.press("/hay\r"), /match 1 of 1/);
});

test("each key moves the cursor, and End and Esc follow again", async () => {
  await using it = setUp();
  for (let i = 0; i < 50; i++) it.press("x");
  assert.match(it.press(`\x07wz${key("Home")}`), /paused at 1\//);
  for (let row = 2; row < 40; row++) {
    assert.match(it.press(key("Down")), new RegExp(`paused at ${row}/`));
    assert.ok(it.frame().styles.includes("7"));
  }
  assert.doesNotMatch(it.press(key("End")), /paused/);
  assert.match(it.press(`z${key("Up")}`), /paused/);
  it.press("\x1b");
  assert.match(it.press("later"), /"later"/);
});

test("Enter opens a row: every byte, each parameter, the modes and the job", async () => {
  await using it = setUp();
  const script = String.raw`printf '\033[?1;2004h%0300d!\n' 0; cat`;
  const { pid } = it.pair.spawn(["sh", "-c", script]);
  await it.see("ONLCR put");
  const screen = it.press("\x07w/2004\r\r");
  assert.match(screen, /parameters 1 .*cursor keys.*\n(.*\n)?.* 2004 .*paste/);
  assert.match(screen, new RegExp(`foreground group ${pid} `));
  assert.match(screen, /modes +whole lines, echoed/);
  assert.match(it.press(key("Down")), /PgDn for more[^]*303 bytes read/);
  assert.match(it.press(key("PageDown").repeat(4)), /012c +21 0d 0a/);
  assert.doesNotMatch(it.press("\x1b"), /bytes read/);
  assert.equal(it.context.view.typing, false);
});

test("history drops output before input and events, and says how much", async () => {
  await using it = setUp();
  const context = { modes: it.pair.pty!.termios, foreground: null };
  const wire = new Wire();
  wire.input(bytes("first"), context);
  wire.note("process", "an event");
  for (let line = 0; line < 2500; line++) {
    wire.output(bytes(`${line}`.padStart(4)), context);
  }
  wire.settle({ all: true });
  assert.deepEqual(
    lines(wire).slice(0, 4).map((row) => row.replace(/from here.* s/, "here")),
    [
      'input "first" ICANON holds it until the line ends',
      "process  an event",
      "gap  left out here: 2000 bytes of output",
      'output " 500" ',
    ],
  );

  // No category of entry grows without bound, or pushes another out.
  for (let event = 0; event < 12_000; event++) wire.note("flow", "flushed");
  wire.settle({ all: true });
  assert.equal(wire.entries.length, 1 + 1 + 2000 + 1 + 5000);
  assert.match(lines(wire)[1]!, /2000 bytes of output, 1 event$/);
});

test("history accounts for every byte and event, whatever it leaves out", async () => {
  await using it = setUp();
  const context = {
    modes: { ...it.pair.pty!.termios, ...RAW },
    foreground: null,
  };
  const step = fc.tuple(
    fc.constantFrom("input", "output", "output", "events"),
    fc.constantFrom(1, 100, 4000, 60_000),
    fc.nat(9),
  );
  const count = (entries: readonly WireEntry[]) => {
    const sum = { input: 0, output: 0, events: 0 };
    for (const entry of entries) {
      for (const key of ["input", "output", "events"] as const) {
        if (entry.kind === "gap") sum[key] += entry.counts[key];
        else if (entry.kind === key) sum[key] += entry.data.length;
      }
      if (entry.kind === "flow") sum.events++;
    }
    return sum;
  };
  const property = fc.property(fc.array(step, { minLength: 60 }), (steps) => {
    const wire = new Wire();
    const settled: WireEntry[] = [];
    const sent = { input: 0, output: 0, events: 0 };
    wire.onSettled((entry) => settled.push(entry));
    for (const [kind, size, pause] of steps) {
      const data = new Uint8Array(kind === "input" ? size >> 2 : size).fill(97);
      if (kind === "events") wire.note("flow", "flushed");
      else wire[kind](data, context);
      sent[kind] += kind === "events" ? 1 : data.length;
      if (pause === 0) wire.settle({ all: true });
    }
    wire.settle({ all: true });
    assert.deepEqual([count(wire.entries), count(settled)], [sent, sent]);
    const times = wire.entries.map(({ time }) => time);
    assert.deepEqual(times, times.toSorted((a, b) => a - b));
  });
  fc.assert(property, { seed: 1, numRuns: 20, endOnFailure: true });
});
