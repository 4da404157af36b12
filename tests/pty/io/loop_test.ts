import assert from "node:assert/strict";
import { posix, Pty, type PtyEvent, RAW, spawn } from "../../../mod.ts";
import { accessError } from "../../../ffi/calls/files.ts";
import { background, libc } from "../../../ffi/libc/load.ts";
import { platform } from "../../../ffi/platform/current.ts";
import { tryRead, WOULD_BLOCK } from "../../../ffi/poll/poll.ts";
import { Channel } from "../../../pty/io/channel.ts";
import {
  DENO,
  forces,
  isLinux,
  MOD,
  onModel,
  piped,
  readUntil,
  scratchDirectory,
  script,
  sleep,
  test,
  until,
} from "../../support.ts";

/** Calls `after` straight after each call of a function of libc, if there is one. */
function follow(name: keyof typeof INVALID, after: () => void) {
  if (!libc()[name]) return null;
  // A function is replaced once, when it has become hot, so get past that.
  for (let i = 0; i < 20; i++) {
    Reflect.apply(libc()[name]!, null, INVALID[name]);
  }
  const call = libc()[name]!;
  const define = (value: unknown) =>
    Object.defineProperty(libc(), name, { value });
  define((...args: unknown[]) => {
    const result = Reflect.apply(call, null, args);
    after();
    return result;
  });
  return { [Symbol.dispose]: () => void define(call) };
}

/** Counts the reads and polls that the library makes while `work` runs. */
async function countCalls(work: () => Promise<unknown>) {
  let calls = 0;
  using _read = follow("read", () => calls++);
  using _select = follow("select", () => calls++);
  using _epoll = follow("epoll_wait", () => calls++);
  await work();
  return calls;
}

const INVALID = {
  read: [-1, null, 0n],
  select: [0, null, null, null, new Uint8Array(16)],
  epoll_wait: [-1, null, 0, 0],
};

test("each ready pty gets one read before any gets a second", async () => {
  const ptys = Array.from({ length: 8 }, () => Pty.open({ termios: RAW }));
  try {
    for (const pty of ptys) pty.openSlave().write(new Uint8Array(0x20000));
    await until(() => ptys.every((pty) => pty.queues.output > 0));
    const order: number[] = [];
    await Promise.all(ptys.map(async (pty, i) => {
      const reader = pty.readable.getReader();
      for (let reads = 0; reads < 3; reads++) {
        await reader.read();
        order.push(i);
      }
    }));
    assert.equal(new Set(order.slice(0, 8)).size, 8, `served as ${order}`);
  } finally {
    for (const pty of ptys) pty.close();
  }
});

test("a flood that is alone comes in chunks longer than one read", async () => {
  await using flood = spawn("cat", { args: ["/dev/zero"], termios: RAW });
  let bytes = 0;
  for await (const chunk of flood.readable) {
    if (chunk.length > 2 * platform.inputCapacity) break;
    assert.ok((bytes += chunk.length) < 50e6, "no reads were joined");
  }
});

test("an errno that the runtime changes is not taken for an error", () => {
  using pty = Pty.open();
  let calls = 0;
  using _ = follow("read", () => calls++ || accessError("/no/such/file", 0));
  assert.equal(tryRead(pty.fd, new Uint8Array(1)), WOULD_BLOCK);
  assert.equal(tryRead(-1, new Uint8Array(1)), -platform.errno.EBADF!);
});

type Flood = ReadableStream<Uint8Array>;

async function forEachChunk(stream: Flood, work: () => void) {
  for await (const _ of stream) work();
}

const READERS: Record<string, (stream: Flood, work: () => void) => unknown> = {
  "for await": forEachChunk,
  "tee()": (stream, work) => {
    const [main, log] = stream.tee();
    return Promise.all([
      forEachChunk(main, work),
      log.pipeTo(new WritableStream()),
    ]);
  },
  "pipeTo": (stream, write) => stream.pipeTo(new WritableStream({ write })),
};

/**
 * Makes each wait on the pool return in the next task, as it can under a flood. Deno
 * is then idle only in the loop's pauses. `onSleep` is called for each of their sleeps.
 */
function skipWaits(onSleep: () => void) {
  const { poll, select, usleep } = background();
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const nextTask = () => {
    const { value } = Atomics.waitAsync(cell, 0, 0);
    Atomics.notify(cell, 0);
    return value;
  };
  const define = (calls: object) => {
    for (const [name, value] of Object.entries(calls)) {
      Object.defineProperty(background(), name, { value });
    }
  };
  define({
    poll: nextTask,
    select: nextTask,
    usleep: (microseconds: number) => (onSleep(), usleep(microseconds)),
  });
  return () => define({ poll, select, usleep });
}

const median = (list: number[]) =>
  list.toSorted((a, b) => a - b)[list.length >> 1]!;

