import assert from "node:assert/strict";
import { Readable, Writable } from "node:stream";
import whole, * as pty from "../../../layers/node_pty/mod.ts";
import { posix } from "../../../mod.ts";
import { leaksNothing } from "../../resources.ts";
import {
  capture,
  DENO,
  has,
  isLinux,
  piped,
  scratchDirectory,
  script,
  test,
  until,
} from "../../support.ts";
import { next, scenarios, sh, watch } from "./scenarios.mjs";

for (const [name, scenario] of Object.entries(scenarios)) {
  test(`spawn() ${name}`, async () => {
    assert.deepEqual(await scenario.run(pty), scenario.expected);
  }, { ignore: "linuxOnly" in scenario && !isLinux });
}

/** Deno's arguments for running `source` with this entry point as `pty`. */
function program(source: string) {
  const url = new URL("../../../layers/node_pty/mod.ts", import.meta.url);
  return { args: script(`import * as pty from "${url}";\n${source}`) };
}

test("the default export has every function", () => {
  const { default: _, ...named } = pty;
  assert.deepEqual(whole, named);
});

test("spawn() runs with --allow-ffi alone, and lets Deno exit", async () => {
  const { code, output } = await capture(DENO, {
    ...program(`pty.spawn("printenv", ["WORD"], { env: process.env })
      .onData((data) => console.log(data.trim()));`),
    env: { WORD: "inherited" },
  });
  assert.deepEqual([code, output], [0, "inherited\r\n"]);
});

const isRoot = Deno.uid() === 0;
const OTHER = 12345;

test("spawn() treats our own ids, null and -1 as no change", async () => {
  const [uid, gid] = [Deno.uid()!, Deno.gid()!];
  for (const ids of [{ uid, gid }, { uid: -1, gid: -1 }, { uid: null }]) {
    const { output } = await sh(pty, "echo $(id -u) $(id -g)", ids).done;
    assert.equal(output, `${uid} ${gid}\r\n`);
  }
});

test("spawn() applies a uid or a gid, even alone or inherited", async () => {
  const run = async (ids: object) => {
    const options = Object.assign(Object.create(ids), { cwd: "/" });
    return (await sh(pty, "echo $(id -u) $(id -G)", options).done).output;
  };
  assert.equal(await run({ uid: OTHER, gid: OTHER }), `${OTHER} ${OTHER}\r\n`);
  assert.equal(
    await run({ uid: OTHER, gid: -1 }),
    `${OTHER} ${Deno.gid()}\r\n`,
  );
  assert.equal(await run({ gid: OTHER }), `0 ${OTHER}\r\n`);
}, { ignore: !isRoot });

test(
  "spawn() reports through the child what that user may not do",
  async () => {
    using secret = scratchDirectory();
    assert.deepEqual(
      await sh(pty, "echo ran", { uid: OTHER, gid: OTHER, cwd: secret.path })
        .done,
      {
        exitCode: 1,
        signal: 0,
        output: "chdir(2) failed.: Permission denied\r\n",
      },
    );
  },
  { ignore: !isRoot },
);

test("spawn() throws for ids that it may not switch to", () => {
  for (const ids of [{ uid: OTHER }, { gid: OTHER }]) {
    assert.throws(() => pty.spawn("true", [], ids), { code: "EPERM" });
  }
}, { ignore: isRoot });

test("spawn() names the option that C would misread", () => {
  assert.throws(
    () => pty.spawn("true", [], { cols: 70000 }),
    /Cannot use cols/,
  );
  assert.throws(
    () => pty.spawn("true", [], { encoding: "utf9" }),
    /Cannot use encoding/,
  );
  assert.throws(() => pty.spawn("echo", ["a\0b"], {}), /Cannot use args\[0\]/);
  for (const uid of [NaN, -2, 2 ** 32, "1", ""] as number[]) {
    assert.throws(() => pty.spawn("true", [], { uid }), /Cannot use uid/);
  }
});

test("onData() gets the first output, if it is added before the event loop turns", async () => {
  const term = pty.spawn("echo", ["early"], {});
  new Deno.Command("sleep", { args: ["0.1"] }).outputSync();
  for (let n = 0; n < 100; n++) await Promise.resolve();
  assert.equal((await watch(term).done).output, "early\r\n");
});

