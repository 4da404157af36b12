import assert from "node:assert/strict";
import { posix } from "../../../mod.ts";
import { DENO, isLinux, sleep } from "../../support.ts";
import { shellTest } from "./shell.ts";

const STOPPED = /Stopped|suspended/;

shellTest(
  ["bash", "zsh"],
  "run works in the background, and takes the terminal on fg",
  async (shell) => {
    await shell.enter(
      `run -- sh -c ': >started; read x; echo "<$x>"; stty size' &`,
    );
    await shell.exists("started");
    shell.pty.resize({ columns: 100, rows: 30 });
    await shell.succeeds("jobs >jobs; grep -i running jobs");
    await shell.assertModesAsBefore();
    await shell.enter("fg");
    await shell.taken();
    await shell.sendLine("typed");
    await shell.see(/^<typed>\n30 100$/m);
    assert.equal(await shell.status(), 0);
  },
);

shellTest(
  ["bash", "zsh"],
  "kill %1 ends run, running or stopped",
  async (shell) => {
    const command =
      `run -- sh -c 'trap "exit 5" TERM; : >started; while :; do sleep 1; done'`;
    await shell.enter(`${command} &`);
    await shell.exists("started");
    await shell.enter("kill %1; wait $!");
    assert.equal(await shell.status(), 5);

    // Its sh would report a killed sleep after the prompt.
    await shell.enter(
      `run -- sh -c 'exec 2>&-; trap ": >ended; exit" TERM; kill -STOP $$; while :; do sleep 0.05; done'`,
    );
    await shell.see(STOPPED);
    await shell.enter("kill %%");
    await shell.exists("ended");
  },
);

shellTest(["bash"], "timeout ends run from a script", async (shell) => {
  // SIGALRM tells timeout that its time is up.
  shell.save(
    "script",
    `timeout 20 run -- sh -c 'kill -ALRM $(ps -o ppid= $PPID); sleep 30'; exit $?`,
  );
  await shell.enter("sh script");
  assert.equal(await shell.status(), 124);
}, { needs: ["ps"], ignore: !isLinux });

shellTest(
  ["bash"],
  "under --syscalls the job stops with the child, and not at strace's own stops",
  async (shell) => {
    shell.save(
      "calls",
      `calls() { i=0; while [ $((i += 1)) -lt 2000 ]; do [ -t 0 ]; done; }
      calls; echo before; kill -STOP $$; calls; exit 3`,
    );
    await shell.enter("run --syscalls --trace trace -- sh calls");
    await shell.see(/^before\n[^]*Stopped/m);
    await shell.enter("fg");
    assert.equal(await shell.status(), 3);
  },
  { needs: ["strace"], ignore: !isLinux },
);

shellTest(
  ["bash", "zsh", "dash"],
  "a child that stops stops the job, and fg continues it",
  async (shell) => {
    for (const rest of ["", " | cat"]) {
      await shell.enter(
        `run -- sh -c 'echo before; kill -STOP $$; read x; echo "on $x"'${rest}`,
      );
      await shell.see(/^before\n[^]*(Stopped|suspended)/m);
      await shell.assertModesAsBefore();
      await shell.enter("fg");
      await shell.waitFor(() => shell.job());
      await shell.sendLine("typed");
      await shell.see(/^on typed$/m);
      assert.equal(await shell.status(), 0);
    }
  },
);

shellTest(
  ["bash"],
  "a child that stops continues if no shell could continue the job",
  async (shell) => {
    // The inner run leads a session of its own.
    await shell.succeeds(`run -- run -- sh -c 'kill -STOP $$; echo on'`);
    await shell.see(/^on$/m);
  },
);

shellTest(
  ["bash", "zsh"],
  "Ctrl-Z stops a pipeline's child too, and bg continues it",
  async (shell) => {
    await shell.enter(
      `run -- sh -c 'echo $$ >pid; echo $$; until [ -e go ]; do sleep 0.05; done; : >done' | cat`,
    );
    await shell.see(/^\d+$/m);
    await shell.press("Ctrl+Z");
    await shell.see(STOPPED);
    await shell.succeeds("ps -o stat= $(cat pid) | grep T");
    await shell.enter("bg; : >go");
    await shell.exists("done");
    await shell.succeeds("wait");
  },
  { needs: ["ps"] },
);

shellTest(
  ["bash"],
  "run survives SIGSTOP and bg, and leaves the shell its keys",
  async (shell) => {
    await shell.enter(`run -- sh -c 'read x; echo "<$x>"'`);
    await shell.taken();
    shell.signalJob("SIGSTOP");
    await shell.see(STOPPED);
    await shell.succeeds("bg; sleep 0.2");
    await shell.succeeds("jobs | grep Running");
    await shell.enter("fg");
    await shell.taken();
    await shell.sendLine("typed");
    await shell.see(/^<typed>$/m);
  },
);

const DRAWS = String
  .raw`draw() { printf '\033[2J\033[Hdrawn at %s' "$(stty size)"; }
trap draw WINCH; printf '\033[?1049h\033[?25l'; draw; while :; do sleep 0.05; done`;
const CAST = [
  { version: 3, term: { cols: 80, rows: 24 } },
  [0, "o", "\x1b[?10"],
  [0, "o", "49h\x1b[?25l\x1b[Hdrawn"],
  [0, "o", " once"],
  [3600, "o", "late"],
].map((line) => JSON.stringify(line)).join("\n");

