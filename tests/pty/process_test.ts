import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { posix, Pty, spawn } from "../../mod.ts";
import { exists, leaksNothing } from "../resources.ts";
import {
  DENO,
  forces,
  has,
  isEmulated,
  isLinux,
  MOD,
  piped,
  readUntil,
  script,
  sh,
  sleep,
  test,
  text,
  until,
} from "../support.ts";

/** Fewer rounds where every spawn starts a Deno or is emulated. */
const ROUNDS = forces("helper-spawn") || isEmulated ? 40 : 1000;

/** From 2 up, Yama's ptrace_scope needs a capability that containers withhold. */
function mayTrace() {
  const scope = "/proc/sys/kernel/yama/ptrace_scope";
  return !existsSync(scope) || Number(readFileSync(scope, "utf8")) < 2;
}

test("status tells a signal from an exit code", async () => {
  const status = async (script: string) => {
    const { success, code, signal } = await sh(script);
    return [success, code, signal];
  };
  assert.deepEqual(await status("exit 0"), [true, 0, null]);
  assert.deepEqual(await status("kill -TERM $$"), [false, 143, "SIGTERM"]);
  assert.deepEqual(await status("exit 143"), [false, 143, null]);
  assert.deepEqual(await status("exit 255"), [false, 255, null]);
  // qemu-user renumbers the real-time signals.
  if (isLinux && !isEmulated) {
    assert.deepEqual(await status("kill -40 $$"), [false, 168, "SIG40"]);
  }
});

test("kill takes a signal's other name, and status has the usual one", async () => {
  const names = { SIGIOT: "SIGABRT", ...isLinux && { SIGPOLL: "SIGIO" } };
  for (const [other, usual] of Object.entries(names)) {
    const script = "ulimit -c 0; echo ready; read _";
    await using child = spawn("sh", { args: ["-c", script] });
    await readUntil(child.readable, "ready");
    child.kill(other);
    assert.equal((await child.status).signal, usual);
  }
});

test("a stop is not an exit", async () => {
  await using child = spawn("sh", { args: ["-c", "kill -STOP $$; exit 6"] });
  await until(() => child.pty.processes[0]?.state === "stopped");
  child.kill("SIGCONT");
  assert.equal((await child.status).code, 6);
});

test(
  "a child that a debugger holds after its exit starves nothing",
  async () => {
    // Yama lets a process be traced only by its ancestors, unless it asks for
    // more with PR_SET_PTRACER. Where there is no Yama, that fails and is not needed.
    const traceable = "import ctypes; " +
      "ctypes.CDLL(None).prctl(0x59616d61, ctypes.c_ulong(-1), 0, 0, 0); " +
      "input('ready'); exit(7)";
    await using child = spawn("python3", { args: ["-c", traceable] });
    await readUntil(child.pty.readable, "ready");
    const seize = "import ctypes, sys; " +
      "print(ctypes.CDLL(None).ptrace(0x4206, int(sys.argv[1]), 0, 0)); input()";
    await using tracer = spawn("python3", {
      args: ["-c", seize, `${child.pid}`],
    });
    assert.equal(await readUntil(tracer.readable, "\n"), "0\r\n");
    await child.pty.write("\r");
    await until(() =>
      /\) Z /.test(Deno.readTextFileSync(`/proc/${child.pid}/stat`))
    );
    await sleep(20);
    await tracer.pty.write("\r");
    assert.equal((await child.status).code, 7);
  },
  { ignore: !isLinux || !mayTrace() || !has("python3") },
);

test("a child is reaped and its pty released, even if nothing awaits it", () =>
  leaksNothing(async () => {
    const { pid } = spawn("echo", { stderr: "piped" });
    await until(() => !exists(pid));
  }));

test("a released pty keeps its settings, and uses no descriptor", async () => {
  await using child = spawn("stty", { args: ["-echo", "rows", "9"] });
  await child.output();
  using next = Pty.open();
  const { pty } = child;
  assert.deepEqual([pty.termios.ECHO, pty.size.rows], [false, 9]);
  pty.resize({ columns: 5, rows: 5 });
  assert.deepEqual(pty.size, { columns: 5, rows: 5 });
  assert.deepEqual(next.size, { columns: 80, rows: 24 });
  assert.deepEqual([pty.foregroundGroup, pty.processes], [null, []]);
  assert.throws(() => pty.fd, Deno.errors.BadResource);
});

test("kill() sends SIGTERM, and nothing once the child is reaped", async () => {
  await using child = spawn("sleep", { args: ["100"] });
  child.kill();
  assert.equal((await child.status).signal, "SIGTERM");
  const calls: unknown[] = [];
  using _ = posix.observe((call) => calls.push(call));
  child.kill("SIGKILL");
  assert.deepEqual(calls, []);
  assert.throws(() => child.kill("KILL" as never), /^TypeError.* signal/);
});

test("an AbortSignal ends the child, or keeps it from starting", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  await using child = spawn("sleep", { args: ["100"], signal });
  controller.abort();
  assert.equal((await child.status).signal, "SIGTERM");
  assert.throws(() => spawn("true", { signal }), { name: "AbortError" });
});

