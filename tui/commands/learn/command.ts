import { UsageError } from "../../screen/failure.ts";
import { Screen } from "../../screen/screen.ts";
import { playThrough } from "./auto.ts";
import { draw } from "./draw.ts";
import type { Lesson } from "./lesson.ts";
import { LESSONS } from "./lessons/mod.ts";
import { Player } from "./player.ts";
import { Progress, progressPath } from "./progress.ts";

/** `ptyscope learn`. Gives the exit code. */
export async function learn(
  name: string | undefined,
  options: { list?: boolean; auto?: boolean },
): Promise<number> {
  const lesson = LESSONS.find((lesson) => lesson.name === name);
  const names = `The lessons are ${LESSONS.map((l) => l.name).join(", ")}`;
  if (name !== undefined && lesson === undefined) {
    throw new UsageError(`unknown lesson '${name}'. ${names}`);
  }
  if (options.list) {
    if (options.auto || lesson) {
      throw new UsageError("--list takes neither a lesson nor --auto");
    }
    for (const { name, title } of LESSONS) {
      console.log("%s %s", name.padEnd(10), title);
    }
    return 0;
  }
  if (options.auto) {
    if (lesson) return await playThrough(lesson);
    throw new UsageError(`--auto needs a lesson. ${names}`);
  }
  if (!Screen.available) {
    throw new UsageError(
      "learn needs a terminal. Without one, use --list, or a lesson and --auto",
    );
  }
  await teach(lesson);
  return 0;
}

async function teach(first: Lesson | undefined): Promise<void> {
  const player = new Player(LESSONS, {
    progress: new Progress(progressPath()),
    onChange: () => screen.invalidate(),
    onSuspend: () => screen.suspend(),
  });
  const screen: Screen = new Screen({
    draw: (canvas) => draw(canvas, player.view),
    onKeys: (keys) => player.press(keys),
    onSignal(): void {
      const { page } = player.view;
      if (page.kind === "experiment") page.trial.lab.killJobs();
    },
  });
  // Whichever ends first, the other must finish clearing up.
  const results = await Promise.allSettled([
    screen.run().finally(() => player.stop()),
    player.run(first).finally(() => screen.stop()),
  ]);
  for (const result of results) {
    if (result.status === "rejected") throw result.reason;
  }
}