for (
  const [command, before, after] of [
    ["run -- sh draws", /drawn at 40 120/, /drawn at 30 100/],
    ["ptyscope play cast", /drawn once/, /^drawn once/],
    ["ptyscope -- sh draws", /drawn at/, /^.{100}$/mu],
    ["ptyscope learn", /canonical/i, /canonical/i],
  ] as const
) {
  shellTest(
    ["bash", "zsh", "dash"],
    `${command} restores the terminal on SIGTSTP, and redraws on fg`,
    async (shell) => {
      shell.save("draws", DRAWS);
      shell.save("cast", CAST);
      await shell.enter(command);
      await shell.see(before);
      const job = shell.job()!;
      shell.signalJob("SIGTSTP");
      await shell.see(STOPPED);
      assert.ok(
        !shell.state().alternateScreen && shell.state().cursorVisible,
      );
      await shell.assertModesAsBefore();
      shell.pty.resize({ columns: 100, rows: 30 });
      await shell.enter("fg");
      await shell.taken();
      await shell.waitFor(() => shell.state().alternateScreen);
      await shell.see(after);
      posix.kill(job, "SIGTERM");
      await shell.status();
      assert.ok(
        !shell.state().alternateScreen && shell.state().cursorVisible,
      );
    },
  );
}

shellTest(
  ["bash", "zsh"],
  "the inspector draws nothing in the background",
  async (shell) => {
    await shell.enter(
      "ptyscope -- sh -c ': >started; echo $((6 * 7))x; cat' &",
    );
    await shell.exists("started");
    await shell.assertModesAsBefore();
    assert.ok(!shell.raw.includes("\x1b[?1049h"));
    await shell.enter("fg");
    await shell.see(/42x/);
    shell.signalJob("SIGTERM");
    assert.equal(await shell.status(), 143);
  },
);

shellTest(
  ["bash", "zsh"],
  "Ctrl-Z stops play, and the recording's clock with it",
  async (shell) => {
    shell.save("cast", CAST.replace("3600", "1"));
    const start = performance.now();
    // It cannot end before the key arrives, however late that is.
    await shell.enter(
      "(cat cast; echo; until [ -e go ]; do sleep 0.05; done) | ptyscope play -",
    );
    await shell.see(/drawn once/);
    await shell.press("Ctrl+Z");
    await shell.see(STOPPED);
    assert.ok(!shell.state().alternateScreen);
    await sleep(1000);
    shell.save("go", "");
    await shell.succeeds("fg");
    assert.match(shell.raw, /drawn once.*late/);
    // A second of playing and a second of stop. A slow machine only adds to it.
    assert.ok(performance.now() - start >= 2000);
  },
);

shellTest(["bash"], "Ctrl-C ends a loop around run", async (shell) => {
  shell.save(
    "loop",
    "for i in 1 2; do run -- sh -c 'echo pass$0; exec sleep 20' $i </dev/null; done",
  );
  await shell.enter("bash loop");
  await shell.see(/pass1/);
  await shell.press("Ctrl+C");
  assert.equal(await shell.status(), 130);
  assert.doesNotMatch(shell.raw, /pass2/);
});

shellTest(
  ["bash", "zsh"],
  "a stop reaches the shell through deno task",
  async (shell) => {
    const task = `run -- sh -c 'kill -STOP $$; echo on; read x; echo "<$x>"'`;
    shell.save("deno.json", JSON.stringify({ tasks: { task } }));
    await shell.enter(`'${DENO}' task --quiet task`);
    await shell.see(STOPPED);
    await shell.enter("fg");
    await shell.see(/^on$/m);
    // A second SIGTSTP that comes sooner counts as a repeat of the first.
    await sleep(100);
    shell.signalJob("SIGTSTP");
    await shell.see(STOPPED);
    await shell.enter("fg");
    await shell.taken();
    await shell.sendLine("typed");
    await shell.see(/^<typed>$/m);
  },
);

shellTest(
  ["zsh"],
  "a child in the background gets the keys that the prompt turned off",
  async (shell) => {
    await shell.succeeds("stty -a >before");
    await shell.enter("run -- sh -c 'stty -a >after; : >done' &!");
    await shell.exists("done");
    const keys = (file: string) =>
      shell.read(file)!.match(/\b(quit|susp|lnext) = \S+/g);
    assert.equal(keys("before")!.length, 3);
    assert.deepEqual(keys("after"), keys("before"));
  },
);

shellTest(["bash"], "a disowned run outlives its terminal", async (shell) => {
  shell.save(
    "login",
    `set -m; run -- sh -c 'echo up; until [ -e go ]; do sleep 0.05; done; echo on' >log &
    disown; until [ -s log ]; do sleep 0.05; done`,
  );
  // The outer run is the terminal, which closes when the inner shell ends. The
  // script has `set -m`, because bash 3.2 ignores -m on its command line.
  await shell.succeeds("run -- bash login; sleep 0.4; : >go");
  await shell.waitFor(() => shell.read("log") === "up\r\non\r\n");
});
