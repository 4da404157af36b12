// What Linux's ptys do by themselves and macOS's do not: keep their settings and
// output when the slave is closed or revoked, and let a killed leader exit.

import assert from "node:assert/strict";
import { posix, Pty, spawn } from "../../mod.ts";
import { leaksNothing } from "../resources.ts";
import { isMac, readAll, readUntil, test, text, until } from "../support.ts";

const SIZE = { columns: 111, rows: 37 };
const REPORT = ["-c", "stty size; stty -a | tr ' ' '\\n' | grep -x -e -echo"];
const REPORTED = "37 111\r\n-echo\r\n";

/** A master whose slave is unlocked and has never been opened. */
function freshPty() {
  const master = posix.posix_openpt(posix.O_RDWR | posix.O_NOCTTY);
  posix.grantpt(master);
  posix.unlockpt(master);
  return Pty.from(master);
}

async function report(pty: Pty) {
  return text((await pty.spawn("sh", { args: REPORT }).output()).output);
}

/** Waits without letting the event loop turn, so that no exit is handled. */
function spinUntil(holds: () => boolean) {
  const end = performance.now() + 15_000;
  const cell = new Int32Array(new SharedArrayBuffer(4));
  while (!holds()) {
    assert.ok(performance.now() < end, `never happened: ${holds}`);
    Atomics.wait(cell, 0, 0, 1);
  }
}

test("Pty.from() takes a master whose slave was never opened", () =>
  leaksNothing(async () => {
    using pty = freshPty();
    assert.ok(posix.fcntl(pty.fd, posix.F_GETFL) & posix.O_NONBLOCK);
    assert.deepEqual(pty.size, { columns: 0, rows: 0 });
    if (isMac) assert.throws(() => pty.termios, /until its slave is/);
    pty.resize(SIZE);
    pty.setTermios({ ECHO: false });
    assert.deepEqual(pty.size, SIZE);
    assert.equal(await report(pty), REPORTED);
  }));

test("the settings outlast the slave's last close", async () => {
  using pty = Pty.open({ size: SIZE, termios: { ECHO: false } });
  pty.releaseSlave();
  assert.deepEqual(pty.queues, { input: 0, output: 0, unwritten: 0 });
  assert.deepEqual([pty.size, pty.termios.ECHO], [SIZE, false]);
  assert.equal(await report(pty), REPORTED);
  assert.equal(await report(pty), REPORTED);
  using slave = pty.openSlave();
  assert.deepEqual(posix.tcgetwinsize(slave.fd), SIZE);
});

test(
  "inspecting a pair whose slave is closed does not open it, which would reset it",
  async () => {
    using pty = Pty.open();
    pty.releaseSlave();
    const calls: string[] = [];
    using _ = posix.observe(({ name }) => calls.push(name));
    assert.equal(pty.queues.input, 0);
    pty.setTermios({ ECHO: false });
    assert.deepEqual(calls.filter((name) => name === "open"), []);
    assert.equal((await readAll(pty.readable)).length, 0);
  },
  { ignore: !isMac },
);

test("the settings that a child leaves behind are the next child's", async () => {
  using pty = Pty.open();
  await pty.spawn("stty", { args: ["-echo", "rows", "37", "cols", "111"] })
    .status;
  assert.deepEqual([pty.size, pty.termios.ECHO], [SIZE, false]);
  assert.equal(await report(pty), REPORTED);
});

test("a pair works after its child has exited and before the exit is reported", async () => {
  using pty = Pty.open();
  const slave = pty.openSlave();
  const child = pty.spawn("true");
  spinUntil(() => isMac ? !posix.isatty(slave.fd) : pty.session === null);
  assert.deepEqual([pty.size.rows, pty.termios.ECHO], [24, true]);
  pty.resize(SIZE);
  pty.setTermios({ ECHO: false });
  assert.deepEqual(pty.queues, { input: 0, output: 0, unwritten: 0 });
  // With a new holder it is not hung up, though the pair's own slave is revoked.
  posix.write(pty.openSlave().fd, Uint8Array.of(0x78));
  assert.equal(pty.queues.output, 1);
  pty.flush();
  assert.equal((await child.status).code, 0);
  assert.equal(await report(pty), REPORTED);
});

test("setTermios() keeps output that is unread", async () => {
  using pty = freshPty();
  await pty.openSlave().write("kept");
  pty.setTermios({ ECHO: false });
  assert.equal(pty.queues.output, 4);
});

test("output outlasts the slave's last close, by any process", async () => {
  for (const last of ["pty", "slave"]) {
    using pty = Pty.open();
    const slave = pty.openSlave();
    await slave.write("bye");
    if (last === "slave") pty.releaseSlave();
    slave.close();
    pty.releaseSlave();
    assert.equal(text(await readAll(pty.readable)), "bye", last);
  }
});

test("a child that is killed ends, even if its flood is not read", async () => {
  await using child = spawn("yes");
  // Where there is a read-ahead, it has to be full.
  await until(() => child.pty.queues.output > (isMac ? 0x10000 : 0));
  child.kill("SIGKILL");
  assert.equal((await child.status).signal, "SIGKILL");
});

/** Starts a child on `pty`, and leaves it running with its output stopped. */
async function stoppedChild(pty: Pty, script = "") {
  const args = ["-c", `${script}echo ready; exec sleep 100`];
  const child = pty.spawn("sh", { args });
  await readUntil(pty.readable, "ready\r\n");
  pty.stopOutput();
  using slave = pty.openSlave();
  // macOS queues this, and Linux keeps the writer waiting.
  slave.write("stopped");
  return child;
}

test("a child that is signalled ends, though its output is stopped", async () => {
  for (const way of ["kill", "signalForeground"]) {
    using pty = Pty.open();
    const child = await stoppedChild(pty);
    if (way === "kill") child.kill();
    else pty.signalForeground("SIGTERM");
    assert.equal((await child.status).signal, "SIGTERM");
    if (isMac) assert.equal(text((await child.output()).output), "stopped");
  }
});

test("disposing of a child does not wait for its stopped output", async () => {
  for (const script of ["", "trap '' HUP; "]) {
    using pty = Pty.open();
    const child = await stoppedChild(pty, script);
    await child[Symbol.asyncDispose]();
    assert.equal((await child.status).signal, script ? "SIGKILL" : "SIGHUP");
  }
});

test("signalForeground() accepts a job that is dead and not yet reaped", async () => {
  await using child = spawn("bash", { args: ["--norc", "-i"] });
  const { pty } = child;
  await pty.write("sleep 100\r");
  await until(() => pty.foregroundProcess?.name === "sleep");
  child.kill("SIGSTOP");
  await until(() => pty.processes.some(({ state }) => state === "stopped"));
  pty.signalForeground("SIGKILL");
  await until(() => pty.foregroundProcess === null);
  assert.notEqual(pty.foregroundGroup, null);
  pty.signalForeground("SIGINT");
});

test("EXTPROC can be turned on and off, however the pair is made", () => {
  using pty = Pty.open({ termios: { EXTPROC: true } });
  assert.equal(pty.termios.EXTPROC, true);
  pty.setTermios({ ECHO: false });
  assert.equal(pty.termios.EXTPROC, true);
  pty.setTermios({ EXTPROC: false });
  assert.equal(pty.termios.EXTPROC, false);
  const { master, slave } = posix.openpty({ termios: { EXTPROC: true } });
  using other = Pty.from(master);
  assert.equal(other.termios.EXTPROC, true);
  posix.close(slave);
});
