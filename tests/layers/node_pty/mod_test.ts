import assert from "node:assert/strict";
import whole, * as pty from "../../../layers/node_pty/mod.ts";
import { leaksNothing } from "../../resources.ts";
import { capture, DENO, has, piped, script, test } from "../../support.ts";
import { scenarios, sh, watch } from "./scenarios.mjs";

for (const [name, { run, expected }] of Object.entries(scenarios)) {
  test(`spawn() ${name}`, async () =>
    assert.deepEqual(await run(pty), expected));
}

/** Deno's arguments for running `source` with this entry point as `pty`. */
function program(source: string) {
  const url = new URL("../../../layers/node_pty/mod.ts", import.meta.url);
  return { args: script(`import * as pty from "${url}";\n${source}`) };
}

test("spawn() is on the default export too", () => {
  assert.equal(whole.spawn, pty.spawn);
});

test("spawn() runs with --allow-ffi alone, and lets Deno exit", async () => {
  const { code, output } = await capture(DENO, {
    ...program(`pty.spawn("printenv", ["WORD"], { env: process.env })
      .onData((data) => console.log(data.trim()));`),
    env: { WORD: "inherited" },
  });
  assert.deepEqual([code, output], [0, "inherited\r\n"]);
});

test("spawn() refuses another user or group, and allows our own", async () => {
  const [uid, gid] = [Deno.uid()!, Deno.gid()!];
  assert.throws(
    () => pty.spawn("true", [], { uid: uid + 1, gid }),
    /Cannot use uid/,
  );
  assert.throws(
    () => pty.spawn("true", [], { gid: gid + 1 }),
    Deno.errors.NotSupported,
  );
  assert.equal(
    (await sh(pty, "id -u", { uid, gid }).done).output,
    `${uid}\r\n`,
  );
});

test("spawn() refuses by name what C would misread", () => {
  assert.throws(
    () => pty.spawn("true", [], { cols: 70000 }),
    /Cannot use cols/,
  );
  assert.throws(
    () => pty.spawn("true", [], { encoding: "utf9" }),
    /Cannot use encoding/,
  );
  assert.throws(() => pty.spawn("echo", ["a\0b"], {}), /Cannot use args\[0\]/);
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
    term.onExit(() => console.log("exit"));`),
  );
  assert.equal(stdout, "thrown\nexit\n");
});

test("resize() and kill() do nothing once the child has ended", async () => {
  const { term, done } = sh(pty, "true");
  await done;
  term.resize(10, 5);
  term.kill();
  assert.deepEqual([term.cols, term.rows], [10, 5]);
});

test("resize() sets the size in pixels", async () => {
  const source = "import fcntl,struct,termios; input(); " +
    "print(*struct.unpack('4H', fcntl.ioctl(0, termios.TIOCGWINSZ, bytes(8))))";
  const { term, done } = watch(pty.spawn("python3", ["-c", source], {}));
  term.resize(10, 5, { width: 90, height: 85 });
  term.write("\r");
  assert.equal((await done).output, "\r\n5 10 90 85\r\n");
}, { ignore: !has("python3") });

test("spawn() gives back every descriptor by onExit()", () =>
  leaksNothing(async () => {
    for (const file of ["true", "no-such-program"]) {
      for (let n = 0; n < 20; n++) await watch(pty.spawn(file, [], {})).done;
    }
  }));
