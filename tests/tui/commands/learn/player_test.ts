import assert from "node:assert/strict";
import * as fc from "fast-check";
import { quote } from "../../../../tui/explain/tokens.ts";
import type {
  Experiment,
  Lesson,
} from "../../../../tui/commands/learn/lesson.ts";
import { LESSONS } from "../../../../tui/commands/learn/lessons/mod.ts";
import { keysOf } from "../../../../tui/commands/learn/trial.ts";
import { splitKeys } from "../../../../tui/commands/learn/words.ts";
import { isMac, test } from "../../../support.ts";
import { quoting } from "./fixtures/quoting.ts";
import { learner, only, together } from "./learner.ts";

type Learner = ReturnType<typeof learner>;

/** Checks that each of `texts` is on the screen whole, however it is wrapped. */
function assertShows(ui: Learner, ...texts: string[]) {
  const squeeze = (text: string) => text.replace(/[\s│]/g, "");
  const screen = ui.screen();
  for (const text of texts) {
    assert.ok(squeeze(screen).includes(squeeze(text)), `${text} in\n${screen}`);
  }
}

/** Checks the marked rows of each step, as they are on the screen. */
function assertEvidence(ui: Learner) {
  const { trial } = ui.page();
  const screen = ui.screen();
  let step = 0;
  const marked = screen.split(" Evidence ")[1]!.split("\n").flatMap((line) => {
    const [, mark, number, kind, rest] = /^│ (.) (.) (\w+) +(.*)/.exec(line) ??
      [];
    step = Number(number) || step;
    return mark === "▶" ? [{ step, kind, rest: rest! }] : [];
  });
  const find = (step: number, kind?: string, text = "") =>
    assert.ok(
      marked.some((row) =>
        row.step === step && row.kind === (kind ?? row.kind) &&
        row.rest.startsWith(text.slice(0, 50))
      ),
      `step ${step}: ${kind} ${text} in\n${screen}`,
    );
  trial.experiment.steps.forEach((step, index) => {
    find(index + 1);
    if ("type" in step) find(index + 1, "typed", quote(step.type));
  });
  for (const row of trial.evidence()) {
    if (row.marked && row.step > 0) find(row.step, row.kind, row.text);
  }
}

/** Plays an experiment key by key. A wrong prediction makes the fullest page. */
async function play(ui: Learner, experiment: Experiment) {
  const { question, choices, steps, why } = experiment;
  ui.press("\r");
  await ui.wait(() => ui.page().trial?.experiment === experiment);
  await ui.see("Predict");
  assertShows(ui, question, ...choices);
  const { trial } = ui.page();
  const wrong = trial.answer === 1 ? 2 : 1;
  ui.press(`${wrong}`);
  await ui.wait(() => ui.page().phase !== "predict");
  if (trial.observation?.skipped) {
    return assertShows(ui, question, `needs ${experiment.needs}`, why);
  }
  assert.doesNotMatch(ui.screen(), /↓ more/);
  ui.press(...splitKeys(steps.map(keysOf).join("")));
  await ui.wait(() => ui.page().phase === "result");
  await ui.see("Not what you predicted");
  const answers = [choices[trial.answer - 1]!, choices[wrong - 1]!];
  assertShows(ui, question, ...answers, trial.observation!.saw);
  // On macOS its note comes first, and the rest may need a scroll.
  assertShows(ui, isMac && experiment.macos?.note || why);
  assertEvidence(ui);
}

test("each lesson shows its points and their evidence at 80×24", async () => {
  await together([...LESSONS, quoting], async (lesson) => {
    await using ui = learner(lesson);
    await ui.see("Introduction");
    assertShows(ui, lesson.intro, "line discipline");
    for (const experiment of lesson.experiments) await play(ui, experiment);
    ui.press("\r");
    await ui.see("The same with the library");
    assertShows(ui, lesson.code);
    ui.press("\r");
    await ui.see("What you learned");
    for (const { learned, question, macos } of lesson.experiments) {
      assertShows(ui, learned ?? question, macos?.note ?? "");
    }
  });
}, { seconds: 120 });

test("Player says so when the kernel does something else", async () => {
  const lesson = only("echo", 1);
  const setup: Experiment["setup"] = (lab) => lab.open({ ICANON: false });
  const experiments = [{ ...lesson.experiments[0]!, setup }];
  await using ui = learner({ ...lesson, experiments } satisfies Lesson);
  ui.press("\r", "1", "\t");
  await ui.see("This is not what the lesson expects");
  assert.doesNotMatch(ui.screen(), /you predicted/i);
  ui.press("\r", "\r");
  await ui.see("What you learned");
  assertShows(ui, "Something else happened on this system.");
});

test("Player suspends on Ctrl-Z, unless the key is for the pty", async () => {
  let suspended = 0;
  await using ui = learner(only("jobs", 2), { onSuspend: () => suspended++ });
  ui.press("\x1a", "\r", "2", "\x1a");
  await ui.see("As you predicted");
  assert.equal(suspended, 1);
});

test("Player reaches the menu from wherever any keys lead", async () => {
  const keys = fc.constantFrom(
    ...["\r", "\r", "\t", "\t", "1", "2", "9", "t", "r", "x", "é", "\x04"],
    ...["\x1b[A", "\x1b[B", "\x1b[D", "\x1b[200~cat\r\x1b[201~"],
  );
  const runs = await fc.sample(
    fc.array(keys, { minLength: 20, maxLength: 20 }),
    { seed: 5, numRuns: LESSONS.length },
  );
  await together(runs, async (run, index) => {
    await using ui = learner(LESSONS[index]!);
    // The first Esc may only end free typing.
    ui.press(...run, "\x1b", "\x1b", ...LESSONS.map(() => "\x1b[B"));
    await ui.see("▶ escapes");
  });
}, { seconds: 120 });