// Each chunk takes 1 ms. Without the pause Deno would poll its sockets once in
// 61 turns, and without the limit on a pass a turn would have a chunk from each flood.
for (const [name, read] of Object.entries(READERS)) {
  for (const count of [1, 4, 32]) {
    test(`a socket waits for few chunks beside ${count} flood(s), read with ${name}`, async () => {
      using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
      using client = await Deno.connect({ port: listener.addr.port });
      using server = await listener.accept();
      const floods = Array.from({ length: count }, () => spawn("yes"));
      const limit = 6 * count + 50;
      let [chunks, sinceSleep, starved] = [0, 0, false];
      const restore = skipWaits(() => sinceSleep = 0);
      const readers = floods.map(({ readable }) =>
        read(readable, () => {
          chunks++;
          if ((starved ||= ++sinceSleep > limit)) return restore();
          for (const end = performance.now() + 1; performance.now() < end;);
        })
      );
      const waits: number[] = [];
      try {
        await until(() => chunks > limit + 10);
        while (waits.length < 15) {
          const arrived = server.read(new Uint8Array(1));
          const before = chunks;
          await client.write(Uint8Array.of(0));
          await arrived;
          waits.push(chunks - before);
          await until(() => chunks > before);
        }
      } finally {
        restore();
        await Promise.all(floods.map((flood) => flood[Symbol.asyncDispose]()));
        await Promise.all(readers);
      }
      assert.ok(!starved, `${limit} chunks were read without a pause`);
      // On a crowded machine, Deno is not idle in every pause.
      assert.ok(median(waits) <= 12, `waited for ${waits} chunks`);
    });
  }
}

test("the echo of a key is read ahead of floods, which still advance", async () => {
  const ptys = Array.from({ length: 16 }, () => Pty.open({ termios: RAW }));
  using typed = Pty.open({ termios: RAW });
  const program = typed.openSlave();
  try {
    for (const pty of ptys) pty.openSlave().write(new Uint8Array(0x20000));
    await until(() => ptys.every((pty) => pty.queues.output > 0));
    const order: string[] = [];
    const floods = ptys.map(async (pty) => {
      await pty.readable.getReader().read();
      order.push("flood");
    });
    const reader = typed.readable.getReader();
    const echoes = (async () => {
      for (let keys = 0; keys < 200; keys++) {
        // The echo is written first, so that it is certain to be ready.
        program.write("x");
        typed.write("x");
        await reader.read();
        order.push("echo");
      }
    })();
    await Promise.all([echoes, ...floods]);
    assert.equal(order[0], "echo");
    assert.ok(order.lastIndexOf("flood") < 100, `served as ${order}`);
  } finally {
    for (const pty of ptys) pty.close();
  }
});

test("two ptys that answer each other do not starve a third", async () => {
  const ptys = Array.from({ length: 3 }, () => Pty.open({ termios: RAW }));
  const order: number[] = [];
  try {
    await Promise.all(ptys.map(async (pty, i) => {
      const program = pty.openSlave();
      const reader = pty.readable.getReader();
      while (order.length < 300) {
        posix.write(program.fd, Uint8Array.of(0));
        if (i < 2) ptys[1 - i]!.write("x");
        await reader.read();
        order.push(i);
      }
    }));
    const third = order.filter((i) => i === 2).length;
    assert.ok(third >= 50, `served as ${order}`);
  } finally {
    for (const pty of ptys) pty.close();
  }
});

test("an event listener costs nothing while output is unread", async () => {
  using pty = Pty.open();
  using _ = pty.onEvent(() => {});
  await pty.openSlave().write("unread");
  const calls = await countCalls(() => sleep(100));
  assert.ok(calls < 20, `${calls} calls`);
  await readUntil(pty.readable, "unread");
});

test("an event listener costs nothing once the slave is closed", async () => {
  using pty = Pty.open();
  using _ = pty.onEvent(() => {});
  pty.releaseSlave();
  const calls = await countCalls(() => sleep(100));
  assert.ok(calls < 20, `${calls} calls`);
});

test("countCalls() sees the calls of a read", async () => {
  using pty = Pty.open();
  await pty.openSlave().write("x");
  assert.ok(await countCalls(() => readUntil(pty.readable, "x")) >= 2);
});

test("a write that is stuck rejects once the slave is closed", async () => {
  using pty = Pty.open({ termios: RAW });
  const stuck = pty.write(new Uint8Array(0x100000));
  pty.releaseSlave();
  await assert.rejects(stuck, Deno.errors.BrokenPipe);
  // Linux's select, unlike the BSDs', does not tell a writer of a hang-up.
}, { ignore: isLinux && forces("poll") });

