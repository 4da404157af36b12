import assert from "node:assert/strict";
import * as fc from "fast-check";
import { draw } from "../../../tui/inspector/draw.ts";
import { modeNames } from "../../../tui/inspector/explain/modes.ts";
import { handleKeys } from "../../../tui/inspector/keys/dispatch.ts";
import { GLOBAL_KEYS } from "../../../tui/inspector/keys/global.ts";
import { PANEL_KEYS } from "../../../tui/inspector/keys/panels.ts";
import { parsePrefix } from "../../../tui/inspector/keys/prefix.ts";
import { terminalSize } from "../../../tui/inspector/layout.ts";
import { Inspector } from "../../../tui/inspector/state/inspector.ts";
import { View } from "../../../tui/inspector/view.ts";
import { Canvas } from "../../../tui/screen/canvas.ts";
import { KeyDecoder } from "../../../tui/screen/keys.ts";
import { bytes, test } from "../../support.ts";

function setUp() {
  const inspector = new Inspector();
  inspector.current.open();
  const context = {
    inspector,
    view: new View(),
    size: { columns: 80, rows: 24 },
    prefix: parsePrefix("ctrl-g"),
    command: ["cat"],
    quit() {},
  };
  return {
    context,
    /** Presses `keys`, and gives the screen. */
    press(keys: string) {
      const decoder = new KeyDecoder();
      handleKeys(context, [...decoder.decode(bytes(keys)), ...decoder.flush()]);
      const canvas = new Canvas(context.size.columns, context.size.rows);
      draw(canvas, context);
      return canvas.toString();
    },
    [Symbol.asyncDispose]: () => inspector[Symbol.asyncDispose](),
  };
}

test("no keys at any size break the inspector", async () => {
  // Enter is left out, so that no random text is run as a program.
  const key = fc.constantFrom(
    ..."?tclpwzn12[xeMSmsoguaGAOd /CBRfPK\t\x1b\x07",
    ...["A", "B", "C", "H", "F", "5~", "6~"].map((key) => `\x1b[${key}`),
  );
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
          context.inspector.resize(terminalSize(size, context.view));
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
  const { termios } = it.context.inspector.current.pty!;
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
  const pty = it.context.inspector.current.pty!;
  const { size } = pty;
  for (const key of "clpwzz?\x1b\x1b") {
    it.press(key);
    assert.deepEqual(pty.size, size);
  }
});

test("no panel's key hides one that works everywhere", () => {
  for (const binding of Object.values(PANEL_KEYS).flat()) {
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
