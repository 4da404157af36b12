// Counts work and retained data. bench/emulator.ts measures time and memory.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { terminalOf } from "../../../layers/emulator/emulator.ts";
import { Emulator } from "../../../layers/emulator/mod.ts";
import { endOfStep } from "../../../layers/emulator/steps.ts";
import { createTerminal } from "../../../layers/emulator/xterm.ts";
import { test } from "../../support.ts";
import { piece, pieces, size } from "./sequences.ts";
import { appearance } from "./support.ts";

const MARK = "\u0301";

/** Returns how many cells `work` writes, and how many tab stops it looks for. */
function stepsOf(work: () => void) {
  const screen = createTerminal(0)._core.buffers.active;
  const [buffer, line] = [screen, screen.lines.get(0)].map(
    Object.getPrototypeOf,
  );
  let steps = 0;
  const undo = [
    ...["nextStop", "prevStop"].map((name) => [buffer, name]),
    ...["setCell", "setCellFromCodepoint", "addCodepointToCell"]
      .map((name) => [line, name]),
  ].map(([prototype, name]) => {
    const original = prototype[name];
    prototype[name] = function (...args: unknown[]) {
      steps++;
      return original.apply(this, args);
    };
    return () => prototype[name] = original;
  });
  try {
    work();
  } finally {
    undo.forEach((restore) => restore());
  }
  return steps;
}

/** Returns the number of values and characters that can be reached from `emulator`. */
function retainedBy(emulator: Emulator) {
  let total = emulator.serialize().length;
  const seen = new Set<object>([terminalOf(emulator)]);
  for (const object of seen) {
    if (ArrayBuffer.isView(object)) continue;
    const isCollection = object instanceof Map || object instanceof Set;
    for (
      const value of isCollection ? object.values() : Object.values(object)
    ) {
      total += typeof value === "string" ? value.length : 1;
      if (typeof value === "object" && value !== null) seen.add(value);
    }
  }
  return total;
}

test("the work for any sequence is bounded by the screen's size", async () => {
  const counted = [..."bILMSTZ@PX"].map((final) =>
    `a${MARK}\x1b[65535${final}`
  );
  await fc.assert(
    fc.property(
      fc.array(fc.oneof(piece, fc.constantFrom(...counted)), {
        size: "medium",
      }),
      size,
      (all, size) => {
        using emulator = new Emulator({ size });
        const cells = size.columns * (size.rows + 2);
        const steps = stepsOf(() => {
          emulator.write(all.join(""));
          emulator.cursor();
        });
        assert.ok(steps <= cells * all.join("").length, `${steps} steps`);
      },
    ),
    { seed: 19, numRuns: 200 },
  );
});

test("a reduced count shows the same screen as the whole count", () => {
  const size = { columns: 7, rows: 4 };
  for (const text of ["a", "漢"]) {
    for (const final of "bILMSTZ") {
      const output = `1\r\n2\r\n3\r\n4\x1b[2;3H${text}\x1b[1000${final}.`;
      const unguarded = createTerminal(0);
      unguarded.resize(size.columns, size.rows + 1);
      unguarded.resize(size.columns, size.rows);
      unguarded._core._inputHandler.parse(output);
      const rows = [0, 1, 2, 3].map((row) =>
        unguarded.buffer.active.getLine(row)!.translateToString().trimEnd()
      );
      using emulator = new Emulator({ size });
      emulator.write(output);
      assert.equal(emulator.screen(), rows.join("\n").trimEnd(), final);
    }
  }
});

test("repeating any output retains no more", async () => {
  const known = [
    "\r\x1b]8;;file:///x\x07file\x1b]8;;\x07",
    "\x1b[>1u\x1b]2;title\x07\x1b[22t",
    `\x1b[?7l漢${MARK.repeat(20)}`,
    `\x1b[m${MARK}`,
    "👩\u200d",
    "\x1bc",
  ].map((output) => [output]);
  const samples = [
    ...known,
    ...await fc.sample(pieces, { seed: 19, numRuns: 15 }),
  ];
  for (const output of samples.map((all) => all.join(""))) {
    const size = { columns: 6, rows: 3 };
    using emulator = new Emulator({ size, scrollback: 2, graphemes: true });
    emulator.write(`a${output.repeat(200)}`);
    const early = retainedBy(emulator);
    emulator.write(output.repeat(400));
    // What the cells hold may differ, but a leak adds an entry each time.
    assert.ok(retainedBy(emulator) < early + 400, JSON.stringify(output));
  }
});

