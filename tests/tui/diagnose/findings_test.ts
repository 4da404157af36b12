// Each finding, on a real terminal that is broken in that way.

import assert from "node:assert/strict";
import { posix } from "../../../mod.ts";
import { Tty } from "../../../pty/terminals/mod.ts";
import { RULES } from "../../../tui/diagnose/rules.ts";
import { applyFixes, examine } from "../../../tui/diagnose/examine.ts";
import { LESSONS } from "../../../tui/commands/learn/lessons/mod.ts";
import { ROOT, test, until } from "../../support.ts";
import {
  findingsOn,
  needs,
  onLinux,
  start,
  type Started,
  startScript,
  startShell,
  startUnread,
} from "./support.ts";

/** Asserts which findings the doctor reports, and which are left after `--fix`. */
async function check(terminal: Started, found: string[], left = found) {
  const tty = new Tty(terminal.name);
  const { termios, size } = terminal.pty;
  const before = await examine(tty);
  assert.deepEqual(before.findings.map(({ id }) => id), found);
  assert.deepEqual([terminal.pty.termios, terminal.pty.size], [termios, size]);
  const after = await applyFixes(tty, before);
  assert.deepEqual(after.findings.map(({ id }) => id), left);
  assert.deepEqual(
    after.fixed.map(({ id }) => id),
    found.filter((id) => !left.includes(id)),
  );
  return { before: before.findings[0]!, after: after.findings[0]! };
}

test(
  "doctor finds output that Ctrl-S has stopped, and restarts it",
  async () => {
    await using shell = await startShell("bash");
    shell.pty.setTermios({ IXANY: false });
    await shell.user.press("Ctrl+S");
    await shell.user.sendLine("echo tha''wed");
    await until(() => !new Tty(shell.name).read()!.slave!.writable);
    await check(shell, ["output-blocked"], []);
    await shell.see("thawed");
  },
  onLinux(),
);

test(
  "doctor finds a master that no one reads, and says that --fix failed",
  async () => {
    await using flood = startUnread(["yes"]);
    await flood.settled("yes");
    const { after } = await check(flood, ["output-blocked"]);
    assert.match(after.evidence, /did not help to restart output/);
    assert.match(after.cure, /the master is not being read/);
  },
  onLinux(),
);

for (
  const [shell, stty, found, left] of [
    ["bash", "-opost", "no-carriage-return", []],
    ["bash", "-onlcr", "no-carriage-return", []],
    ["zsh", "-opost", "no-carriage-return", []],
    ["dash", "-onlcr", "no-carriage-return", []],
    ["dash", "-echo", "no-echo"],
    ["dash", "-isig", "no-signal-keys", []],
    ["zsh", "-isig", "no-signal-keys", []],
    ["bash", "intr undef", "no-interrupt-key", []],
    ["bash", "intr ^X", "no-interrupt-key"],
    ["bash", "rows 0 columns 0", "no-size"],
    ["bash", "erase '#'", "unusual-erase-key"],
    ["dash", "-icanon", "no-line-editing"],
    ["dash", "-icrnl", "no-newline-on-enter", []],
    ["dash", "inlcr", "unusual-modes", []],
    ["dash", "istrip ocrnl", "unusual-modes", []],
    ["dash", "eof x", "unusual-modes", []],
    ["bash", "susp undef eof undef", "unusual-modes", []],
    ["bash", "extproc", "unusual-modes", []],
    ["zsh", "tostop", "unusual-modes", []],
  ] satisfies [Parameters<typeof startShell>[0], string, string, []?][]
) {
  test(`doctor finds stty ${stty} at ${shell}'s prompt`, async () => {
    await using terminal = await startShell(shell, `stty ${stty}`);
    await check(terminal, [found], left);
  }, needs(shell));
}

test("--fix changes only the modes that are wrong", async () => {
  await using shell = await startShell(
    "bash",
    "stty -opost -ixon -echoctl susp ^B",
  );
  const before = shell.pty.termios;
  const { before: { fix } } = await check(shell, ["no-carriage-return"], []);
  assert.deepEqual(shell.pty.termios, { ...before, OPOST: true });
  assert.match(fix!.caveat!, /^bash \(\d+\) has saved the old modes/);
});

test("the cure for unusual modes is an stty line that works", async () => {
  await using shell = await startShell("dash", "stty istrip -echoe eof undef");
  const { findings: [finding] } = await examine(new Tty(shell.name));
  assert.match(
    finding!.evidence,
    /^ISTRIP is on, ECHOE is off and VEOF is none/,
  );
  await shell.run(/`(.*)`/.exec(finding!.cure)![1]!);
  await shell.settled();
  assert.deepEqual(await findingsOn(shell), []);
}, needs("dash"));

