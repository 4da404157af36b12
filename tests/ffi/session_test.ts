import assert from "node:assert/strict";
import { posix, Pty, reap } from "../../mod.ts";
import { exists, leaksNothing } from "../resources.ts";
import { DENO, piped, readUntil, script, test } from "../support.ts";

test("login_tty() moves the calling process onto the slave", async () => {
  using pty = Pty.open();
  const args = script(`
    const { posix } = lib;
    const slave = posix.open(${
    JSON.stringify(pty.name)
  }, posix.O_RDWR | posix.O_NOCTTY);
    const ledBefore = posix.getsid(0) === Deno.pid;
    const result = posix.login_tty(slave);
    let original = "open";
    try { posix.fcntl(slave, posix.F_GETFD); } catch (error) { original = error.code; }
    console.log(JSON.stringify({
      ledBefore, result, original,
      leads: posix.getsid(0) === Deno.pid,
      controls: posix.tcgetpgrp(0) === Deno.pid,
      names: [0, 1, 2].map(posix.ttyname_r),
    }));`);
  const [{ code, stdout }, report] = await Promise.all([
    piped(DENO, { args }),
    readUntil(pty.readable, "\n"),
  ]);
  assert.deepEqual([code, stdout], [0, ""]);
  assert.deepEqual(JSON.parse(report), {
    ledBefore: false,
    result: 0,
    original: "EBADF",
    leads: true,
    controls: true,
    names: [pty.name, pty.name, pty.name],
  });
});

test("login_tty() fails on a file that is not a terminal", async () => {
  const { stdout } = await piped(DENO, {
    args: script(`
      try { lib.posix.login_tty(1); } catch (error) { console.log(error.code); }`),
  });
  assert.equal(stdout, "ENOTTY\n");
});

test("forkpty() starts a session leader with the given settings", () =>
  leaksNothing(async () => {
    const { pid, master, name } = posix.forkpty("sh", {
      args: [
        "-c",
        ": </dev/tty; echo $X $PWD $(stty size) $(tty); read _; exit 5",
      ],
      env: { X: "x" },
      cwd: "/",
      size: { columns: 111, rows: 37 },
      termios: { ECHO: false },
    });
    assert.equal(posix.getsid(pid), pid);
    assert.equal(posix.waitpid(pid, posix.WNOHANG), null);
    using pty = Pty.from(master);
    assert.equal(await readUntil(pty.readable, "\n"), `x / 37 111 ${name}\r\n`);
    assert.equal(pty.foregroundGroup, pid);
    assert.equal(pty.termios.ECHO, false);
    await pty.write("\r");
    assert.deepEqual(await reap(pid), {
      success: false,
      code: 5,
      signal: null,
    });
    assert.ok(!exists(pid));
  }));

test("waitpid() waits, tells a signal from a code, and reaps once", async () => {
  const { pid, master } = posix.forkpty("sleep", { args: ["30"] });
  posix.killpg(pid, "SIGTERM");
  assert.deepEqual(posix.waitpid(pid), {
    pid,
    status: 15,
    success: false,
    code: 143,
    signal: "SIGTERM",
  });
  posix.close(master);
  assert.throws(() => posix.waitpid(pid), { code: "ECHILD" });
  await assert.rejects(reap(pid), { code: "ECHILD" });
});

test("forkpty() throws for a missing program, and leaks nothing", () =>
  leaksNothing(() => {
    assert.throws(() => posix.forkpty("no-such-program"), { code: "ENOENT" });
  }));