test("a cell keeps 32 code units, and the rest move nothing", () => {
  using emulator = new Emulator();
  emulator.write(`a${MARK.repeat(100_000)}b`);
  assert.equal(emulator.screen(), `a${MARK.repeat(31)}b`);
  assert.equal(emulator.cursor().column, 2);
});

test("a sequence of over 4096 characters is ignored, and not kept", () => {
  using emulator = new Emulator();
  emulator.write("\x1b]2;kept\x07\x1b]2;");
  for (let n = 0; n < 100; n++) emulator.write("x".repeat(1000));
  assert.ok(emulator.serialize().length < 100);
  emulator.write("\x07shown");
  assert.deepEqual([emulator.state().title, emulator.screen()], [
    "kept",
    "shown",
  ]);
});

test("no output or size makes the emulator throw", async () => {
  using emulator = new Emulator({ size: { columns: 400, rows: 3 } });
  emulator.write("old\x1b[3;400H\x1b[1J");
  assert.equal(emulator.screen(), "");
  emulator.write(`${"x".repeat(400_000)}\r\n`);
  emulator.resize({ columns: 2, rows: 3 });
  assert.equal(emulator.screen(), "xx\nx");
  await fc.assert(
    fc.property(
      fc.uint8Array({ size: "medium" }),
      pieces,
      size,
      (noise, all, size) => {
        emulator.write(noise);
        emulator.write(all.join(""));
        emulator.resize(size);
        assert.equal(typeof emulator.serialize(), "string");
      },
    ),
    { seed: 19, numRuns: 60 },
  );
});

test("a step has at most one sequence that can redraw the screen", () => {
  const steps = [
    "a\x1b[1mb\x1b[2;3H\x1b[K",
    "\x1bc",
    "\x1b#8c",
    "\x1b[2J",
    "\x9b9b",
    "\x1b[?1049h".padEnd(4096, "\n"),
    "\n",
  ];
  let start = 0;
  for (const { length } of steps) {
    assert.equal(endOfStep(steps.join(""), start), start += length);
  }
});

test("text is not deferred if it could not be skipped or parsed quickly", () => {
  for (
    const [setUp, text, scrollback] of [
      ["\x1b[2;20r", "y\r\n", 1000],
      ["\x1b[4h", "y\r\n", 1000],
      ["", "y\n", 1000],
      ["", "y\r\n", 100_000],
    ] as const
  ) {
    using emulator = new Emulator({ scrollback });
    emulator.write(setUp);
    emulator.write(text.repeat(100));
    assert.equal(stepsOf(() => emulator.cursor()), 0, JSON.stringify(setUp));
  }
});

test("plain text that scrolls away unparsed leaves the same screen", async () => {
  const styles = ["\x1b[m", "\x1b[1m", "\x1b[44m"];
  const plain = fc.array(
    fc.constantFrom("ab", "漢", MARK, "\t", "\r", "\n", "\r\n", ...styles),
    {
      maxLength: 200,
      size: "max",
    },
  );
  await fc.assert(
    fc.property(pieces, plain, size, (setUp, text, size) => {
      const [lazy, eager] = [false, true].map((readEach) => {
        using emulator = new Emulator({ size, scrollback: 3 });
        emulator.write(`${setUp.join("")}\x18`);
        for (const part of text) {
          emulator.write(part);
          if (readEach) emulator.cursor();
        }
        return [appearance(emulator), emulator.serialize()];
      });
      assert.deepEqual(lazy, eager);
    }),
    { seed: 22, numRuns: 200 },
  );
  using emulator = new Emulator({ scrollback: 10 });
  const steps = stepsOf(() => {
    for (let n = 0; n < 1000; n++) emulator.write("line\r\n".repeat(100));
    assert.match(emulator.screen(), /^line/);
  });
  assert.ok(steps < 1000, `${steps} steps`);
});