test("a waiting or suspended program is not said to hang", async () => {
  const complaint = (id: string) =>
    RULES.find((rule) => rule.id === id)!.complaint;
  assert.match(complaint("job-stopped"), /suspended/);
  await using question = await startScript("echo ready; read answer", "sh");
  const { before } = await check(question, ["waiting-for-input"]);
  assert.match(before.complaint, /waits for an answer/);
}, onLinux());

test("a cure says to leave the foreground job before typing it", async () => {
  await using job = await startScript(
    "stty -isig; echo ready; exec sleep 60",
    "sleep",
  );
  const { before } = await check(job, ["no-signal-keys"], []);
  assert.match(before.cure, /^Get back to .* prompt, and type `stty isig`/);
});

test("doctor wants IUTF8 in a UTF-8 locale, and only there", async () => {
  await using shell = await startShell("bash", "stty -iutf8");
  await check(shell, ["no-utf8-erase"], []);
  await using ascii = start(["sleep", "60"], {
    env: { LC_ALL: "C", LANG: "C.UTF-8" },
    termios: { IUTF8: false },
  });
  assert.deepEqual(await findingsOn(ascii), []);
}, onLinux());

for (
  const [source, program, found, left] of [
    ["stty -echo; echo ready; cat; :", "cat", "no-echo"],
    ["stty -echo; echo ready; sleep 60; :", "sleep", "no-echo"],
    ["stty -isig; echo ready; sleep 60; :", "sleep", "no-signal-keys", []],
    ["trap '' INT; echo ready; sleep 60; :", "sleep", "interrupt-ignored"],
    ["stty susp undef; echo ready; sleep 60; :", "sleep", "unusual-modes", []],
    ["stty susp undef; echo ready; sleep 60 | awk 1", "awk", "unusual-modes"],
    ["echo ready; grep forgotten; :", "grep", "waiting-for-input"],
    ["echo ready; read answer", "sh", "waiting-for-input"],
    ["echo ready; cat | sed p /dev/tty", "sed", "two-readers"],
  ] satisfies [string, string, string, []?][]
) {
  test(`doctor finds ${found} under ${source}`, async () => {
    await using terminal = await startScript(source, program);
    const { before } = await check(terminal, [found], left);
    assert.match(before.evidence, new RegExp(`${program} \\(\\d+\\)`));
  }, onLinux());
}

const python = (source: string) =>
  startScript(`exec python3 -c 'import os, signal, time\n${source}'`);

test("doctor finds a job that blocks SIGINT", async () => {
  await using terminal = await python(
    'signal.pthread_sigmask(signal.SIG_BLOCK, [2]); print("ready"); time.sleep(60)',
  );
  const { before } = await check(terminal, ["interrupt-ignored"]);
  assert.match(before.evidence, /^SIGINT is blocked by python/);
}, onLinux("python3"));

test("doctor finds a terminal that controls no session", async () => {
  await using terminal = start(["sleep", "60"], { controllingTerminal: false });
  await check(terminal, ["no-controlling-terminal"]);
}, onLinux());

test("doctor finds a foreground group that has ended", async () => {
  await using terminal = await python(`
if (child := os.fork()) == 0: time.sleep(60)
os.setpgid(child, child); os.tcsetpgrp(0, child); os.kill(child, 9); os.wait()
print("ready"); time.sleep(60)`);
  await check(terminal, ["empty-foreground"]);
}, onLinux("python3"));

test("doctor finds a background reader, names fg, and leaves it stopped", async () => {
  await using shell = await startShell("bash", "{ cat & }");
  const isStopped = () => shell.pty.processes.at(-1)!.state === "stopped";
  await until(isStopped);
  const { before } = await check(shell, ["job-stopped"]);
  assert.match(before.evidence, /^cat \(\d+\) is suspended/);
  assert.match(before.cure, /`fg`/);
  assert.ok(isStopped());
});

test("doctor finds a stopped job that no shell has noticed", async () => {
  await using terminal = await startScript(
    "echo ready; exec sleep 60",
    "sleep",
  );
  posix.kill(terminal.child.pid, "SIGSTOP");
  await until(() => terminal.pty.processes[0]!.state === "stopped");
  const { before } = await check(terminal, ["job-stopped"]);
  assert.ok(before.cure.includes(`kill -CONT ${terminal.child.pid}`));
});

test("each finding has a lesson, and a place in the manual", () => {
  const manual = Deno.readTextFileSync(`${ROOT}docs/broken-terminal.md`);
  for (const { id, complaint, lesson } of RULES) {
    assert.ok(LESSONS.some(({ name }) => name === lesson), lesson);
    assert.match(
      manual,
      new RegExp(`^\\| ${complaint.replace("^", "\\^")} +\\| \`${id}\``, "m"),
    );
  }
});
