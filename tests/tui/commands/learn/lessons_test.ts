import assert from "node:assert/strict";
import { playThrough } from "../../../../tui/commands/learn/auto.ts";
import { cProgram } from "../../../../tui/commands/learn/c_program.ts";
import type {
  Experiment,
  Lesson,
} from "../../../../tui/commands/learn/lesson.ts";
import { LESSONS } from "../../../../tui/commands/learn/lessons/mod.ts";
import {
  has,
  isMac,
  MOD,
  ROOT,
  scratchDirectory,
  test,
} from "../../../support.ts";
import { runTypeScript } from "./programs.ts";

/** What each lesson's closing program prints. */
const PRINTS: Record<string, string[]> = {
  allocate: ["still locked", "a terminal: true"],
  echo: [String.raw`ECHO on: "hi\r\nhi\r\n"`, String.raw`ECHO off: "hi\r\n"`],
  canonical: [String.raw`the line: "cat\n"`, "Backspace is 127"],
  newlines: [
    String.raw`ONLCR on: "one\r\ntwo\r\n"`,
    String.raw`ONLCR off: "one\ntwo\n"`,
  ],
  signals: ["by a key: SIGINT", "whatever the modes: SIGINT"],
  eof: ['cat printed "hi"', "and exited with 0"],
  ctty: [
    "without a controlling terminal: no signal",
    "with a controlling terminal: SIGINT",
  ],
  jobs: ["stopped"],
  winsize: ["40 120", "8 30"],
  flow: ["while stopped: nothing", 'afterwards: "hi"'],
  hangup: [String.raw`the master reads "bye\r\n"`, "SIGHUP"],
  pipes: ["captured output is a pipe", "a pty is a terminal"],
  escapes: [
    String.raw`the master reads "\u001b[6n"`,
    String.raw`the program reads "\u001b[5;9R"`,
  ],
  terminfo: [String.raw`xterm "\u001b[2;6H"`, String.raw`vt52 "\u001bY!%"`],
  nested: ["inner columns: 100", "the relay reads byte 3", "cat gets SIGINT"],
  shortcuts: ["a terminal: true", "leads the session: true"],
};

async function play(lesson: Lesson, deadline?: number) {
  const lines: string[] = [];
  const print = (line: string) => lines.push(line);
  const code = await playThrough(lesson, { print, deadline });
  return { code, lines, text: lines.join("\n") };
}

/** Runs a lesson's closing program, and returns its lines. */
async function printedBy(lesson: Lesson) {
  return (await runTypeScript(lesson.code)).trimEnd().split("\n");
}

/** The first experiment of a lesson, with `changes`. */
function altered(name: string, changes: Partial<Experiment>): Lesson {
  const lesson = LESSONS.find((each) => each.name === name)!;
  return {
    ...lesson,
    experiments: [{ ...lesson.experiments[0]!, ...changes }],
  };
}

test("LESSONS holds the lessons in their order", () => {
  assert.deepEqual(LESSONS.map(({ name }) => name), Object.keys(PRINTS));
});

test("neither a choice's position nor its length tells the answer", () => {
  const experiments = LESSONS.flatMap(({ experiments }) => experiments);
  const byLength = (choices: readonly string[]) =>
    choices.toSorted((a, b) => a.length - b.length);
  const strategies: Record<string, (choices: readonly string[]) => unknown> = {
    first: (choices) => choices[0],
    second: (choices) => choices[1],
    last: (choices) => choices.at(-1),
    shortest: (choices) => byLength(choices)[0],
    longest: (choices) => byLength(choices).at(-1),
  };
  const chance = experiments.reduce((sum, e) => sum + 1 / e.choices.length, 0);
  for (const [name, pick] of Object.entries(strategies)) {
    const { length: right } = experiments
      .filter(({ choices, answer }) => pick(choices) === choices[answer - 1]);
    assert.ok(Math.abs(right - chance) < 4, `${name}: ${right} for ${chance}`);
  }
  for (const { name, experiments } of LESSONS) {
    const positions = new Set(experiments.map(({ answer }) => answer));
    assert.ok(positions.size > 1 || experiments.length === 1, name);
  }
});

test("no line of a C program is wider than the screen's text", () => {
  const lines = LESSONS.flatMap((lesson) =>
    cProgram(lesson)?.split("\n") ?? []
  );
  assert.deepEqual(lines.filter(({ length }) => length > 76), []);
});

for (const lesson of LESSONS) {
  const ignore = lesson.name === "terminfo" && !has("tput");
  test(`lesson ${lesson.name} observes what it explains`, async () => {
    const { code, lines, text } = await play(lesson);
    assert.equal(code, 0, text);
    const answers = lines.filter((line) => /^Answer: \d\. \S/.test(line));
    assert.equal(answers.length, lesson.experiments.length);
    const skipped = lines.filter((line) => line.startsWith("Not run: "));
    assert.equal(skipped.length, isMac && lesson.name === "shortcuts" ? 2 : 0);
    assert.doesNotMatch(text, /undefined|\[object|[^\P{Cc}\n]/u);
    assert.deepEqual(lines.filter((line) => line.length > 80), []);
  }, { seconds: 60, ignore });

  test(`lesson ${lesson.name} ends with a program that runs`, async () => {
    assert.deepEqual(await printedBy(lesson), PRINTS[lesson.name]);
  }, { ignore });
}

test("playThrough() reports a kernel that does something else", async () => {
  const setup: Experiment["setup"] = (lab) => lab.open({ ICRNL: true });
  const lesson = LESSONS.find(({ name }) => name === "newlines")!;
  const { code, text } = await play({
    ...lesson,
    experiments: [lesson.experiments[0]!, { ...lesson.experiments[1]!, setup }],
  });
  assert.equal(code, 1);
  assert.match(text, /Observed: After Enter the slave read "hi\\n"/);
  assert.match(text, /^DIFFERENT: This is not what the lesson expects/m);
  assert.match(text, /1 of 2 observations differed/);
});

test("playThrough() gives up on what never happens", async () => {
  const setup: Experiment["setup"] = (lab) => lab.open({ ECHO: false });
  const { code, text } = await play(altered("echo", { setup }), 200);
  assert.equal(code, 1);
  assert.match(text, /Observed: What the lesson waits for did not happen/);
});

test("playThrough() reports a missing program and a lesson's own error", async () => {
  const setup: Experiment["setup"] = (lab) => lab.run(["no-such-program"]);
  const missing = await play(altered("signals", { setup }));
  assert.equal(missing.code, 1);
  assert.match(missing.text, /Observed: Cannot .*no-such-program/);

  const steps: Experiment["steps"] = [
    { type: "a", until: (lab) => lab.shown !== "" && lab.after(9) },
  ];
  const broken = await play(altered("echo", { steps }));
  assert.equal(broken.code, 1);
  assert.match(broken.text, /Observed: Cannot look at step 9/);
});

const documented = /```ts ignore\n(.*?)```/s
  .exec(Deno.readTextFileSync(`${ROOT}docs/lessons.md`))![1]!;

test("the lesson that docs/lessons.md shows a teacher works", async () => {
  const folder = new URL("tui/commands/learn/", MOD).href;
  using directory = scratchDirectory();
  const path = `${directory.path}/quoting.ts`;
  Deno.writeTextFileSync(path, documented.replaceAll('"../', `"${folder}`));
  const { quoting } = await import(`file://${path}`);
  const { code, text } = await play(quoting);
  assert.equal(code, 0, text);
  assert.deepEqual(await printedBy(quoting), ["Uint8Array(2) [ 3, 10 ]"]);
});
