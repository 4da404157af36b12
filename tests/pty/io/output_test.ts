import assert from "node:assert/strict";
import { posix, Pty, RAW, spawn } from "../../../mod.ts";
import { leaksNothing } from "../../resources.ts";
import {
  capture,
  forces,
  isLinux,
  readAll,
  readUntil,
  scratchDirectory,
  sh,
  sleep,
  test,
  text,
  until,
} from "../../support.ts";

const shell = (script: string, options = {}) =>
  spawn("sh", { ...options, args: ["-c", script] });

test("no tail is lost, with several children at once", async () => {
  await Promise.all(Array.from({ length: 8 }, async (_, lane) => {
    for (let i = 0; i < 8; i++) {
      await using child = spawn("head", { args: ["-c", "30000", "/dev/zero"] });
      const output = lane % 2
        ? await readAll(child.pty.readable)
        : (await child.output()).output;
      assert.equal(output.length, 30000);
    }
  }));
});

test("no head is lost when the first read comes after the exit", async () => {
  await using child = spawn("printf", { args: ["early"] });
  await child.status;
  assert.equal(text(await readAll(child.pty.readable)), "early");
});

test("an exit does not cut the output short", async () => {
  const { output, code } = await sh("seq 1 2000; exit 3");
  assert.deepEqual([output.length, code], [10893, 3]);
});

test("readable ends cleanly rather than with EIO", async () => {
  await using child = spawn("echo", { args: ["ok"] });
  const reader = child.pty.readable.getReader();
  let seen = "";
  for (let next; !(next = await reader.read()).done;) seen += text(next.value);
  assert.equal(seen, "ok\r\n");
  await reader.closed;
});

test("a lingering grandchild holds up neither status nor output()", () =>
  leaksNothing(async () => {
    const child = shell("trap '' HUP; sleep 100 & echo done");
    try {
      const { output, code } = await child.output();
      assert.deepEqual([text(output), code], ["done\r\n", 0]);
    } finally {
      posix.killpg(child.pid, "SIGKILL");
    }
  }));

test("a grandchild that never stops writing does not hold up output()", async () => {
  const { output } = await sh("trap '' HUP; echo first; yes & sleep 0.05");
  assert.ok(output.startsWith("first\r\n"));
});

test(
  "readable goes on for as long as a grandchild holds the slave",
  async () => {
    await using child = shell(
      "trap '' HUP; exec 3<&0; (read line <&3; echo late $line) &",
      { termios: { ECHO: false } },
    );
    await child.status;
    await child.pty.write("news\r");
    assert.equal(text(await readAll(child.pty.readable)), "late news\r\n");
  },
  { ignore: !isLinux },
);

test("a child that closes its terminal receives no SIGHUP, and can reopen it", async () => {
  const { output, code } = await sh(
    "exec </dev/null >/dev/null 2>&1; sleep 0.1; echo hi >/dev/tty; exit 4",
  );
  assert.deepEqual([output, code], ["hi\r\n", 4]);
});

test(
  "the end of output comes before the exit without changing it",
  async () => {
    using directory = scratchDirectory();
    await using child = shell(
      "exec <&- >&- 2>&-; until [ -e go ]; do sleep 0.01; done; exit 4",
      { cwd: directory.path },
    );
    assert.equal((await readAll(child.pty.readable)).length, 0);
    await Deno.writeTextFile(`${directory.path}/go`, "");
    assert.equal((await child.status).code, 4);
  },
  { ignore: !isLinux || forces("revoke") },
);

test("a character that is split between reads decodes as one", async () => {
  await using child = shell("printf '\\342\\202'; sleep 0.2; printf '\\254'");
  const decoded = child.pty.readable.pipeThrough(new TextDecoderStream());
  assert.deepEqual(await Array.fromAsync(decoded), ["€"]);
});

test("a child whose output is not read blocks, and nothing is buffered for it", async () => {
  await using child = spawn("yes");
  const { pty } = child;
  const reader = pty.readable.getReader();
  await reader.read();
  if (isLinux) await until(() => pty.foregroundProcess?.state === "sleeping");
  // Only time can show that nothing goes on reading.
  await sleep(500);
  assert.ok(pty.queues.output < 200_000, `${pty.queues.output} bytes are held`);
  if (isLinux) assert.equal(pty.foregroundProcess?.state, "sleeping");
});

