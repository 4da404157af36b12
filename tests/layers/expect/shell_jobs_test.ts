import assert from "node:assert/strict";
import type { Job } from "../../../layers/expect/mod.ts";
import { scratchDirectory, test, until } from "../../support.ts";
import { ended, open, prints, shellTest } from "./shell_support.ts";
import { failure } from "./support.ts";

const background = { background: true };

async function pidOf(job: Job) {
  const { output } = await job.read({ until: /pid \d+\n/ });
  return /pid (\d+)/.exec(output)![1]!;
}

shellTest(
  "read() reports a question and an exit, with what is new",
  async (sh) => {
    const job = await sh.start(
      "cd /; printf 'Name? '; read x; echo hi $x; false",
    );
    assert.deepEqual(sh.jobs, [job]);
    const asked = await job.read();
    assert.deepEqual(
      [asked.state, asked.output, asked.code, asked.secret],
      ["input", "Name? ", null, false],
    );
    const again = await job.read({ until: "never", timeout: 0 });
    assert.deepEqual([again.state, again.output, again.matched], [
      "input",
      "",
      false,
    ]);
    await job.sendLine("Ann");
    const { state, output, code, cwd } = await job.read();
    assert.deepEqual([state, output, code, cwd], [
      "exited",
      "hi Ann\n",
      1,
      "/",
    ]);
    assert.equal((await job.read()).output, "");
    assert.equal((await job.wait()).output, "Name? hi Ann\n");
    assert.deepEqual(sh.jobs, []);
    await prints(sh, "echo $x $?", "Ann 1\n");
  },
);

shellTest(
  "read() waits for a match or the timeout, and stop() ends the job",
  async (sh) => {
    const job = await sh.start(
      "printf '\\033[1mrea\\033[mdy\\n'; while :; do :; done",
    );
    const ready = await job.read({ until: /ready\n/ });
    assert.deepEqual([ready.state, ready.matched], ["running", true]);
    const later = await job.read({ timeout: 20 });
    assert.deepEqual([later.state, later.output], ["running", ""]);
    const { state, code } = await job.stop();
    assert.deepEqual([state, code], ["exited", 130]);
  },
);

shellTest(
  "the next command interrupts a job, which keeps its own state",
  async (sh) => {
    const job = await sh.start("echo one; sleep 100");
    await until(() => job.screen() === "one");
    const error = await failure(sh.run("printf 'two? '; read x; echo $x"));
    assert.equal(error.output, "two? ");
    await job.sendLine("too late");
    assert.deepEqual([(await job.stop()).code, job.screen()], [130, "one"]);
    await sh.sendLine("in time");
    const { output, earlier } = await sh.wait();
    assert.deepEqual([output, earlier.trim()], ["two? in time\n", "one"]);
  },
);

shellTest(
  "a background job has the directory and exports, and a terminal of its own",
  async (sh) => {
    await sh.run(`cd /; export A="it's\n é"; B=private; unset HOME`);
    // The shell is busy while the job starts, and stays so.
    await failure(sh.run("printf '? '; read x; echo $x"));
    const job = await sh.start(
      'echo "$PWD,$A,${B-},${HOME-}"; cd /usr; printf "? "; read x; echo $x',
      background,
    );
    assert.equal((await job.read()).output, "/,it's\n é,,\n? ");
    await sh.sendLine("first");
    assert.equal((await sh.wait()).output, "? first\n");
    await failure(sh.run("sleep 100", { timeout: 0 }));
    await prints(sh, "pwd", "/\n");
    assert.deepEqual(sh.jobs, [job]);
    await job.sendLine("second");
    assert.deepEqual((await job.read()).output, "second\n");
  },
  { env: { HOME: "/home" } },
);

shellTest(
  "a background job has the exports, however they were set",
  async (sh) => {
    using directory = scratchDirectory();
    Deno.writeTextFileSync(`${directory.path}/activate`, "export V=file");
    const steps: [command: string, value: string][] = [
      // Nothing in the text of this command says that it reads a file.
      [`'.' ${directory.path}/activate`, "file"],
      ["ex''port 'V=quoted'", "quoted"],
      ["un''set V", ""],
      ["use() { export V=$1; }; alias u='use alias'; use 18", "18"],
      ["u", "alias"],
      ["unset V; set -a; V=all", "all"],
    ];
    for (const [command, value] of steps) {
      await sh.run(command);
      const job = await sh.start('echo "$V"', background);
      assert.equal((await job.wait()).output, `${value}\n`, command);
    }
  },
);

