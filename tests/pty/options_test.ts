import assert from "node:assert/strict";
import { Pty, spawn } from "../../mod.ts";
import { isAlive, leaksNothing } from "../resources.ts";
import {
  DENO,
  piped,
  readUntil,
  scratchDirectory,
  script,
  sh,
  test,
  text,
} from "../support.ts";

test("undefined in env removes an inherited or a default variable", async () => {
  const { stdout, stderr } = await piped(DENO, {
    env: { CI: "true", CIRCLE: "kept" },
    args: script(`
      const env = { CI: undefined, TERM: undefined, ABSENT: undefined };
      for (const clearEnv of [false, true]) {
        const { output } = await lib.spawn("env", { env, clearEnv }).output();
        const lines = new TextDecoder().decode(output).split("\\r\\n");
        console.log(lines.filter((l) => /^(CI|CIRCLE|TERM|ABSENT)=/.test(l)));
      }`),
  });
  assert.equal(stdout, '[ "CIRCLE=kept" ]\n[]\n', stderr);
});

test('stderr: "null" discards error output', () =>
  leaksNothing(async () => {
    const { output } = await sh("echo a >&2 && echo b", { stderr: "null" });
    assert.equal(output, "b\r\n");
    assert.throws(() => spawn("/", { stderr: "null" }), { code: "EACCES" });
  }));

test('stderr: "inherit" shares the stderr of this process, and leaves it open', async () => {
  const { stdout, stderr } = await piped(DENO, {
    args: script(`
      const args = ["-c", "echo out; echo err >&2"];
      const result = await lib.spawn("sh", { args, stderr: "inherit" }).output();
      console.log(result.output.length, "stderr" in result);
      console.error("host");`),
  });
  assert.deepEqual([stdout, stderr], ["5 false\n", "err\nhost\n"]);
});

test("uid does not change the owner of an inherited stderr", async () => {
  using directory = scratchDirectory();
  const log = `${directory.path}/log`;
  const args = script(
    `const options = { uid: 65534, gid: 65534, cwd: "/", stderr: "inherit" };
    console.log((await lib.spawn("true", options).output()).code);`,
    ["-A"],
  );
  const { stdout } = await piped("sh", {
    args: ["-c", 'exec "$@" 2>"$0"', log, DENO, ...args],
  });
  assert.deepEqual([stdout, Deno.statSync(log).uid], ["0\n", 0]);
}, { ignore: Deno.uid() !== 0 });

test("timeout ends an interactive shell, which ignores SIGTERM", () =>
  leaksNothing(async () => {
    const args = ["--norc", "-ic", "sleep 100; sleep 100"];
    const child = spawn("bash", { args, timeout: 300, env: { HISTFILE: "" } });
    assert.equal((await child.output()).success, false);
  }));

for (const reusable of [false, true]) {
  const pair = reusable ? "Pty.open" : "spawn";
  test(`timeout kills a child that ignores SIGHUP and keeps its output, with ${pair}`, () =>
    leaksNothing(async () => {
      using pty = Pty.open();
      const options = {
        args: ["-c", "trap '' HUP; echo out; echo err >&2; exec sleep 100"],
        stderr: "piped",
        timeout: 1000,
      } as const;
      const child = reusable ? pty.spawn("sh", options) : spawn("sh", options);
      assert.equal((await child.status).signal, "SIGKILL");
      const { output, stderr } = await child.output();
      assert.deepEqual([text(output), text(stderr!)], ["out\r\n", "err\n"]);
      assert.equal(child.pty.closed, false);
    }));
}

test("timeout ends the foreground job too, before output() resolves", async () => {
  const job = `sh -c 'trap "" HUP; echo job=$$.; exec sleep 100'; exit`;
  const args = ["--norc", "-ic", job];
  const child = spawn("bash", { args, timeout: 1500, env: { HISTFILE: "" } });
  const output = await readUntil(child.readable, /job=\d+\./);
  await child.output();
  assert.equal(isAlive(Number(/job=(\d+)/.exec(output)![1])), false);
});

test("a timeout that is not reached changes nothing and leaves no timer", async () => {
  for (const timeout of [600_000, Infinity]) {
    assert.equal((await sh("exit 3", { timeout })).code, 3);
  }
});

test("unref() lets Deno exit, even during a read and with a timeout", async () => {
  const { code, stdout, stderr } = await piped(DENO, {
    args: script(`
      for (const command of ["cat", "yes"]) {
        const child = lib.spawn(command, { stderr: "piped", timeout: 600_000 });
        child.kill("SIGCONT");
        child.readable.pipeTo(new WritableStream());
        child.stderr.getReader().read();
        child.status.then(() => console.log("exited"));
        child.unref();
        child.unref();
      }`),
  });
  assert.deepEqual([code, stdout], [0, ""], stderr);
});

test("ref() undoes unref(), and so does disposal", async () => {
  const { stdout, stderr } = await piped(DENO, {
    args: script(`
      const child = lib.spawn("sleep", { args: ["0.1"] });
      child.unref();
      child.ref();
      console.log((await child.status).code);
      const cat = lib.spawn("sleep", { args: ["100"] });
      cat.unref();
      await cat[Symbol.asyncDispose]();
      console.log((await cat.status).signal);`),
  });
  assert.equal(stdout, "0\nSIGHUP\n", stderr);
});

test("an unreferenced child is still read and reaped while Deno runs", () =>
  leaksNothing(async () => {
    const child = spawn("sh", { args: ["-c", "seq 20000; exit 3"] });
    child.unref();
    const { code, output } = await child.output();
    assert.deepEqual([code, output.length], [3, 128_894]);
  }));

test("unref() of one child does not affect the next on the same pair", async () => {
  const { stdout, stderr } = await piped(DENO, {
    args: script(`
      using pty = lib.Pty.open();
      const first = pty.spawn("true");
      first.unref();
      const alive = setInterval(() => {}, 1000);
      await first.status;
      clearInterval(alive);
      first.unref();
      const late = setTimeout(() => pty.write("x"), 50);
      Deno.unrefTimer(late);
      console.log((await pty.readable.getReader().read()).value[0]);`),
  });
  assert.equal(stdout, "120\n", stderr);
});

test("closed is true after close() or disposal, and not after an exit", async () => {
  const child = spawn("true");
  await child.output();
  assert.equal(child.pty.closed, false);
  await child[Symbol.asyncDispose]();
  assert.equal(child.pty.closed, true);
  const pty = Pty.open();
  pty.close();
  assert.equal(pty.closed, true);
});
