import assert from "node:assert/strict";
import * as fc from "fast-check";
import { quoteBytes } from "../../../../tui/explain/tokens.ts";
import { Canvas } from "../../../../tui/screen/canvas.ts";
import { draw } from "../../../../tui/commands/learn/draw.ts";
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
    const [, mark, number, kind, rest] =
      /^│ (.) (.) (?:outer |inner )?(\w+) +(.*)/.exec(line) ?? [];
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
    if ("type" in step) find(index + 1, "typed", quoteBytes(step.type));
  });
  for (const row of trial.evidence()) {
    if (row.marked && row.step > 0) find(row.step, row.kind, row.text);
  }
}

/** Plays an experiment key by key. A wrong prediction makes the fullest page. */
async function play(ui: Learner, experiment: Experiment) {
  const { question, choices, steps, why } = experiment;
  ui.keys("Enter");
  await ui.wait(() => ui.page().trial?.experiment === experiment);
  await ui.see("Predict");
  assertShows(ui, question, ...choices);
  // The modes in words would give the answer away.
  assert.doesNotMatch(ui.screen(), /whole lines|key by key/);
  const { trial } = ui.page();
  if (trial.lab.pair.child) assert.doesNotMatch(ui.screen(), /Each read of/);
  const wrong = trial.answer === 1 ? 2 : 1;
  ui.keys(`${wrong}`);
  await ui.wait(() => ui.page().phase !== "predict");
  if (trial.observation?.skipped) {
    return assertShows(ui, question, `needs ${experiment.needs}`, why);
  }
  assert.doesNotMatch(ui.screen(), /↓ more/);
  splitKeys(steps.map(keysOf).join("")).forEach(ui.send);
  await ui.wait(() => ui.page().phase === "result");
  await ui.see("Not what you predicted");
  const answers = [choices[trial.answer - 1]!, choices[wrong - 1]!];
  assertShows(ui, question, ...answers, trial.observation!.saw);
  // On macOS its note comes first, and the rest may need a scroll.
  assertShows(ui, isMac && experiment.macos?.note || why);
  assertEvidence(ui);
  if (!isMac) assert.doesNotMatch(ui.screen(), /…|↓ more/);
}

test("each lesson shows its points and their evidence at 80×24", async () => {
  await together([...LESSONS, quoting], async (lesson) => {
    await using ui = learner(lesson);
    await ui.see("Introduction");
    assertShows(ui, lesson.intro, lesson.nested ? "relay" : "line discipline");
    for (const experiment of lesson.experiments) await play(ui, experiment);
    ui.keys("Enter");
    await ui.see("The same with the library");
    const { code, c, stty } = lesson;
    assertShows(ui, code, stty?.line ?? "", stty?.effect ?? "");
    ui.keys("Tab");
    await ui.see(c ? "The same in C" : "The same with the library");
    assertShows(ui, c?.trim().split("\n")[0] ?? "");
    ui.keys("Enter");
    await ui.see("What you learned");
    for (const { learned, question, macos } of lesson.experiments) {
      assertShows(ui, learned ?? question, macos?.note ?? "");
    }
  });
}, { seconds: 120 });

test("routine remarks show only in their own lesson, and when typing freely", async () => {
  await using jobs = learner(only("jobs", 5));
  jobs.keys("Enter", "1", "Tab", "Tab");
  await jobs.see("Observed: ");
  assert.match(jobs.screen(), /│\$ stty tostop[^]*▶ +modes +TOSTOP on/);
  assert.doesNotMatch(jobs.screen(), /ICRNL makes|…/);
  jobs.keys("t", "Enter");
  await jobs.see("ICRNL makes it NL");

  await using newlines = learner(only("newlines", 1));
  newlines.keys("Enter", "1", "Tab");
  await newlines.see("ICRNL makes it NL");
});

test("draw() changes nothing, and the player scrolls from where it stopped", async () => {
  await using ui = learner({ ...only("echo", 1), experiments: [] });
  ui.keys("Enter", "Tab", ...Array(30).fill("PageDown"));
  await ui.wait(() => ui.view.scroll > 0);
  const view = Object.freeze({ ...ui.view, scroll: 1000 });
  const last = draw(new Canvas(80, 24), view);
  assert.ok(last > 0 && last < 150);
  await ui.see('puts("\\"");');
  ui.frame();
  const { scroll } = ui.view;
  ui.keys("Up");
  await ui.wait(() => ui.view.scroll === scroll - 1);
});

test("Player says so when the kernel does something else", async () => {
  const lesson = only("echo", 1);
  const setup: Experiment["setup"] = (lab) => lab.open({ ICANON: false });
  const experiments = [{ ...lesson.experiments[0]!, setup }];
  await using ui = learner({ ...lesson, experiments } satisfies Lesson);
  ui.keys("Enter", "1", "Tab");
  await ui.see("This is not what the lesson expects");
  assert.doesNotMatch(ui.screen(), /you predicted/i);
  ui.keys("Enter", "Enter");
  await ui.see("What you learned");
  assertShows(ui, "Something else happened on this system.");
});

test("Player suspends on Ctrl-Z, unless the key is for the pty", async () => {
  let suspended = 0;
  await using ui = learner(only("jobs", 2), { onSuspend: () => suspended++ });
  ui.keys("Ctrl+Z", "Enter", "1", "Ctrl+Z");
  await ui.see("As you predicted");
  assert.equal(suspended, 1);
});

test("Player reaches the menu from wherever any keys lead", async () => {
  const keys = fc.constantFrom(
    ...[
      "Enter",
      "Enter",
      "Tab",
      "Tab",
      "1",
      "2",
      "9",
      "t",
      "r",
      "x",
      "é",
      "Ctrl+D",
    ],
    ...["Up", "Down", "Left", "paste"],
  );
  const runs = await fc.sample(
    fc.array(keys, { minLength: 20, maxLength: 20 }),
    { seed: 5, numRuns: LESSONS.length },
  );
  await together(runs, async (run, index) => {
    await using ui = learner(LESSONS[index]!);
    for (const key of run) {
      if (key === "paste") ui.send("\x1b[200~cat\r\x1b[201~");
      else ui.keys(key);
    }
    // The first Esc may only end free typing.
    ui.keys("Escape", "Escape", ...LESSONS.map(() => "Down"));
    await ui.see(`▶ ${LESSONS.at(-1)!.name}`);
  });
}, { seconds: 120 });
