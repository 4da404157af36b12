import assert from "node:assert/strict";
import { cProgram } from "../../../../tui/commands/learn/c_program.ts";
import { LESSONS } from "../../../../tui/commands/learn/lessons/mod.ts";
import { instruction } from "../../../../tui/commands/learn/words.ts";
import { worksheet } from "../../../../tui/commands/learn/worksheet.ts";
import {
  DENO,
  has,
  piped,
  ptyscope,
  scratchDirectory,
  test,
  text,
  until,
} from "../../../support.ts";
import {
  start as startCommand,
  type TestTerminalOptions,
} from "../../support.ts";

const learn = (args: string[], env = {}) =>
  piped(DENO, { args: ptyscope("learn", ...args), env });

const WIDE = { size: { columns: 150, rows: 40 } };

/** Runs the lessons on a pty. Progress is kept only where a test says. */
const start = (args: string[], options: TestTerminalOptions = {}) =>
  startCommand(["learn", ...args], {
    size: { columns: 80, rows: 24 },
    env: { XDG_STATE_HOME: "/dev/null" },
    ...options,
  });

/** Whether a process exists, other than as a zombie that init has yet to reap. */
function alive(pid: string) {
  const args = ["-o", "stat=", "-p", pid];
  return /^\s*[^Z\s]/.test(
    text(new Deno.Command("ps", { args }).outputSync().stdout),
  );
}

test("learn --list names each lesson", async () => {
  const { code, stdout } = await learn(["--list"]);
  assert.equal(code, 0);
  assert.deepEqual(stdout.match(/^\w+/gm), LESSONS.map(({ name }) => name));
});

test("learn refuses bad usage, and lists the lessons where that helps", async () => {
  for (
    const [args, message] of [
      [
        ["ecco"],
        /unknown lesson 'ecco'. The lessons are allocate, .*, shortcuts/,
      ],
      [["--auto"], /--auto needs a lesson. The lessons are allocate/],
      [["echo"], /needs a terminal.*--auto/],
      [["echo", "--list"], /--list takes neither/],
      [["--code", "c"], /--code needs a lesson. The lessons are allocate/],
      [["echo", "--code", "rust"], /choices are ts, c/],
      [
        ["echo", "--auto", "--worksheet"],
        /--auto cannot be used with --worksheet/,
      ],
    ] as const
  ) {
    const { code, stdout, stderr } = await learn([...args]);
    assert.deepEqual({ code, stdout }, { code: 2, stdout: "" });
    assert.match(stderr, message);
  }
});

test("learn --auto plays a lesson with no terminal", async () => {
  const { code, stdout } = await learn(["signals", "--auto"]);
  assert.equal(code, 0, stdout);
  assert.match(stdout, /Observed: cat was killed by SIGINT/);
});

