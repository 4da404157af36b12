import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { Pty, RAW, spawn } from "../../../mod.ts";
import { leaksNothing } from "../../resources.ts";
import {
  isLinux,
  readAll,
  readUntil,
  sleep,
  test,
  text,
  until,
} from "../../support.ts";

const MIB = 2 ** 20;
const raw = (script: string) =>
  spawn("sh", { args: ["-c", script], termios: RAW });
const pattern = (length: number) =>
  Uint8Array.from({ length }, (_, i) => (i * 7 + (i >> 8)) & 0xff);

test("one write larger than both queues does not deadlock", async () => {
  await using child = raw("head -c 131072");
  const data = pattern(131072);
  const [{ output }] = await Promise.all([
    child.output(),
    child.pty.write(data),
  ]);
  assert.deepEqual(output, data);
});

test("a paste of unawaited writes from one reused buffer arrives whole", async () => {
  const sum = isLinux ? "sha256sum" : "shasum -a 256";
  await using child = raw(`sleep 0.3; head -c 65536 | ${sum}`);
  const data = pattern(65536);
  const buffer = Buffer.alloc(64);
  for (let i = 0; i < data.length; i += 64) {
    buffer.set(data.subarray(i, i + 64));
    child.pty.write(buffer);
  }
  const digest = createHash("sha256").update(data).digest("hex");
  assert.equal(text((await child.output()).output).slice(0, 64), digest);
});

test("write() and writable share one order", async () => {
  await using child = raw("head -c 200003");
  const writer = child.pty.writable.getWriter();
  await writer.write("a");
  child.pty.write("b".repeat(200000));
  child.pty.write("");
  const [{ output }] = await Promise.all([child.output(), writer.write("é")]);
  assert.equal(text(output), `a${"b".repeat(200000)}é`);
});

test("a write to a full queue waits, and makes no calls meanwhile", async () => {
  await using child = raw("exec sleep 100");
  let settled = false;
  const write = child.pty.write(new Uint8Array(MIB));
  write.catch(() => {}).finally(() => settled = true);
  await until(() => child.pty.queues.input > 0);
  await sleep(50);
  const writes = () =>
    isLinux
      ? Number(/syscw: (\d+)/.exec(Deno.readTextFileSync("/proc/self/io"))![1])
      : 0;
  const before = writes();
  // Only time can show that nothing spins.
  await sleep(300);
  assert.ok(
    writes() - before < 30,
    `${writes() - before} writes while waiting`,
  );
  assert.equal(settled, false);
  assert.ok(child.pty.queues.unwritten > MIB / 2);
  child.pty.close();
  await assert.rejects(write, Deno.errors.BadResource);
});

test("a waiting write rejects when the child exits, and nothing leaks", () =>
  leaksNothing(async () => {
    const child = raw("sleep 0.2");
    const write = child.pty.write(new Uint8Array(MIB));
    await assert.rejects(write, Deno.errors.BrokenPipe);
    assert.equal((await child.status).code, 0);
    await assert.rejects(child.pty.write("x"), Deno.errors.BrokenPipe);
  }));

test("writes that are not awaited never become unhandled rejections", async () => {
  const child = raw("exec sleep 100");
  for (let i = 0; i < 50; i++) child.pty.write(new Uint8Array(10000));
  await child[Symbol.asyncDispose]();
  child.pty.write("late");
  await sleep(0);
  assert.equal((await child.status).signal, "SIGHUP");
});

test("aborting writable frees a write that is stuck", async () => {
  await using child = raw("exec sleep 100");
  const writer = child.pty.writable.getWriter();
  const write = writer.write(new Uint8Array(MIB));
  await until(() => child.pty.queues.unwritten > 0);
  await Promise.all([writer.abort("enough"), assert.rejects(write, /enough/)]);
  assert.equal(child.pty.queues.unwritten, 0);
});

test("writable is replaced after a write fails", async () => {
  using pty = Pty.open({ termios: RAW });
  const slave = pty.openSlave();
  const stuck = pty.writable.getWriter().write(new Uint8Array(MIB));
  await until(() => pty.queues.unwritten > 0);
  pty.flush("input");
  const second = pty.writable.getWriter();
  await assert.rejects(stuck, Deno.errors.Interrupted);
  await second.write("a");
  await assert.rejects(second.write(3 as never), TypeError);
  await pty.writable.getWriter().write("b");
  assert.equal(await readUntil(slave.readable, "b"), "ab");
});

test("closing writable types nothing, and the pty can be written again", async () => {
  using pty = Pty.open();
  const slave = pty.openSlave();
  await new Response("one ").body!.pipeTo(pty.writable);
  await new Response("two\r").body!.pipeTo(pty.writable);
  assert.equal(await readUntil(slave.readable, "\n"), "one two\n");
});

test("an endless loop of awaited writes starves no timer", async () => {
  await using child = raw("exec cat >/dev/null");
  let fired = false;
  setTimeout(() => fired = true, 20);
  for (let i = 0; !fired; i++) {
    assert.ok(i < 1e6, "the timer never fired");
    await child.pty.write("x");
  }
});

test("a canonical line is cut at the kernel's limit", async () => {
  await using child = spawn("wc", { args: ["-c"], termios: { ECHO: false } });
  await child.pty.write(`${"x".repeat(5000)}\n\x04`);
  assert.equal(text(await readAll(child.pty.readable)), "4096\r\n");
}, { ignore: !isLinux });

test("write() refuses what is neither text nor bytes", () => {
  using pty = Pty.open();
  assert.throws(() => pty.write(3 as never), /^TypeError.* data/);
});

test("write() takes a view of any kind of buffer", async () => {
  using pty = Pty.open({ termios: RAW });
  const slave = pty.openSlave();
  const resizable = new ArrayBuffer(4, { maxByteLength: 8 });
  for (const buffer of [new SharedArrayBuffer(4), resizable]) {
    const bytes = new Uint8Array(buffer);
    bytes.set([0x61, 0x62, 0x63, 0x64]);
    await pty.write(bytes.subarray(1, 3));
    assert.equal(await readUntil(slave.readable, "c"), "bc");
  }
});
