import { UsageError } from "../../screen/failure.ts";
import { Screen } from "../../screen/screen.ts";
import { playThrough } from "./auto.ts";
import { cProgram } from "./c_program.ts";
import { draw } from "./draw.ts";
import type { Lesson } from "./lesson.ts";
import { LESSONS } from "./lessons/mod.ts";
import { Player } from "./player.ts";
import { Progress, progressPath } from "./progress.ts";
import { worksheet } from "./worksheet.ts";

/** The flags of `ptyscope learn`. At most one may be given. */
export interface LearnOptions {
  list?: boolean;
  auto?: boolean;
  code?: "ts" | "c";
  worksheet?: boolean;
}

const FLAGS = ["list", "auto", "code", "worksheet"] as const;
const NAMES = `The lessons are ${LESSONS.map(({ name }) => name).join(", ")}`;

/** Runs `ptyscope learn`, and returns the exit code. */
export async function learn(
  name: string | undefined,
  options: LearnOptions,
): Promise<number> {
  const lesson = LESSONS.find((lesson) => lesson.name === name);
  if (name !== undefined && lesson === undefined) {
    throw new UsageError(`unknown lesson '${name}'. ${NAMES}`);
  }
  const [flag, otherFlag] = FLAGS.filter((flag) => options[flag]);
  if (flag === "list" && (lesson || otherFlag)) {
    throw new UsageError("--list takes neither a lesson nor another flag");
  }
  if (otherFlag) {
    throw new UsageError(`--${flag} cannot be used with --${otherFlag}`);
  }
  if (flag === undefined) await teach(lesson);
  else if (flag === "worksheet") print(worksheet(lesson ? [lesson] : LESSONS));
  else if (flag === "list") {
    for (const { name, title } of LESSONS) print(`${name.padEnd(10)} ${title}`);
  } else if (lesson === undefined) {
    throw new UsageError(`--${flag} needs a lesson. ${NAMES}`);
  } else if (flag === "auto") return await playThrough(lesson, { print });
  else {
    const source = options.code === "c" ? cProgram(lesson) : lesson.code.trim();
    if (!source) throw new UsageError(`the lesson '${name}' has no C program`);
    print(source);
  }
  return 0;
}

function print(text: string): void {
  console.log("%s", text);
}

async function teach(first: Lesson | undefined): Promise<void> {
  if (!Screen.available) {
    throw new UsageError(
      "learn needs a terminal. Without one, use --list, --worksheet, or a " +
        "lesson and --auto",
    );
  }
  const player = new Player(LESSONS, {
    progress: new Progress(progressPath()),
    onChange: () => screen.invalidate(),
    onSuspend: () => screen.suspend(),
  });
  const screen: Screen = new Screen({
    draw: (canvas) => player.scrollTo(draw(canvas, player.view)),
    onKeys: (keys) => player.press(keys),
    onSignal(): void {
      const { page } = player.view;
      if (page.kind === "experiment") page.trial.lab.killJobs();
    },
  });
  // Whichever ends first, the other must finish cleaning up.
  const results = await Promise.allSettled([
    screen.run().finally(() => player.stop()),
    player.run(first).finally(() => screen.stop()),
  ]);
  for (const result of results) {
    if (result.status === "rejected") throw result.reason;
  }
}