test("a change of modes under EXTPROC adds nothing to the output", async () => {
  using pty = Pty.open({ termios: { EXTPROC: true } });
  const events: PtyEvent[] = [];
  using _ = pty.onEvent((event) => events.push(event));
  const child = pty.spawn("true");
  await child.status;
  pty.setTermios({ ECHO: false });
  assert.equal((await child.output()).output.length, 0);
  await until(() => events.includes("modesChanged"));
});

test("a device that cannot be polled is written, and is not hung up", async () => {
  const channel = new Channel(posix.open("/dev/null", posix.O_RDWR), {
    label: "/dev/null",
    blocking: true,
  });
  try {
    let hungUp = false;
    channel.onHangUp(() => hungUp = true);
    await channel.sink.write(new Uint8Array(100_000));
    assert.equal((await channel.reader.collect()).length, 0);
    assert.deepEqual([hungUp, channel.hungUp], [false, false]);
  } finally {
    channel.close();
  }
});

test("descriptors past 1024 are served", async () => {
  const source = `
    const { posix, Pty } = lib;
    let fd = 0;
    while (fd < 1100) fd = posix.open("/dev/null", posix.O_RDWR);
    using pty = Pty.open();
    const read = pty.readable.getReader().read();
    setTimeout(() => pty.write("x"), 5);
    console.log(pty.fd > 1100, (await read).value[0]);`;
  const { stdout, stderr } = await piped(DENO, { args: script(source) });
  assert.equal(stdout, "true 120\n", stderr);
});

test("fake timers and a frozen clock stop nothing, and starve nothing", async () => {
  const source = `
    const realTimeout = setTimeout;
    const never = () => 0;
    Object.assign(globalThis, { setTimeout: never, setInterval: never });
    Object.defineProperty(globalThis, "setImmediate", { value: never });
    performance.now = Date.now = never;
    await using flood = lib.spawn("yes");
    let fired = false;
    realTimeout(() => fired = true, 20);
    for await (const _ of flood.readable) if (fired) break;
    await using cat = lib.spawn("cat", { termios: lib.RAW });
    const reader = cat.readable.getReader();
    for (let i = 0; i < 500; i++) await cat.pty.write("x"), await reader.read();
    console.log((await lib.spawn("true").output()).code);`;
  const { stdout, stderr } = await piped(DENO, { args: script(source) });
  assert.equal(stdout, "0\n", stderr);
});

test("fake timers stop neither an unreferenced child, a timeout nor disposal", async () => {
  const source = `
    setTimeout(() => Deno.exit(1), 10_000);
    Object.assign(globalThis, { setTimeout: () => 0, clearTimeout() {} });
    AbortSignal.timeout = () => new AbortController().signal;
    const polled = lib.spawn("sleep", { args: ["0.05"] });
    polled.unref();
    console.log((await polled.output()).code);
    const late = lib.spawn("sleep", { args: ["100"], timeout: 1 });
    console.log((await late.status).signal);
    const job = "(trap '' HUP; echo ready; sleep 0.2) & wait";
    for (const source of [job, "trap '' HUP; echo ready; exec sleep 100"]) {
      await using child = lib.spawn("sh", { args: ["-c", source] });
      await child.readable.getReader().read();
    }
    console.log("disposed");
    Deno.exit();`;
  const { stdout, stderr } = await piped(DENO, { args: script(source) });
  assert.equal(stdout, "0\nSIGHUP\ndisposed\n", stderr);
});

test("each Worker has a loop of its own", async () => {
  const source = `import { spawn } from ${JSON.stringify(MOD)};
    const { output } = await spawn("echo", { args: [self.name] }).output();
    self.postMessage(new TextDecoder().decode(output));`;
  const url = `data:application/javascript,${encodeURIComponent(source)}`;
  const ask = (name: string) =>
    new Promise((resolve) => {
      const worker = new Worker(url, { type: "module", name });
      worker.onmessage = ({ data }) => resolve(data) ?? worker.terminate();
    });
  await using _ = spawn("cat");
  assert.deepEqual(await Promise.all(["a", "b"].map(ask)), ["a\r\n", "b\r\n"]);
}, { ignore: onModel });

test("a user's test may end at any point of a conversation", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/user_test.ts`;
  await Deno.writeTextFile(
    file,
    `import { Pty, RAW } from ${JSON.stringify(MOD)};
    for (let i = 0; i < 100; i++) {
      Deno.test({ name: String(i), sanitizeOps: true, sanitizeResources: true, async fn() {
        using pty = Pty.open({ termios: RAW });
        const slave = pty.openSlave();
        const reader = slave.readable.getReader();
        for (let n = 0; n < i % 5; n++) await pty.write("x"), await reader.read();
        if (i & 1) reader.read();
        if (i & 2) pty.write("a"), pty.write("b");
      }});
    }`,
  );
  const { stdout } = await piped(DENO, {
    args: ["test", "--no-config", "--no-check", "--allow-ffi", file],
  });
  assert.match(stdout, /100 passed \| 0 failed/);
});