for (const [reader, workMs] of [["fast", 0], ["slow", 5]] as const) {
  test(`a flood with a ${reader} reader starves no timer and no other pty`, async () => {
    await using flood = spawn("yes");
    await using quiet = spawn("cat", { termios: RAW });
    const reading = (async () => {
      for await (const _ of flood.pty.readable) {
        for (const end = performance.now() + workMs; performance.now() < end;);
      }
    })();
    for (let i = 0; i < 20; i++) {
      await sleep(1);
      await quiet.pty.write("x");
      assert.equal(await readUntil(quiet.pty.readable, "x"), "x");
    }
    flood.pty.close();
    await reading;
  });
}

test("an endless exchange of single bytes starves no timer", async () => {
  using pty = Pty.open({ termios: RAW });
  const slave = pty.openSlave();
  const reader = slave.readable.getReader();
  let fired = false;
  setTimeout(() => fired = true, 20);
  // A deadline could not fire either, so the loop has a bound of its own.
  for (let i = 0; !fired; i++) {
    assert.ok(i < 1e6, "the timer never fired");
    await pty.write("x");
    await reader.read();
  }
});

test("100 pending reads leave Deno's file I/O free", async () => {
  const ptys = Array.from({ length: 100 }, () => Pty.open());
  const reads = ptys.map((pty) => pty.readable.getReader().read());
  await sleep(0);
  assert.ok((await Deno.readFile(new URL(import.meta.url))).length > 0);
  for (const pty of ptys) pty.close();
  assert.ok((await Promise.all(reads)).every(({ done }) => done));
});

test("cancelling settles a pending read, and loses nothing", async () => {
  await using child = spawn("cat", { termios: RAW });
  const reader = child.pty.readable.getReader();
  const read = reader.read();
  await sleep(0);
  await reader.cancel();
  assert.deepEqual(await read, { done: true, value: undefined });
  await child.pty.write("after");
  assert.equal(await readUntil(child.pty.readable, "after"), "after");
});

test("releasing a reader during a read loses nothing", async () => {
  await using child = shell("read _; echo kept", { termios: { ECHO: false } });
  const reader = child.pty.readable.getReader();
  const read = reader.read();
  await sleep(0);
  reader.releaseLock();
  await assert.rejects(read, TypeError);
  await child.pty.write("\r");
  await child.status;
  assert.equal(text((await child.output()).output), "kept\r\n");
});

test("several reads at once are served in order", async () => {
  using pty = Pty.open();
  const reader = pty.openSlave().readable.getReader();
  const reads = [reader.read(), reader.read(), reader.read()];
  await pty.write("a\rb\rc\r");
  const lines = (await Promise.all(reads)).map(({ value }) => text(value!));
  assert.deepEqual(lines, ["a\n", "b\n", "c\n"]);
});

test("output() refuses to compete with a reader, and can be called again", async () => {
  await using child = spawn("echo", { args: ["once"] });
  const reader = child.pty.readable.getReader();
  await assert.rejects(child.output(), /^TypeError.*being read already/);
  reader.releaseLock();
  assert.equal(text((await child.output()).output), "once\r\n");
  assert.equal(text((await child.output()).output), "once\r\n");
});

test('stderr: "piped" keeps error output apart', () =>
  leaksNothing(async () => {
    const child = shell("echo out; echo err >&2; [ -t 2 ] || exit 9", {
      stderr: "piped",
    });
    const [out, err] = await Promise.all(
      [child.pty.readable, child.stderr].map(readAll),
    );
    assert.deepEqual([text(out!), text(err!)], ["out\r\n", "err\n"]);
    assert.equal((await child.status).code, 9);
  }));

test("output() drains a piped stderr that would otherwise block the child", () =>
  leaksNothing(async () => {
    const script = "head -c 300000 /dev/zero >&2; echo out";
    const { output, stderr } = await shell(script, { stderr: "piped" })
      .output();
    assert.deepEqual([text(output), stderr?.length], ["out\r\n", 300000]);
  }));

test("stderr is the pty unless it is piped", async () => {
  await using child = spawn("true");
  assert.throws(() => child.stderr, /^TypeError.*"piped"/);
  const { output } = await capture("sh", { args: ["-c", "echo err >&2"] });
  assert.equal(output, "err\r\n");
});