test("onData() gets the whole tail of many children at once", async () => {
  const runs = Array.from(
    { length: 20 },
    () => sh(pty, "head -c 30000 /dev/zero").done,
  );
  for (const { output } of await Promise.all(runs)) {
    assert.equal(output.length, 30000);
  }
});

test("onExit() fires while paused, and no output is lost", async () => {
  const { term, done } = sh(pty, "echo last");
  term.pause();
  assert.deepEqual(await done, { exitCode: 0, signal: 0, output: "last\r\n" });
});

test("onExit() still fires after a listener has thrown", async () => {
  const { stdout } = await piped(
    DENO,
    program(`
    addEventListener("error", (event) => {
      event.preventDefault();
      console.log(event.error.message);
    });
    const term = pty.spawn("printf", ["x"], {});
    term.onData(() => { throw new Error("thrown"); });
    term.on("data", () => { throw new Error("thrown too"); });
    term.onExit(() => console.log("exit"));`),
  );
  assert.equal(stdout, "thrown\nthrown too\nexit\n");
});

test("a terminal's methods do nothing once the child has ended", async () => {
  const { term, done } = sh(pty, "true");
  await done;
  term.resize(10, 5);
  term.kill();
  term.end("late");
  term.destroy();
  assert.deepEqual([term.cols, term.rows, term.fd], [10, 5, -1]);
});

test("resize() sets the size in pixels", async () => {
  const source = "import fcntl,struct,termios; input(); " +
    "print(*struct.unpack('4H', fcntl.ioctl(0, termios.TIOCGWINSZ, bytes(8))))";
  const { term, done } = watch(pty.spawn("python3", ["-c", source], {}));
  term.resize(10, 5, { width: 90, height: 85 });
  term.write("\r");
  assert.equal((await done).output, "\r\n5 10 90 85\r\n");
}, { ignore: !has("python3") });

test("spawn() closes every descriptor before onExit() fires", () =>
  leaksNothing(async () => {
    for (const file of ["true", "no-such-program"]) {
      for (let n = 0; n < 20; n++) await watch(pty.spawn(file, [], {})).done;
    }
  }));

test("onExit() fires though every chunk pauses", async () => {
  const { term, done } = sh(pty, "printf one; sleep 0.05; printf two");
  term.onData(() => term.pause());
  assert.equal((await done).output, "onetwo");
});

test("fd is the master's descriptor", async () => {
  const { term, done } = sh(pty, "read x");
  assert.equal(posix.ptsname(term.fd), term.ptsName);
  term.write("\r");
  await done;
});

test("pipe() carries a stream through a child, and ends the destination", async () => {
  const { term, sees } = sh(pty, "stty raw -echo; printf go; head -c 100000");
  await sees("go");
  let length = 0;
  const counter = new Writable({
    write(chunk, _encoding, done) {
      length += chunk.length;
      done();
    },
  });
  term.pipe(counter);
  Readable.from(Array(100).fill("x".repeat(1000))).pipe(term as never);
  await Promise.all([next(counter, "finish"), next(term, "exit")]);
  assert.equal(length, 100000);
});

test("destroy() ends a paused flood, or a child that has just started", () =>
  leaksNothing(async () => {
    const flood = sh(pty, "exec yes");
    await flood.sees("y");
    flood.term.pause();
    const fresh = sh(pty, "exec sleep 30");
    for (const { term } of [fresh, flood]) term.destroy();
    assert.deepEqual(await fresh.done, { exitCode: 0, signal: 1, output: "" });
    await flood.done;
  }));

test("open() returns a terminal whose own members work", async () => {
  const term = pty.open({ cols: 100, rows: 30 });
  const { sees } = watch(term);
  const size = async () =>
    (await sh(pty, `stty size <${term.ptsName}`).done).output;
  assert.equal(await size(), "30 100\r\n");
  term.resize(50, 10);
  assert.equal(await size(), "10 50\r\n");
  term.kill();
  term.write("echoed");
  await sees("echoed");
  term.destroy();
  await until(() => term.slave.closed);
});

test("open() closes both ends when either is destroyed", () =>
  leaksNothing(async () => {
    for (const end of ["master", "slave"] as const) {
      const term = pty.open();
      const closed = [next(term.master, "close"), next(term.slave, "close")];
      term[end].destroy();
      await Promise.all(closed);
    }
  }));