test(
  "good and failing spawns leave the descriptors as they were",
  () =>
    leaksNothing(async () => {
      for (let i = 0; i < ROUNDS; i++) {
        assert.equal((await spawn("true").status).code, 0);
        assert.throws(() => spawn("no-such-program"), { code: "ENOENT" });
      }
    }),
  { seconds: 120 },
);

test("out of descriptors, each step fails clearly and recovers", async () => {
  const args = script(`
    const { posix, Pty, spawn } = lib;
    const free = () => {
      const fds = [];
      try { for (;;) fds.push(posix.open("/dev/null", posix.O_RDONLY)); } catch {}
      return fds;
    };
    // Let Deno and the library open what they open only once.
    Deno.addSignalListener("SIGWINCH", () => {});
    await spawn("true").output();
    await new Promise((resolve) => setTimeout(resolve, 100));
    const held = free();
    const outcomes = new Set();
    for (let room = 0; room <= 12; room++) {
      try {
        outcomes.add((await spawn("echo", { stderr: "piped" }).output()).output.length);
      } catch (error) {
        outcomes.add(/ulimit -n/.test(error.message) ? error.code : error.stack);
      }
      for (let count = -1; count !== room;) {
        await new Promise((resolve) => setTimeout(resolve, 1));
        const fds = free();
        fds.forEach(posix.close);
        count = fds.length;
      }
      posix.close(held.pop());
    }
    console.log([...outcomes].join());`);
  const { stdout, stderr } = await piped("sh", {
    args: ["-c", 'ulimit -n 100; exec "$@"', "sh", DENO, ...args],
  });
  assert.equal(stdout + stderr, "EMFILE,2\n");
});

test("children of Deno.Command keep their own statuses", async () => {
  await Promise.all(Array.from({ length: 20 }, async (_, i) => {
    const args = ["-c", `exit ${i}`];
    const [ours, theirs] = await Promise.all([
      spawn("sh", { args }).status,
      new Deno.Command("sh", { args }).output(),
    ]);
    assert.deepEqual([ours.code, theirs.code], [i, i]);
  }));
});

test("Workers and the main thread run children side by side", async () => {
  const source = `
    import { spawn } from ${JSON.stringify(MOD)};
    const results = [];
    for (let i = 0; i < 5; i++) {
      const { code, output } = await spawn("sh", { args: ["-c", "echo w; exit " + i] }).output();
      results.push(code + new TextDecoder().decode(output));
    }
    postMessage(results.join(""));
    close();`;
  const url = `data:application/javascript,${encodeURIComponent(source)}`;
  const inWorker = () =>
    new Promise((resolve, reject) => {
      const worker = new Worker(url, { type: "module" });
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = reject;
    });
  const expected = "0w\r\n1w\r\n2w\r\n3w\r\n4w\r\n";
  const [first, second, { output }] = await Promise.all([
    inWorker(),
    inWorker(),
    spawn("echo", { args: ["main"] }).output(),
  ]);
  assert.deepEqual([first, second, text(output)], [
    expected,
    expected,
    "main\r\n",
  ]);
});

const LIFETIMES = {
  "a forgotten pair": "lib.Pty.open(); done()",
  "a pair that was read from": `
    const pty = lib.Pty.open();
    await pty.write("x");
    await pty.readable.getReader().read().then(done);`,
  "a read that was cancelled": `
    const reader = lib.Pty.open().readable.getReader();
    reader.read().then(done);
    setTimeout(() => reader.cancel(), 20);`,
  "a running child": 'lib.spawn("sleep", { args: ["0.2"] }).status.then(done)',
  "a pending read": `
    const pty = lib.Pty.open();
    pty.readable.getReader().read().then(done);
    Deno.unrefTimer(setTimeout(() => pty.write("x"), 200));`,
  "a pending write": `
    const pty = lib.Pty.open({ termios: lib.RAW });
    pty.write(new Uint8Array(1e6)).catch(done);
    Deno.unrefTimer(setTimeout(() => pty.close(), 200));`,
};
for (const [what, source] of Object.entries(LIFETIMES)) {
  test(`Deno lives as long as it should with ${what}`, async () => {
    const { code, stdout } = await piped(DENO, {
      args: script(`const done = () => console.log("done");\n${source}`),
    });
    assert.deepEqual([code, stdout], [0, "done\n"]);
  });
}

test("an endless run of brief children starves no timer", async () => {
  let fired = false;
  setTimeout(() => fired = true, 50);
  for (let i = 0; !fired; i++) {
    assert.ok(i < 5000, "the timer never fired");
    await spawn("true").status;
  }
});

test("a long-running child frees the event loop, even on a frozen clock", async () => {
  const { stdout } = await piped(DENO, {
    args: script(`
      performance.now = () => 1;
      const child = lib.spawn("cat");
      setTimeout(() => child.kill("SIGINT"), 20);
      console.log((await child.status).signal);`),
  });
  assert.equal(stdout, "SIGINT\n");
});
