import assert from "node:assert/strict";
import { AsciicastReader } from "../../../layers/asciicast/mod.ts";
import { drive } from "../../../layers/expect/mod.ts";
import { spawn } from "../../../mod.ts";
import { scratchDirectory, test } from "../../support.ts";
import { driveSh, failure } from "./support.ts";

test("record leaves a whole recording after a failed wait, without the input", async () => {
  using directory = scratchDirectory();
  const path = `${directory.path}/failed.cast`;
  {
    await using sh = driveSh("printf é:; read x; printf done; read x", {
      termios: { ECHO: false },
      record: (await Deno.create(path)).writable,
    });
    await sh.expect("é:");
    sh.child.pty.resize({ columns: 30, rows: 5 });
    await sh.sendLine("hunter2");
    await sh.expect("done");
    await failure(sh.expect("never", { timeout: 1 }));
  }
  const recording = await AsciicastReader.open(
    (await Deno.open(path)).readable,
  );
  assert.deepEqual(recording.header.size, { columns: 80, rows: 24 });
  const events = await Array.fromAsync(recording);
  assert.deepEqual(events.map(({ time: _, ...event }) => event), [
    { type: "output", data: "é:" },
    { type: "resize", size: { columns: 30, rows: 5 } },
    { type: "output", data: "done" },
    { type: "exit", code: 129 },
  ]);
});

test("a recording that fails does not stop the child, and disposal reports it", async () => {
  const record = new WritableStream({ write: () => assert.fail("disk full") });
  const sh = driveSh("echo one; echo two", { record });
  assert.equal((await sh.waitForExit()).output, "one\r\ntwo\r\n");
  await assert.rejects(sh[Symbol.asyncDispose](), /disk full/);
});

test("a stalled recording holds the child back, and loses nothing", async () => {
  const { promise: resumed, resolve: resume } = Promise.withResolvers<void>();
  let [chunks, lines] = [0, 0];
  const record = new WritableStream({
    write: () => resumed.then(() => void lines++),
  });
  {
    await using sh = driveSh("exec yes", { record, onOutput: () => chunks++ });
    await sh.waitFor(() => chunks > 1000);
    await sh.waitForIdle({ quiet: 50 });
    await failure(sh.waitFor(() => chunks > 1100, { timeout: 200 }));
    resume();
  }
  assert.equal(lines, chunks + 2);
});

test("onOutput receives all of the output, and its error rejects a wait", async () => {
  let seen = "";
  await using sh = driveSh(String.raw`printf '\033[1m漢'`, {
    onOutput: (text) => seen += text,
  });
  await sh.waitForExit();
  assert.equal(seen, "\x1b[1m漢");
  await using failing = driveSh("echo x; read x", {
    onOutput: () => assert.fail("mine"),
  });
  await assert.rejects(failing.expect("y"), /mine/);
});

test("drive() refuses a bad record or onOutput before it reads the child", async () => {
  await using child = spawn("true");
  const locked = new WritableStream();
  locked.getWriter();
  for (const record of [locked, "a.cast" as never]) {
    assert.throws(() => drive(child, { record }), /Cannot use record/);
  }
  assert.throws(() => drive(child, { onOutput: 1 as never }), /onOutput/);
  assert.equal(child.readable.locked, false);
});
