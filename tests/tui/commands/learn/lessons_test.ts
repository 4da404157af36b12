import assert from "node:assert/strict";
import { playThrough } from "../../../../tui/commands/learn/auto.ts";
import type {
  Experiment,
  Lesson,
} from "../../../../tui/commands/learn/lesson.ts";
import { LESSONS } from "../../../../tui/commands/learn/lessons/mod.ts";
import {
  DENO,
  isMac,
  MOD,
  piped,
  ROOT,
  scratchDirectory,
  test,
} from "../../../support.ts";

/** What each lesson's closing program prints. */
const PRINTS: Record<string, string[]> = {
  allocate: ["still locked", "a terminal: true"],
  shortcuts: ["a terminal: true", "leads the session: true"],
  echo: [
    String.raw`{ ECHO: true, screen: "hi\r\nhi\r\n" }`,
    String.raw`{ ECHO: false, screen: "hi\r\n" }`,
  ],
  canonical: [String.raw`[ "cat\n" ]`, "Backspace is 127"],
  newlines: [
    String.raw`{ ONLCR: true, screen: "one\r\ntwo\r\n" }`,
    String.raw`{ ONLCR: false, screen: "one\ntwo\n" }`,
  ],
  signals: ["by a key: SIGINT", "whatever the modes: SIGINT"],
  eof: ['{ code: 0, signal: null, output: "hi" }'],
  ctty: [
    "{ controllingTerminal: false, signal: null }",
    '{ controllingTerminal: true, signal: "SIGINT" }',
  ],
  jobs: ["stopped"],
  winsize: ["40 120", "8 30"],
  flow: ["still running: true", "bytes in the end: 128894"],
  hangup: [String.raw`[ "bye\r\n" ]`, "SIGHUP"],
  pipes: ["Deno.Command: a pipe", "spawn: a terminal"],
  escapes: [
    String.raw`the master reads "\u001b[6n"`,
    String.raw`the program reads "\u001b[5;9R"`,
  ],
};

async function play(lesson: Lesson, deadline?: number) {
  const lines: string[] = [];
  const print = (line: string) => lines.push(line);
  const code = await playThrough(lesson, { print, deadline });
  return { code, lines, text: lines.join("\n") };
}

/** Runs a lesson's closing program, and gives its lines. */
async function printedBy(lesson: Lesson) {
  const source = lesson.code.replace('"@ptyscope/pty"', JSON.stringify(MOD));
  const { code, stdout, stderr } = await piped(DENO, {
    args: [
      "run",
      "--quiet",
      "--no-config",
      "--allow-ffi",
      "--allow-run",
      "-",
    ],
    input: source,
  });
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  return stdout.trimEnd().split("\n");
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

for (const lesson of LESSONS) {
  test(`lesson ${lesson.name} observes what it explains`, async () => {
    const { code, lines, text } = await play(lesson);
    assert.equal(code, 0, text);
    const answers = lines.filter((line) => /^Answer: \d\. \S/.test(line));
    assert.equal(answers.length, lesson.experiments.length);
    const skipped = lines.filter((line) => line.startsWith("Not run: "));
    assert.equal(skipped.length, isMac && lesson.name === "shortcuts" ? 2 : 0);
    assert.doesNotMatch(text, /undefined|\[object|[^\P{Cc}\n]/u);
    assert.deepEqual(lines.filter((line) => line.length > 80), []);
  }, { seconds: 60 });

  test(`lesson ${lesson.name} ends with a program that runs`, async () => {
    assert.deepEqual(await printedBy(lesson), PRINTS[lesson.name]);
  });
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