test("learn --auto exits with 1 when an observation differs", async () => {
  using directory = scratchDirectory();
  const tty = `${directory.path}/tty`;
  Deno.writeTextFileSync(tty, "#!/bin/sh\necho not a tty\n", { mode: 0o755 });
  const PATH = `${directory.path}:${Deno.env.get("PATH")}`;
  const { code, stdout } = await learn(["ctty", "--auto"], { PATH });
  assert.equal(code, 1);
  assert.match(stdout, /Observed: tty printed "not a tty.*\nDIFFERENT: /);
});

test("learn --code prints only the closing program", async () => {
  const echo = LESSONS.find(({ name }) => name === "echo")!;
  const ts = await learn(["echo", "--code", "ts"]);
  assert.equal(ts.stdout, `${echo.code.trim()}\n`);
  const c = await learn(["echo", "--code", "c"]);
  assert.equal(c.stdout, `${cProgram(echo)}\n`);
});

test("learn --worksheet has the questions and steps, and no answers", async () => {
  const squeeze = (text: string) => text.replace(/[\s\\]/g, "");
  const all = (await learn(["--worksheet"])).stdout;
  assert.deepEqual(
    all.match(/(?<=^## )\w+/gm),
    [...LESSONS.map(({ name }) => name), "Steps"],
  );
  const [questions, appendix] = all.split("## Steps").map(squeeze);
  const shown = squeeze(all);
  for (const experiment of LESSONS.flatMap(({ experiments }) => experiments)) {
    const { question, choices, steps, why, learned } = experiment;
    for (const text of [question, ...choices]) {
      assert.ok(questions!.includes(squeeze(text)), text);
    }
    for (const text of steps.map(instruction)) {
      assert.ok(appendix!.includes(squeeze(text)), text);
      assert.ok(!questions!.includes(squeeze(text)), text);
    }
    for (const text of [why, learned!]) {
      assert.ok(!shown.includes(squeeze(text)), text);
    }
  }
  const otherAnswers = LESSONS.map((lesson) => ({
    ...lesson,
    experiments: lesson.experiments.map((each) => ({ ...each, answer: 0 })),
  }));
  assert.equal(`${worksheet(otherAnswers)}\n`, all);

  const one = (await learn(["eof", "--worksheet"])).stdout;
  assert.deepEqual(
    one.match(/(?<=^### ).*/gm),
    [1, 2, 3, 4, 1, 2, 3, 4].map((n) => `eof ${n}`),
  );
});

test("learn explains the experiments that need a missing tput", async () => {
  using directory = scratchDirectory();
  Deno.symlinkSync("/bin/sh", `${directory.path}/sh`);
  const env = { PATH: directory.path };
  const { code, stdout } = await learn(["terminfo", "--auto"], env);
  assert.equal(code, 0, stdout);
  assert.equal(stdout.match(/Not run: this experiment needs tput/g)?.length, 3);
});

test("learn takes wrong keys, a wrong guess and going back", async () => {
  await using ui = start([]);
  await ui.see("▶ allocate");
  await ui.keys("Down", "Enter");
  await ui.see("Introduction");
  await ui.keys("Enter", "7");
  await ui.see("Choose from 1 to 3.");
  await ui.type("1hex");
  await ui.see("Not sent. The next key is l.");
  await ui.keys("Left");
  await ui.see("Predict");
  await ui.keys(..."1hel", "Ctrl+C", ..."lo");
  await ui.see(
    /Not what you predicted[^]*If you type at it[^]*✓ What you type/,
  );
  await ui.see('The screen was sent "hello", with 0 processes');

  await ui.type("t there\n");
  await ui.see(/read +"hello there\\n"/);
  await ui.keys("Escape");
  await ui.see("Observed: ");
  await ui.keys("Left");
  await ui.see("Introduction");
  await ui.keys("q");
  assert.equal((await ui.waitForExit()).code, 0);
  assert.deepEqual(ui.pty.termios, ui.modesBefore);
});

test("learn recaps a lesson, and still has its tick the next time", async () => {
  using state = scratchDirectory();
  const env = { XDG_STATE_HOME: state.path };
  {
    await using ui = start(["echo"], { env });
    await ui.see("Introduction");
    await ui.keys("Enter", "2", "Tab");
    await ui.keys("Enter", "2", "Tab", "Tab", "r", "1", "Tab", "Tab");
    await ui.keys("Enter", "2", "Tab", "Enter", "Enter");
    await ui.see(
      /A password prompt turns[^]*✗ You predicted: They show as stars/,
    );
    await ui.see("2 of 3");
    assert.doesNotMatch(ui.screen(), /Cannot save/);
    await ui.keys("q");
    await ui.waitForExit();
  }
  await using ui = start([], { env });
  await ui.see(/✓ +echo .* 1 mispredicted/);
});

test("learn ticks every lesson that the released version saved", async () => {
  using state = scratchDirectory();
  Deno.mkdirSync(`${state.path}/ptyscope`);
  Deno.copyFileSync(
    new URL("fixtures/progress_released.jsonl", import.meta.url),
    `${state.path}/ptyscope/progress.jsonl`,
  );
  await using ui = start([], { env: { XDG_STATE_HOME: state.path } });
  await ui.see("▶ terminfo");
  await ui.see(/✓ +shortcuts .* 1 mispredicted/);
  assert.equal(
    ui.screen().match(/(?<=✓ +)\w+/g)!.join(" "),
    "allocate echo canonical newlines signals eof ctty jobs winsize flow " +
      "hangup pipes escapes shortcuts",
  );
});

test("learn says why progress was not saved, and keeps the tick until it ends", async () => {
  await using ui = start(["pipes"]);
  await ui.see("Introduction");
  await ui.keys("Enter", "2", "Tab", "Tab", "Enter", "1", "Tab");
  await ui.keys("Enter", "3", "Tab", "Tab", "Enter", "Enter");
  await ui.see("Cannot save your progress: Not a directory");
  await ui.keys("Enter");
  await ui.see(/✓ +pipes/);
});

for (const way of ["q", "SIGTERM", "SIGHUP"] as const) {
  test(`learn leaves no process behind after ${way} halfway`, async () => {
    await using ui = start(["jobs"], WIDE);
    await ui.see("Introduction");
    await ui.type("\n2cat\n");
    const [, shell] = await ui.see(/The shell's is (\d+)/);
    await ui.keys("Enter", "1", "Ctrl+Z");
    await ui.see("Observed: cat is stopped");
    const [, cat] = await ui.see(/(\d+) \(cat\) stopped/);
    const [, next] = await ui.see(/foreground is group (\d+)/);
    assert.deepEqual([shell, cat, next].map((pid) => alive(pid!)), [
      false,
      true,
      true,
    ]);
    // No hangup reaches a running job in the background. bash 3.2 would take
    // "$!." for a history expansion, so a space follows the "!".
    await ui.type("tsleep 60 & echo job=$! .\n");
    const [, job] = await ui.see(/job=(\d+) \./);
    await ui.keys("Escape");
    await ui.see("Observed: ");
    if (way === "q") await ui.keys("q");
    else ui.child.kill(way);
    await ui.waitForExit();
    await until(() => ![cat, next, job].some((pid) => alive(pid!)));
  }, { ignore: !has("ps") });

  test(`learn ends the program of an inner pty after ${way}`, async () => {
    await using ui = start(["nested"], WIDE);
    await ui.see("Introduction");
    await ui.keys("Enter");
    const [, sleep] = await ui.see(/(\d+) +sleep +sleeping/);
    if (way === "q") await ui.keys("q");
    else ui.child.kill(way);
    await ui.waitForExit();
    await until(() => !alive(sleep!));
  }, { ignore: !has("ps") });
}

test("learn ends a job that outlived the lesson's shell", async () => {
  await using ui = start(["jobs"], WIDE);
  await ui.see("Introduction");
  await ui.keys("Enter", ..."2cat", "Enter", "t", "Ctrl+D");
  await ui.see("Explore");
  await ui.gone(/\d +cat +[a-z]/);
  await ui.type("sleep 60 &\n");
  const [, job] = await ui.see(/(\d+) +sleep +sleeping/);
  await ui.type("exit\n");
  await ui.see("exited with");
  assert.ok(alive(job!));
  await ui.keys("Escape");
  await ui.see("Observed: ");
  await ui.keys("q");
  await ui.waitForExit();
  await until(() => !alive(job!));
}, { ignore: !has("ps") });

test("learn --auto passes where sh is bash", async () => {
  using directory = scratchDirectory();
  const { stdout: bash } = await piped("sh", {
    args: ["-c", "command -v bash"],
  });
  Deno.symlinkSync(bash.trim(), `${directory.path}/sh`);
  const PATH = `${directory.path}:${Deno.env.get("PATH")}`;
  await Promise.all(["jobs", "winsize", "hangup"].map(async (name) => {
    const { code, stdout } = await learn([name, "--auto"], { PATH });
    assert.equal(code, 0, stdout);
  }));
}, { ignore: !has("bash") });
