import assert from "node:assert/strict";
import { posix, Pty, spawn } from "../../mod.ts";
import {
  isOrphanedGroup,
  processFiles,
  slaveHolders,
  Tty,
} from "../../pty/terminals/mod.ts";
import { has, onModel, readUntil, test, until } from "../support.ts";

const sh = (source: string) => spawn("sh", { args: ["-c", source] });
const withPython = { ignore: !has("python3") };

test("processFiles() names stdin, stdout and stderr", async () => {
  await using child = sh("sleep 60 2>/dev/null | cat 2>&-");
  const stdioOf = (program: string) => {
    const process = child.pty.processes.find(({ name }) => name === program);
    return process && processFiles(process.pid).stdio;
  };
  await until(() => stdioOf("sleep") && stdioOf("cat")?.[2] === null);
  assert.deepEqual(stdioOf("sleep"), [child.pty.name, "pipe", "/dev/null"]);
  assert.deepEqual(stdioOf("cat"), ["pipe", child.pty.name, null]);
});

test("processFiles() finds a socket, and a nested pty's master", async () => {
  await using child = spawn("python3", {
    args: [
      "-c",
      "import os, socket; a, b = socket.socketpair(); os.dup2(a.fileno(), 0); " +
      "m, s = os.openpty(); os.dup(m); print(os.ttyname(s)); os.read(0, 1)",
    ],
  });
  const nested = (await readUntil(child.pty.readable, "\n")).trim();
  const { name } = child.pty;
  assert.deepEqual(processFiles(child.pid), {
    stdio: ["socket", name, name],
    masters: [nested],
  });
}, withPython);

test("slaveHolders() lists a process that opens the slave by name", async () => {
  using pty = Pty.open();
  const others = () =>
    slaveHolders(pty.name).map(({ pid }) => pid)
      .filter((pid) => pid !== Deno.pid);
  assert.deepEqual(others(), []);
  await using client = sh(`exec 3<${pty.name} 4<&3; echo ready; exec sleep 60`);
  await readUntil(client.pty.readable, "ready");
  assert.deepEqual(others(), [client.pid]);
  assert.deepEqual(slaveHolders("/no/such"), []);
});

test(
  "isOrphanedGroup() is true for a leader, and false for its job",
  async () => {
    await using child = spawn("bash", { args: ["--norc", "-i"] });
    const { pty } = child;
    await pty.write("unset HISTFILE; sleep 60\r");
    await until(() => pty.foregroundProcess?.name === "sleep");
    assert.equal(isOrphanedGroup(child.pid), true);
    assert.equal(isOrphanedGroup(pty.foregroundGroup!), false);
    assert.throws(() => isOrphanedGroup(0), RangeError);
  },
  { ignore: !has("bash") },
);

test("Tty follows a busy terminal that has no session", async () => {
  await using child = spawn("sh", {
    args: ["-c", "while echo tick; do sleep 0.05; done"],
    controllingTerminal: false,
  });
  await readUntil(child.readable, "tick");
  const tty = new Tty(child.pty.name);
  // Longer than the second to which Deno rounds a file's times.
  for (const end = Date.now() + 1100; Date.now() < end;) {
    await readUntil(child.readable, "tick");
    assert.equal(tty.read()?.session, null);
  }
  child.pty.close();
  await until(() => tty.read() === null);
});

test("baudRate() returns the speed that a program set", async () => {
  await using child = sh("stty 1200; echo ready; exec sleep 60");
  await readUntil(child.pty.readable, "ready");
  // The model does not see a speed that its Linux children set.
  assert.equal(posix.baudRate(child.pty.fd), onModel ? 9600 : 1200);
  assert.equal(posix.baudRate(-1), null);
});
