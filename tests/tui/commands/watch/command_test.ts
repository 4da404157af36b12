import assert from "node:assert/strict";
import { Tty } from "../../../../pty/terminals/mod.ts";
import { FindingTracker } from "../../../../tui/diagnose/tracker.ts";
import { Canvas } from "../../../../tui/screen/canvas.ts";
import { draw } from "../../../../tui/commands/watch/draw.ts";
import {
  type Change,
  Observer,
} from "../../../../tui/commands/watch/observer.ts";
import { leaksNothing } from "../../../resources.ts";
import {
  DENO,
  MOD,
  ptyscope,
  readAll,
  readUntil,
  test,
  text,
  until,
} from "../../../support.ts";
import { start } from "../../support.ts";
import {
  canBePrivate,
  command,
  privately,
  startScript,
  startShell,
  startUnread,
} from "../../diagnose/support.ts";

test("watch shows the modes, processes, findings and changes, and q quits", async () => {
  await using shell = await startShell("bash");
  await using watch = start(["watch", shell.name]);
  await watch.see(/Line discipline[^]*Processes[^]*bash[^]*None so far/);
  await shell.run("stty -onlcr columns 70");
  await watch.see(/Findings.*\n.*"Lines make a staircase" ONLCR is off/);
  await watch.see("window 80×24 → 70×24");
  await watch.see(/\d\d:\d\d:\d\d finding "Lines make a staircase"/);
  await shell.run("stty onlcr");
  await watch.see(/None so far[^]*cleared "Lines make a staircase"/);
  await shell.user.sendLine("sleep 60");
  await watch.see(/▶ \d+ +\d+ +sleep/);
  await watch.press("q");
  assert.equal((await watch.waitForExit()).code, 0);
  assert.equal(watch.screen().trim(), "");
});

test("watch keeps a finding that outlasts the job it was seen under", async () => {
  await using terminal = await startScript(
    "stty -echo; echo ready; exec sleep 60",
    "sleep",
  );
  const tracker = new FindingTracker();
  const state = new Tty(terminal.name).read()!;
  await until(() => (tracker.update(state), tracker.settled));
  tracker.update({
    ...state,
    processes: [{ ...state.processes[0]!, name: "cat" }],
  });
  assert.match(tracker.findings[0]!.evidence, /under cat/);
});

test("watch does not delay the end of a terminal's output, and ends with it", async () => {
  await using terminal = startUnread(["sh", "-c", "read _"]);
  await using watch = start(["watch", terminal.name]);
  await watch.see("Timeline");
  terminal.pty.write("\n");
  assert.equal(text(await readAll(terminal.child.readable)), "\r\n");
  await terminal.child.status;
  assert.equal((await watch.waitForExit()).code, 0);
  assert.equal(watch.screen().trim(), `${terminal.name} has closed.`);
});

test("watch prints the timeline to a pipe", async () => {
  await using terminal = await startScript(
    "echo ready; exec sleep 60",
    "sleep",
  );
  const args = ptyscope("watch", terminal.name);
  const watch = new Deno.Command(DENO, { args, stdout: "piped" }).spawn();
  await readUntil(watch.stdout, /^\d\d:\d\d:\d\d .*sleep.* foreground\n/);
  terminal.pty.setTermios({ ECHO: false });
  await readUntil(watch.stdout, /ECHO off[^]*I cannot see what I type/);
  await watch.stdout.cancel();
  terminal.pty.setTermios({ ECHO: true });
  assert.equal((await watch.status).code, 141);
});

test("watch refuses its own terminal, and a file that is not a terminal", async () => {
  await using own = start(["watch", "/dev/tty"]);
  assert.equal((await own.waitForExit()).code, 2);
  assert.match(own.screen(), /it is this terminal/);
  assert.equal((await command("watch", "/dev/null")).code, 2);
});

test("watch draws within any size of screen", async () => {
  await using shell = await startShell("bash", "stty -opost erase x intr y");
  const timeline: Change[] = [];
  const observer = new Observer(
    new Tty(shell.name),
    (change) => timeline.push(change),
  );
  await until(() => observer.update() && observer.findings.length === 3);
  for (const width of [1, 2, 10, 59, 60, 80, 200]) {
    for (const height of [1, 2, 3, 5, 8, 15, 16, 24, 60]) {
      const canvas = new Canvas(width, height);
      draw(canvas, { observer, timeline });
      if (width < 59 || height < 8) continue;
      assert.match(`${canvas}`, /Lines make a staircase[^]*\nq quit.*$/);
    }
  }
});

test("Tty keeps nothing open, and follows a terminal through mesg", () =>
  leaksNothing(async () => {
    await using terminal = await startScript("echo ready; exec sleep 60");
    const tty = new Tty(terminal.name);
    const changed = () => Deno.statSync(tty.name).ctime!.getTime();
    const before = changed();
    assert.ok(tty.read());
    await until(() => (Deno.chmodSync(tty.name, 0o600), changed() !== before));
    assert.equal(tty.read()?.session, terminal.child.pid);
  }));

test(
  "Tty does not follow a name to the next terminal that has it",
  async () => {
    const source = `
    import { spawn } from "${MOD}";
    import { Tty } from "${new URL("pty/terminals/mod.ts", MOD)}";
    const first = spawn("cat");
    const tty = new Tty(first.pty.name);
    console.log(tty.read().session === first.pid);
    await first[Symbol.asyncDispose]();
    await using second = spawn("cat");
    console.log(second.pty.name === tty.name, tty.read());
    try { tty.withSlave(() => {}); } catch (error) { console.log(error.name); }`;
    const { stdout, stderr } = await privately(
      `"${DENO}" run -A --no-config - <<'END'${source}\nEND`,
    );
    assert.equal(stdout, "true\ntrue null\nBadResource\n", stderr);
  },
  { ignore: !canBePrivate },
);
