import assert from "node:assert/strict";
import * as fc from "fast-check";
import { draw } from "../../../tui/learn/draw.ts";
import type { Lesson } from "../../../tui/learn/lesson.ts";
import { LESSONS } from "../../../tui/learn/lessons/mod.ts";
import { Player } from "../../../tui/learn/player.ts";
import { keysOf } from "../../../tui/learn/trial.ts";
import { Canvas } from "../../../tui/screen/canvas.ts";
import { KeyDecoder } from "../../../tui/screen/keys.ts";
import { bytes, isLinux, test, until } from "../../support.ts";

/** A learner with no terminal. */
function learner(lesson?: Lesson) {
  const player = new Player(LESSONS, () => {});
  const running = player.run(lesson);
  const screen = (columns = 80, rows = 24) => {
    const canvas = new Canvas(columns, rows);
    draw(canvas, player.view);
    return canvas.toString();
  };
  return {
    screen,
    press(...keys: string[]) {
      for (const key of keys) {
        const decoder = new KeyDecoder();
        player.press([...decoder.decode(bytes(key)), ...decoder.flush()]);
      }
    },
    /** Waits for `text`, and checks that its page fits any screen. */
    async see(text: string) {
      await until(() => screen().includes(text))
        .catch(() => assert.fail(`no ${text} in\n${screen()}`));
      assert.ok(!screen().includes("↓ more"), screen());
      for (const size of [0, 1, 5, 20, 45, 200]) screen(size, size >> 1);
    },
    async [Symbol.asyncDispose]() {
      player.stop();
      await running;
    },
  };
}

test("Player leads through every lesson, key by key, at 80×24", async () => {
  await Promise.all(LESSONS.map(async (lesson) => {
    await using ui = learner(lesson);
    await ui.see("Introduction");
    for (const { answer, steps } of lesson.experiments) {
      ui.press("\r");
      await ui.see("Predict");
      ui.press(`${answer}`);
      await ui.see("Try it");
      ui.press(...steps.map(keysOf).join(""));
      await ui.see("What happened");
      await ui.see("As you predicted");
    }
    ui.press("\r");
    await ui.see("The same with the library");
    ui.press("\r");
    await ui.see(`✓   ${lesson.name}`.replace("   pipes", " ▶ pipes"));
  }));
}, { ignore: !isLinux, seconds: 120 });

test("Player says so when the kernel does something else", async () => {
  const lesson = LESSONS.find(({ name }) => name === "echo")!;
  const setup: Lesson["experiments"][0]["setup"] = (lab) =>
    lab.open({ ICANON: false });
  await using ui = learner({
    ...lesson,
    experiments: [{ ...lesson.experiments[0]!, setup }],
  });
  ui.press("\r", "2", "\t");
  await ui.see("This is not what the lesson expects");
  assert.ok(!ui.screen().includes("As you predicted"));
});

test("Player reaches the menu from wherever any keys lead", async () => {
  const keys = fc.constantFrom(
    ...["\r", "\r", "\t", "\t", "1", "2", "9", "t", "r", "x", "é", "\x04"],
    ...["\x1b[A", "\x1b[B", "\x1b[D", "\x1b[200~cat\r\x1b[201~"],
  );
  const runs = await fc.sample(
    fc.array(keys, { minLength: 20, maxLength: 20 }),
    {
      seed: 5,
      numRuns: LESSONS.length,
    },
  );
  await Promise.all(runs.map(async (run, index) => {
    await using ui = learner(LESSONS[index]);
    // The first Esc may only end free typing.
    ui.press(...run, "\x1b", "\x1b", ...Array(13).fill("\x1b[B"));
    await until(() => ui.screen().includes("▶ pipes"), JSON.stringify(run));
  }));
}, { ignore: !isLinux, seconds: 120 });
