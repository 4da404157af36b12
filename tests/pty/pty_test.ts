import assert from "node:assert/strict";
import {
  CBREAK,
  COOKED,
  posix,
  Pty,
  type PtyEvent,
  PtySlave,
  RAW,
  spawn,
} from "../../mod.ts";
import { isOpen, leaksNothing } from "../resources.ts";
import {
  isLinux,
  readAll,
  readUntil,
  scratchDirectory,
  sleep,
  test,
  text,
  until,
} from "../support.ts";

const linuxOnly = { ignore: !isLinux };

test("a pair echoes and edits with no child at all", async () => {
  using pty = Pty.open();
  const slave = pty.openSlave();
  await pty.write("né\x7fo\r");
  assert.equal(await readUntil(slave.readable, "\n"), "no\n");
  assert.equal(await readUntil(pty.readable, "\n"), "né\b \bo\r\n");
  await slave.write("out\n");
  assert.equal(await readUntil(pty.readable, "\n"), "out\r\n");
});

test("Ctrl-D ends a slave's stream, and the next stream continues", async () => {
  using pty = Pty.open();
  const slave = pty.openSlave();
  await pty.write(`${"x".repeat(300)}\r\x04more\r`);
  assert.equal((await readAll(slave.readable)).length, 301);
  assert.equal(await readUntil(slave.readable, "\n"), "more\n");
});

test("a pair runs one child after another, and one at a time", async () => {
  using pty = Pty.open();
  for (const word of ["one", "two"]) {
    await using child = pty.spawn("echo", { args: [word] });
    assert.equal(text((await child.output()).output), `${word}\r\n`);
  }
  const sleeper = pty.spawn("sleep", { args: ["100"] });
  assert.throws(() => pty.spawn("true"), Deno.errors.Busy);
  await sleeper[Symbol.asyncDispose]();
  assert.equal((await sleeper.status).signal, "SIGHUP");
  assert.throws(() => pty.spawn("no-such-program"), { code: "ENOENT" });
  assert.equal((await pty.spawn("true").status).code, 0);
});

test("a pair's readable outlasts its children and its slaves", async () => {
  using pty = Pty.open();
  const read = readUntil(pty.readable, "two");
  await pty.spawn("printf", { args: ["one "] }).status;
  pty.openSlave().close();
  await pty.spawn("printf", { args: ["two"] }).status;
  assert.equal(await read, "one two");
});

test("releaseSlave() lets the last close end the output", async () => {
  using pty = Pty.open();
  const slave = pty.openSlave();
  pty.releaseSlave();
  await slave.write("bye");
  const all = readAll(pty.readable);
  slave.close();
  assert.equal(text(await all), "bye");
});

test("hungUp is true after the slave's last close", async () => {
  using pty = Pty.open();
  assert.equal(pty.hungUp, false);
  pty.releaseSlave();
  assert.equal(pty.hungUp, true);
  const slave = PtySlave.open(pty.name);
  assert.equal(pty.hungUp, false);
  slave.close();
  assert.equal(pty.hungUp, true);
  pty.close();
  assert.throws(() => pty.hungUp, Deno.errors.BadResource);

  await using child = spawn("true");
  await child.output();
  assert.equal(child.pty.hungUp, true);
});

test("a slave that is opened by path sees the hangup", async () => {
  const pty = Pty.open();
  using slave = PtySlave.open(pty.name);
  const all = readAll(slave.readable);
  pty.close();
  assert.equal((await all).length, 0);
  await assert.rejects(slave.write("x"), Deno.errors.BrokenPipe);
});

test("Pty.from() and PtySlave.from() take ownership of the ends of openpty()", () =>
  leaksNothing(async () => {
    const pair = posix.openpty();
    using pty = Pty.from(pair.master);
    using slave = PtySlave.from(pair.slave);
    assert.deepEqual([pty.name, slave.name], [pair.name, pair.name]);
    const line = readUntil(slave.readable, "\n");
    await sleep(0);
    await pty.write("hi\r");
    assert.equal(await line, "hi\n");
  }));

test("PtySlave.open() and Pty.from() refuse other files", () =>
  leaksNothing(() => {
    assert.throws(() => PtySlave.open("/dev/null"), { name: "ErrnoError" });
    const fd = posix.open("/dev/null", posix.O_RDWR);
    assert.throws(() => Pty.from(fd), { name: "ErrnoError" });
    assert.equal(posix.close(fd), 0);
  }));

test("close() ends reads, rejects writes and types nothing", () =>
  leaksNothing(async () => {
    const pty = Pty.open({ termios: RAW });
    const slave = pty.openSlave();
    const read = pty.readable.getReader().read();
    const write = pty.write(new Uint8Array(2 ** 20));
    await sleep(0);
    const { fd } = pty;
    pty.close();
    pty.close();
    assert.ok(!isOpen(fd));
    assert.ok(slave.closed);
    assert.equal((await read).done, true);
    await assert.rejects(write, Deno.errors.BadResource);
  }));