shellTest(
  "a background job does not run what a trap has printed",
  async (sh) => {
    await sh.run("trap 'echo export V=wrong' DEBUG");
    const job = await sh.start('echo "${V-}"', background);
    assert.equal((await job.wait()).output, "\n");
    await sh.run("trap - DEBUG");
  },
  { shells: ["bash", "zsh"] },
);

shellTest(
  "%1 and %2 are the user's first jobs, never the shell",
  async (sh) => {
    assert.notEqual((await sh.run("kill -9 %1")).code, 0);
    const pids = [];
    while (pids.length < 2) {
      const { output } = await sh.run("sleep 100 & echo pid $!");
      pids.push(/pid (\d+)/.exec(output)![1]!);
    }
    for (const [index, pid] of pids.entries()) {
      assert.equal((await sh.run(`kill -9 %${index + 1}`)).code, 0);
      await ended(pid);
    }
    await sh.run("wait");
  },
  { shells: ["bash", "zsh"] },
);

test("no job is held back because no one reads", async () => {
  using directory = scratchDirectory();
  await using sh = await open("bash", { maxBuffer: 1000, cwd: directory.path });
  const jobs = [
    await sh.start("seq 100000; : >a", background),
    await sh.start("seq 100000; : >b"),
  ];
  await until(() => [...Deno.readDirSync(directory.path)].length === 2);
  await until(() => sh.jobs.length === 0);
  for (const job of jobs) {
    const { head, dropped, output } = await job.read();
    assert.deepEqual(
      [head.slice(0, 4), dropped + output.length, output.slice(-7)],
      ["1\n2\n", 588_895, "100000\n"],
    );
    assert.equal((await job.read()).dropped, 0);
  }
});

test("read() says when a full-screen program is showing, and can be raw", async () => {
  await using sh = await open("bash");
  const job = await sh.start("printf '\\033[?1049hmenu'; read -sn1");
  const { output, alternateScreen } = await job.read({
    until: "menu",
    raw: true,
  });
  assert.deepEqual([output, alternateScreen], ["\x1b[?1049hmenu", true]);
  assert.equal(job.screen(), "menu");
});

test("read() and start() refuse bad input, and read() obeys a signal", async () => {
  await using sh = await open("bash");
  await assert.rejects(sh.start(1 as never), /Cannot use command/);
  await assert.rejects(sh.start("x", { background: 1 as never }), /background/);
  await assert.rejects(sh.start("x", { onOutput: 1 as never }), /onOutput/);
  const job = await sh.start("echo kept; sleep 100");
  await until(() => job.screen() === "kept");
  await assert.rejects(job.read({ until: "" }), /Cannot use pattern/);
  await assert.rejects(job.read({ timeout: -1 }), /Cannot use timeout/);
  await assert.rejects(job.read({ signal: AbortSignal.abort("no") }), /no/);
  assert.equal((await job.read({ timeout: 0 })).output, "kept\n");
});

test("a background job does not start in the wrong directory", async () => {
  using directory = scratchDirectory();
  await using sh = await open("bash", { cwd: directory.path });
  await sh.run("mkdir gone; cd gone; rmdir ../gone");
  await assert.rejects(sh.start(": >file", background), /cannot enter .*gone/);
  assert.deepEqual([...Deno.readDirSync(directory.path)], []);
});

test("disposing of a shell ends all of its jobs, even one that is starting", async () => {
  const sh = await open("bash");
  const deaf = `sh -c 'trap "" HUP INT; echo pid $$; exec sleep 100'`;
  const jobs = [await sh.start(deaf, background), await sh.start(deaf)];
  const pids = await Promise.all(jobs.map(pidOf));
  const reads = jobs.map((job) => job.read());
  const starting = assert.rejects(sh.start(deaf, background), /Cannot start/);
  await sh[Symbol.asyncDispose]();
  await starting;
  for (const read of reads) assert.equal((await read).state, "exited");
  assert.deepEqual(sh.jobs, []);
  for (const pid of pids) await ended(pid);
  await assert.rejects(sh.start("true", background), /disposed of/);
});
