import assert from "node:assert/strict";
import { LESSONS } from "../../../../tui/commands/learn/lessons/mod.ts";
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
import { launch, type LaunchOptions } from "../../support.ts";

const [LEFT, DOWN] = ["\x1b[D", "\x1b[B"];
const learn = (args: string[], env = {}) =>
  piped(DENO, { args: ptyscope("learn", ...args), env });

const WIDE = { size: { columns: 150, rows: 40 } };

/** Runs the lessons on a pty. Progress is kept only where a test says. */
const start = (args: string[], options: LaunchOptions = {}) =>
  launch(["learn", ...args], {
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
        /unknown lesson 'ecco'. The lessons are allocate, .*, escapes/,
      ],
      [["--auto"], /--auto needs a lesson. The lessons are allocate/],
      [["echo"], /needs a terminal.*--auto/],
      [["echo", "--list"], /--list takes neither/],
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

test("learn takes wrong keys, a wrong guess and going back", async () => {
  await using ui = start([]);
  await ui.see("▶ allocate");
  ui.type(`${DOWN}${DOWN}\r`);
  await ui.see("Introduction");
  ui.type("\r7");
  await ui.see("Choose from 1 to 2.");
  ui.type("1hex");
  await ui.see("Not sent. The next key is l.");
  ui.type(LEFT);
  await ui.see("Predict");
  ui.type("1hel\x03lo");
  await ui.see(
    /Not what you predicted[^]*If you type at it[^]*✓ What you type/,
  );
  await ui.see('The screen was sent "hello", with 0 processes');

  ui.type("t there\r");
  await ui.see(/read +"hello there\\n"/);
  ui.type("\x1b");
  await ui.see("Observed: ");
  ui.type(LEFT);
  await ui.see("Introduction");
  ui.type("q");
  assert.equal((await ui.exited()).code, 0);
  assert.deepEqual(ui.pty.termios, ui.modesBefore);
});

test("learn recaps a lesson, and still has its tick the next time", async () => {
  using state = scratchDirectory();
  const env = { XDG_STATE_HOME: state.path };
  {
    await using ui = start(["echo"], { env });
    await ui.see("Introduction");
    ui.type("\r2\t" + "\r1\t\t" + "r2\t\t" + "\r2\t" + "\r\r");
    await ui.see(
      /A password prompt turns[^]*✗ You predicted: They show as stars/,
    );
    await ui.see("2 of 3");
    assert.doesNotMatch(ui.text, /Cannot save/);
    ui.type("q");
    await ui.exited();
  }
  await using ui = start([], { env });
  await ui.see(/✓ +echo .* 1 mispredicted/);
});

test("learn says why progress was not saved, and keeps the tick until it ends", async () => {
  await using ui = start(["pipes"]);
  await ui.see("Introduction");
  ui.type("\r3\t\t" + "\r1\t" + "\r2\t\t" + "\r\r");
  await ui.see("Cannot save your progress: Not a directory");
  ui.type("\r");
  await ui.see(/✓ +pipes/);
});

for (const way of ["q", "SIGTERM", "SIGHUP"] as const) {
  test(`learn leaves no process behind after ${way} halfway`, async () => {
    await using ui = start(["jobs"], WIDE);
    await ui.see("Introduction");
    ui.type("\r2cat\r");
    const [, shell] = await ui.see(/The shell's is (\d+)/);
    ui.type("\r2\x1a");
    await ui.see("Observed: cat is stopped");
    const [, cat] = await ui.see(/(\d+) \(cat\) stopped/);
    const [, next] = await ui.see(/foreground is group (\d+)/);
    assert.deepEqual([shell, cat, next].map((pid) => alive(pid!)), [
      false,
      true,
      true,
    ]);
    // A running job in the background is one that no hangup reaches.
    ui.type("tsleep 60 & echo job=$!.\r");
    const [, job] = await ui.see(/job=(\d+)\./);
    ui.type("\x1b");
    await ui.see("Observed: ");
    if (way === "q") ui.type("q");
    else ui.child.kill(way);
    await ui.exited();
    await until(() => ![cat, next, job].some((pid) => alive(pid!)));
  }, { ignore: !has("ps") });
}

test("learn ends a job that outlived the lesson's shell", async () => {
  await using ui = start(["jobs"], WIDE);
  await ui.see("Introduction");
  ui.type("\r2cat\rt\x04");
  await ui.see("Explore");
  await ui.gone(/\d +cat +[a-z]/);
  ui.type("sleep 60 &\r");
  const [, job] = await ui.see(/(\d+) +sleep +sleeping/);
  ui.type("exit\r");
  await ui.see("exited with");
  assert.ok(alive(job!));
  ui.type("\x1b");
  await ui.see("Observed: ");
  ui.type("q");
  await ui.exited();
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