test("close() hangs up, and the child reads no newline or Ctrl-D", async () => {
  using directory = scratchDirectory();
  await using child = spawn("sh", {
    args: ["-c", "trap '' HUP; echo ready; cat >typed"],
    cwd: directory.path,
  });
  await readUntil(child.pty.readable, "ready");
  await child.pty.write("half a line");
  child.pty.close();
  await child.status;
  assert.equal(Deno.readTextFileSync(`${directory.path}/typed`), "");
});

test("a closed pty never touches the next holder of its descriptor", async () => {
  using _keepsTheWaiter = Pty.open();
  const stale = Pty.open();
  const { fd } = stale;
  stale.close();
  using fresh = Pty.open();
  assert.equal(fresh.fd, fd);
  for (
    const call of [
      () => stale.fd,
      () => stale.size,
      () => stale.resize({ columns: 1, rows: 1 }),
      () => stale.termios,
      () => stale.setTermios(RAW),
      () => stale.foregroundGroup,
      () => stale.signalForeground("SIGINT"),
      () => stale.queues,
      () => stale.flush(),
      () => stale.stopOutput(),
      () => stale.onEvent(() => {}),
      () => stale.openSlave(),
      () => stale.spawn("true"),
    ]
  ) assert.throws(call, Deno.errors.BadResource);
  await assert.rejects(stale.write("x\r"), Deno.errors.BadResource);
  assert.equal((await readAll(stale.readable)).length, 0);
  stale.close();
  assert.deepEqual(fresh.size, { columns: 80, rows: 24 });
  assert.deepEqual(fresh.queues, { input: 0, output: 0, unwritten: 0 });
});

test("resize() signals the child, and size is read from the kernel", async () => {
  const script = "trap 'stty size; stty rows 5; exit' WINCH; echo ready; " +
    "while :; do sleep 0.01; done";
  using pty = Pty.open();
  await using child = pty.spawn("sh", { args: ["-c", script] });
  await readUntil(pty.readable, "ready\r\n");
  const size = { columns: 100, rows: 30, pixelWidth: 800, pixelHeight: 600 };
  pty.resize(size);
  assert.deepEqual(pty.size, size);
  assert.match(text((await child.output()).output), /^30 100\r\n/);
  assert.deepEqual(pty.size, { ...size, rows: 5 });
});

test("RAW, CBREAK and COOKED can follow each other", () => {
  using pty = Pty.open();
  const before = pty.termios;
  pty.setTermios(RAW);
  assert.deepEqual([pty.termios.ISIG, pty.termios.OPOST], [false, false]);
  pty.setTermios(CBREAK);
  assert.deepEqual([pty.termios.ISIG, pty.termios.ICANON], [true, false]);
  pty.setTermios(COOKED);
  // macOS starts with the first two the other way, and sets the third by itself.
  const own = { BRKINT: false, ECHOK: true, PENDIN: !isLinux };
  assert.deepEqual(pty.termios, { ...before, ...own });
});

test("setTermios() refuses a flag that the kernel would quietly undo", () => {
  using pty = Pty.open();
  assert.throws(() => pty.setTermios({ PARENB: true }), /^RangeError.*PARENB/);
}, linuxOnly);

test("signalForeground() reaches the job and spares the shell", async () => {
  await using child = spawn("bash", { args: ["--norc", "-i"] });
  const { pty } = child;
  await pty.write("sleep 100\r");
  await until(() => pty.foregroundProcess?.name === "sleep");
  assert.notEqual(pty.foregroundGroup, child.pid);
  assert.deepEqual(pty.processes.map(({ name }) => name).sort(), [
    "bash",
    "sleep",
  ]);
  assert.equal(pty.session, child.pid);
  pty.signalForeground("SIGINT");
  await until(() => pty.foregroundGroup === child.pid);
  await pty.write("echo status=$?\r");
  assert.match(await readUntil(pty.readable, /status=\d+\r/), /status=130\r/);
});

test("with no foreground group there is null, an error, and no signal", () => {
  using pty = Pty.open();
  const { foregroundGroup, foregroundProcess, session } = pty;
  assert.deepEqual([foregroundGroup, foregroundProcess, session], [
    null,
    null,
    null,
  ]);
  assert.throws(() => pty.signalForeground("SIGWINCH"), { code: "ESRCH" });
});

test("foregroundProcess has the name and directory, however odd", async () => {
  using directory = scratchDirectory();
  const name = "a) S 1 (\n\x1b";
  await Deno.symlink("/bin/sh", `${directory.path}/${name}`);
  const args = ["-c", "echo ready; read _"];
  await using child = spawn(`./${name}`, { args, cwd: directory.path });
  await readUntil(child.pty.readable, "ready");
  await until(() => child.pty.foregroundProcess?.state === "sleeping");
  const { argv, ...info } = child.pty.foregroundProcess!;
  assert.deepEqual(argv.slice(1), args);
  assert.deepEqual(info, {
    pid: child.pid,
    parent: Deno.pid,
    group: child.pid,
    name,
    state: "sleeping",
    cwd: directory.path,
  });
}, linuxOnly);

