import assert from "node:assert/strict";
import { KeyDecoder } from "../../../../internal/keys.ts";
import { Emulator } from "../../../../layers/emulator/mod.ts";
import { encodeKey } from "../../../../layers/expect/keys.ts";
import { draw } from "../../../../tui/commands/learn/draw.ts";
import type { Lesson } from "../../../../tui/commands/learn/lesson.ts";
import { LESSONS } from "../../../../tui/commands/learn/lessons/mod.ts";
import { Player } from "../../../../tui/commands/learn/player.ts";
import { Progress } from "../../../../tui/commands/learn/progress.ts";
import type { ExperimentPage } from "../../../../tui/commands/learn/view.ts";
import { Canvas } from "../../../../tui/screen/canvas.ts";

import { bytes, until } from "../../../support.ts";

/** Returns the bytes that the driver sends for the key called `name`. */
function bytesOf(name: string) {
  using emulator = new Emulator({ size: { columns: 2, rows: 1 } });
  return encodeKey(name, emulator.state());
}

/** Returns one experiment of a lesson, as a lesson of its own. */
export function only(name: string, number: number): Lesson {
  const lesson = LESSONS.find((each) => each.name === name)!;
  return { ...lesson, experiments: [lesson.experiments[number - 1]!] };
}

/** Runs the player in this process, so that a test can supply its own lesson. */
export function learner(lesson: Lesson, { onSuspend = () => {} } = {}) {
  const progress = new Progress(null);
  let changes = 0;
  const onChange = () => changes++;
  const player = new Player(LESSONS, { progress, onChange, onSuspend });
  const running = player.run(lesson);
  const frame = () => {
    const canvas = new Canvas(80, 24);
    player.scrollTo(draw(canvas, player.view));
    return canvas;
  };
  const page = () => player.view.page as ExperimentPage;
  const wait = (holds: () => unknown) =>
    until(holds).catch(() => assert.fail(`never ${holds} in\n${frame()}`));
  const send = (key: string) => {
    const decoder = new KeyDecoder();
    player.press([...decoder.decode(bytes(key)), ...decoder.flush()]);
  };
  return {
    frame,
    page,
    view: player.view,
    send,
    wait,
    screen: () => frame().toString(),
    /** Presses keys by name, as the driver does. */
    keys: (...names: string[]) => names.map(bytesOf).forEach(send),
    /** Waits for `text` at 80×24, and draws its page at other sizes too. */
    async see(text: string) {
      // Drawing at every poll would starve the other lessons in this process.
      let drawn = -1;
      await wait(() => {
        if (drawn === changes) return false;
        drawn = changes;
        return frame().toString().includes(text);
      });
      for (const size of [0, 1, 5, 20, 45, 120, 200]) {
        draw(new Canvas(size, size >> 1), player.view);
      }
    },
    async [Symbol.asyncDispose]() {
      player.stop();
      await running;
    },
  };
}

/** The lessons share one event loop, so more than this could miss their deadlines. */
const MAX_AT_ONCE = 4;

/** Runs `play` on `items`, several at once, and lets each finish before any fails. */
export async function together<T>(
  items: readonly T[],
  play: (item: T, index: number) => Promise<void>,
) {
  const queue = items.entries();
  const workers = Array.from({ length: MAX_AT_ONCE }, async () => {
    for (const [index, item] of queue) await play(item, index);
  });
  await Promise.allSettled(workers);
  await Promise.all(workers);
}