test("foregroundProcess outlives the leader of a pipeline", async () => {
  await using child = spawn("bash", { args: ["--norc", "-i"] });
  await child.pty.write("true | sleep 100\r");
  await until(() => child.pty.foregroundProcess?.name === "sleep");
  const { pid, group } = child.pty.foregroundProcess!;
  assert.notEqual(pid, group);
  child.pty.signalForeground("SIGKILL");
});

test("queues counts each direction, and flush() empties the one named", async () => {
  using pty = Pty.open({ termios: RAW });
  const slave = pty.openSlave();
  await pty.write("abc");
  await slave.write("defgh");
  assert.deepEqual(pty.queues, { input: 3, output: 5, unwritten: 0 });
  pty.flush("input");
  assert.deepEqual(pty.queues, { input: 0, output: 5, unwritten: 0 });
  await pty.write("abc");
  pty.flush("output");
  assert.deepEqual(pty.queues, { input: 3, output: 0, unwritten: 0 });
  const stuck = pty.write(new Uint8Array(2 ** 20));
  pty.flush();
  await assert.rejects(stuck, Deno.errors.Interrupted);
  assert.deepEqual(pty.queues, { input: 0, output: 0, unwritten: 0 });
  assert.throws(() => pty.flush("all" as never), /^TypeError.* queue/);
});

test("startOutput() undoes stopOutput() and Ctrl-S", async () => {
  using pty = Pty.open();
  const slave = pty.openSlave();
  for (const stop of [() => pty.stopOutput(), () => pty.write("\x13")]) {
    await stop();
    assert.equal(pty.queues.output, 0);
    // Linux keeps the writer waiting. macOS queues it, and keeps the reader waiting.
    const write = slave.write("held");
    assert.throws(() => posix.read(pty.fd, new Uint8Array(1)), {
      code: "EAGAIN",
    });
    pty.startOutput();
    await write;
    assert.equal(await readUntil(pty.readable, "held"), "held");
  }
});

test(
  "onEvent() reports flow control and flushes, even if output is not read",
  async () => {
    using pty = Pty.open();
    const events: PtyEvent[] = [];
    using _ = pty.onEvent((event) => events.push(event));
    const steps: [() => unknown, PtyEvent[]][] = [
      [() => pty.write("\x13"), ["outputStopped"]],
      [() => pty.write("\x11"), ["outputStarted"]],
      [() => pty.flush("input"), ["inputFlushed"]],
      [() => pty.flush("output"), ["outputFlushed"]],
      [() => pty.setTermios({ IXON: false }), ["flowControlOff"]],
      [() => pty.setTermios({ IXON: true }), ["flowControlOn"]],
      [() => pty.setTermios({ EXTPROC: true }), ["modesChanged"]],
    ];
    for (const [act, expected] of steps) {
      // Let the loop fall asleep first: some events do not wake a select.
      await sleep(5);
      await act();
      await until(() => events.length > 0);
      assert.deepEqual(events.splice(0), expected);
    }
  },
);

test("turning packet mode on and off neither loses nor adds a byte", async () => {
  await using child = spawn("head", {
    args: ["-c", "300000", "/dev/zero"],
    termios: RAW,
  });
  let total = 0;
  let listening: Disposable | undefined;
  for await (const chunk of child.pty.readable) {
    total += chunk.length;
    if (listening) listening = void listening[Symbol.dispose]();
    else listening = child.pty.onEvent(() => {});
  }
  assert.equal(total, 300000);
});

test("a listener receives no event from before it was added", async () => {
  using pty = Pty.open();
  pty.flush();
  pty.stopOutput();
  pty.startOutput();
  await pty.openSlave().write("kept");
  const events: PtyEvent[] = [];
  using _ = pty.onEvent((event) => events.push(event));
  pty.setTermios({ IXON: false });
  await until(() => events.includes("flowControlOff"));
  assert.deepEqual(events, ["flowControlOff"]);
  assert.equal(await readUntil(pty.readable, "kept"), "kept");
});

test("an event takes nothing from output that is waiting", async () => {
  using pty = Pty.open();
  await pty.openSlave().write("kept");
  const event = new Promise((resolve) => pty.onEvent(resolve));
  pty.stopOutput();
  assert.equal(await event, "outputStopped");
  // On macOS even output from before the stop is held back.
  pty.startOutput();
  assert.equal(await readUntil(pty.readable, "kept"), "kept");
});

test("a pair can be examined when its slave may no longer be opened", async () => {
  using pty = Pty.open();
  await pty.write("abc\r");
  await Deno.chmod(pty.name, 0);
  assert.equal(pty.queues.input, 4);
});
