import assert from "node:assert/strict";
import { Pty, RAW, spawn } from "../../../mod.ts";
import { drive } from "../../../layers/expect/mod.ts";
import {
  CONFIG,
  DENO,
  has,
  isLinux,
  piped,
  scratchDirectory,
  sleep,
  test,
  until,
} from "../../support.ts";
import { driveSh, failure } from "./support.ts";

const IMPORTS = `
  import { spawn } from "${import.meta.resolve("../../../mod.ts")}";
  import { drive } from "${
  import.meta.resolve("../../../layers/expect/mod.ts")
}";`;

test("expect() returns what came before a text, and consumes both", async () => {
  await using sh = driveSh("printf 'a.b.c'");
  assert.deepEqual(await sh.expect("."), {
    before: "a",
    match: ".",
    index: 0,
    captures: [],
    groups: {},
  });
  assert.equal((await sh.expect(".")).before, "b");
  assert.deepEqual(await sh.waitForExit(), {
    success: true,
    code: 0,
    signal: null,
    output: "c",
  });
});

test("expect() returns a regular expression's captures, and leaves it unchanged", async () => {
  await using sh = driveSh("echo x=1; echo y=22");
  const pattern = /(?<name>\w)=(\d+)\r/g;
  pattern.lastIndex = 99;
  assert.deepEqual((await sh.expect(pattern)).captures, ["x", "1"]);
  assert.deepEqual((await sh.expect(pattern)).groups, { name: "y" });
  assert.equal(pattern.lastIndex, 99);
});

test("expect() takes the earliest of several, and the first listed in a tie", async () => {
  await using sh = driveSh("printf 'one two three'");
  assert.equal((await sh.expect(["three", /t.o/, "none"])).index, 1);
  assert.equal((await sh.expect(["th", "three"])).match, "th");
});

test("expect() joins a match and a character that are split across reads", async () => {
  await using sh = driveSh(
    String.raw`printf 'cost \342\202'; read x; printf '\2545'`,
    { termios: { ECHO: false } },
  );
  await sh.waitForScreen("cost");
  const found = sh.expect("t €5");
  await sh.sendLine();
  assert.equal((await found).before, "cos");
  assert.equal(sh.screen(), "cost €5");
});

test("expect() keeps a byte-order mark, and marks bytes that are not UTF-8", async () => {
  await using sh = driveSh(String.raw`printf '\357\273\277a\377b\342\202'`);
  assert.equal((await sh.waitForExit()).output, "\ufeffa\ufffdb\ufffd");
});

test("expect() times out with the pattern and the escaped output, and consumes nothing", async () => {
  await using sh = driveSh(
    String.raw`printf 'one\n\033[31mtwo\302\233\a'; read x`,
  );
  await sh.waitForScreen("two");
  const error = await failure(
    sh.expect(["a\n", new RegExp("\x1b+b")], { timeout: 20 }),
  );
  assert.equal(
    error.message.split("\nForeground job")[0],
    String.raw`Cannot find "a\n" or /\u001b+b/: timed out after 20 ms
Latest output:
  "one\r\n"
  "\u001b[31mtwo\u009b\u0007"
Screen:
  "one"
  "two"`,
  );
  assert.deepEqual([error.reason, error.status], ["timeout", null]);
  assert.equal(error.output, "one\r\n\x1b[31mtwo\x9b\x07");
  assert.match(error.stack!, /expect_test\.ts/);
  assert.doesNotMatch(Deno.inspect(error), /[^\P{Cc}\n]/u);
  assert.equal((await sh.expect("one", { timeout: 0 })).before, "");
});

test("expect() fails as soon as the child ends, and says how it did", async () => {
  await using exits = driveSh("echo oops; exit 3");
  const error = await failure(exits.expect("ready"));
  assert.match(
    error.message,
    /^Cannot find "ready": the child exited with code 3\n.*\n {2}"oops/,
  );
  assert.deepEqual([error.reason, error.status?.code], ["exit", 3]);
  await exits.expect("oops");

  await using killed = driveSh("kill -TERM $$");
  assert.match(
    (await failure(killed.expect("ready"))).message,
    /killed by SIGTERM\nThere is no unmatched output/,
  );
});

test("expect() does not wait for a grandchild that lingers", async () => {
  await using sh = driveSh("exec 3<&0; trap '' HUP; cat <&3 & echo done");
  assert.equal((await failure(sh.expect("more"))).output, "done\r\n");
});

test("expect() times out under a flood, with a short message", async () => {
  await using yes = driveSh("exec yes", { timeout: 100 });
  await yes.expect("y\r\n".repeat(1000), { timeout: Infinity });
  assert.ok((await failure(yes.expect("n"))).message.length < 600);
});

test("expect() stops at a signal, and the child keeps running", async () => {
  await using sh = driveSh("read x; echo got $x");
  const controller = new AbortController();
  const wait = sh.expect("got", { signal: controller.signal });
  controller.abort(new Error("enough"));
  await assert.rejects(wait, /enough/);
  await sh.sendLine("it");
  await assert.rejects(
    sh.expect("got", { signal: controller.signal }),
    /enough/,
  );
  await sh.expect("got it");
});

test("expect() refuses to run beside another, and ends on disposal", async () => {
  const sh = driveSh("read x", { timeout: 60_000 });
  const first = failure(sh.expect("a"));
  await assert.rejects(sh.expect("b"), Deno.errors.Busy);
  await sh[Symbol.asyncDispose]();
  assert.equal((await first).reason, "exit");
});

test(
  "expect() finds a match after 100 MB, and keeps only maxBuffer",
  async () => {
    await using sh = driveSh(
      String.raw`yes ${"x".repeat(79)} | head -c 100000000; printf 'END 42\n'`,
      { termios: RAW, maxBuffer: 1e6 },
    );
    const { before, captures } = await sh.expect(["absent", /END (\d+)\n/]);
    assert.deepEqual(captures, ["42"]);
    assert.ok(
      before.length >= 1e6 && before.length < 1.2e6,
      `${before.length}`,
    );
    assert.match(sh.screen(), /END 42$/);
  },
  { seconds: 120 },
);

test("drive() lets a child keep writing while nothing is awaited", async () => {
  await using sh = driveSh("seq 100000");
  await sh.child.status;
  for (let n = 1; n <= 100_000; n++) {
    assert.equal((await sh.expect("\r\n")).before, `${n}`);
  }
});

test("drive() holds a child back rather than drop what no wait has seen", async () => {
  await using sh = driveSh("echo first; seq 200000", { maxBuffer: 1000 });
  await until(() => sh.screen() !== "");
  // The child would finish in this time if it were not blocked.
  await sleep(200);
  assert.doesNotMatch(sh.screen(), /200000/);
  assert.equal((await sh.expect("first")).before, "");
  const error = await failure(sh.expect("absent"));
  assert.match(
    error.message,
    /"200000\\r\\n"\n\d{7} earlier characters were dropped/,
  );
});

test("drive() leaks nothing when only the child is disposed of", async () => {
  await using child = spawn("yes");
  await drive(child, { maxBuffer: 10 }).expect("y");
});

test("drive() drives one child after another on a pair", async () => {
  using pty = Pty.open();
  for (const word of ["one", "two"]) {
    await using echo = drive(pty.spawn("echo", { args: [word] }));
    assert.equal((await echo.waitForExit()).output, `${word}\r\n`);
  }
});

test("drive() and its methods refuse bad input by name", async () => {
  await using child = spawn("cat");
  assert.throws(() => drive("cat" as never), /Cannot use child/);
  for (const timeout of [-1, NaN, 2 ** 31, "5" as never]) {
    assert.throws(() => drive(child, { timeout }), /Cannot use timeout/);
  }
  assert.throws(() => drive(child, { maxBuffer: 0 }), /Cannot use maxBuffer/);
  assert.throws(() => drive(child, { maxMatch: 1.5 }), /Cannot use maxMatch/);
  const cat = drive(child);
  assert.throws(() => drive(child), /being read already/);
  for (const pattern of ["", [], [7], undefined] as never[]) {
    await assert.rejects(cat.expect(pattern), /Cannot use pattern/);
    await assert.rejects(cat.waitForScreen(pattern), /Cannot use pattern/);
  }
  await assert.rejects(cat.expect("a", 5 as never), /Cannot use options/);
  await assert.rejects(
    cat.expect("a", { signal: {} as never }),
    /Cannot use signal/,
  );
  assert.throws(() => cat.sendLine(7 as never), /Cannot use text/);
});

test("drive() runs with --allow-ffi alone, and lets Deno exit", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/main.ts`;
  Deno.writeTextFileSync(
    file,
    `
    ${IMPORTS}
    const echo = drive(spawn("echo", { args: ["hi"] }), { timeout: 1e9 });
    console.log((await echo.waitForScreen("hi")).match);`,
  );
  const args = ["run", "-q", "--allow-ffi", ...CONFIG, file];
  // On a terminal, any other permission would be asked for.
  await using deno = drive(spawn(DENO, { args }), { timeout: Infinity });
  const { code, output } = await deno.waitForExit();
  assert.deepEqual([code, output], [0, "hi\r\n"]);
});

test("send() of more than maxBuffer does not deadlock with its own echo", async () => {
  await using cat = driveSh("exec cat", { termios: RAW, maxBuffer: 1000 });
  await cat.send(`${"x".repeat(1 << 20)}end`);
  await cat.expect("end");
});

test("send() rejects once the child has gone, and need not be awaited", async () => {
  await using sh = driveSh("true");
  await sh.waitForExit();
  sh.sendLine("unheard");
  await assert.rejects(sh.send("unheard"), /Cannot write/);
});

test("waitForEchoOff() keeps a password off the screen", async () => {
  await using sh = driveSh(
    'printf Password:; sleep 0.1; stty -echo; read p; stty echo; echo "${#p}"',
  );
  await sh.expect("Password:");
  await sh.waitForEchoOff();
  await sh.sendLine("sesame");
  assert.equal((await sh.waitForExit()).output, "6\r\n");
});

test("waitForEchoOff() and waitForExit() say what they waited for", async () => {
  await using sh = driveSh("read x");
  const soon = { timeout: 20 };
  assert.match(
    (await failure(sh.waitForEchoOff(soon))).message,
    /^Cannot wait for echo to go off: timed out/,
  );
  assert.match(
    (await failure(sh.waitForExit(soon))).message,
    /^Cannot wait for the child to end: timed out/,
  );
  await sh.sendLine();
  assert.equal((await failure(sh.waitForEchoOff())).reason, "exit");
});

test("expect() reads a child that has closed its stdio and asks on /dev/tty", async () => {
  await using sh = driveSh(
    "exec </dev/null >/dev/null 2>&1; sleep 0.1; printf Password: >/dev/tty",
  );
  await sh.expect("Password:");
});

test("expect() leaks no timer when its timer is the first in the process", async () => {
  using directory = scratchDirectory();
  const file = `${directory.path}/first_test.ts`;
  Deno.writeTextFileSync(
    file,
    `${IMPORTS}
    Deno.test("first", { sanitizeOps: true }, async () => {
      const child = spawn("echo", { args: ["hi"] });
      while (child.pty.queues.output === 0);
      await using echo = drive(child);
      await echo.expect("hi");
    });`,
  );
  const flags = ["--allow-ffi", "--no-check"];
  const args = ["test", ...flags, ...CONFIG, file];
  const { code, stdout } = await piped(DENO, { args });
  assert.equal(code, 0, stdout);
});

test("a failed wait says what the foreground job was doing", async () => {
  await using cat = driveSh("exec cat -u");
  await until(() => cat.child.pty.foregroundProcess?.name === "cat");
  await cat.waitForInput();
  const { message, foreground } = await failure(
    cat.expect("x", { timeout: 0 }),
  );
  assert.equal(foreground?.pid, cat.child.pid);
  assert.match(message, /\nThe screen is empty.\nForeground job: "cat/);
  if (!isLinux) return;
  assert.match(message, /"cat -u" \(pid \d+\), waiting for input\.$/);
  cat.child.kill("SIGSTOP");
  await until(() => cat.child.pty.foregroundProcess?.state === "stopped");
  assert.match(
    (await failure(cat.waitForInput({ timeout: 20 }))).message,
    /^Cannot wait for the program to want input[^]*stopped, not waiting for input/,
  );
  cat.child.kill("SIGKILL");
}, { ignore: Deno.build.os === "freebsd" });

test(
  "expect() with plain sees past bash's sequences, and mixes with raw calls",
  async () => {
    const args = ["--norc", "-i"];
    const env = { PS1: "\\[\\e[1m\\]>\\[\\e[m\\] ", HISTFILE: "" };
    await using bash = drive(spawn("bash", { args, env }));
    await bash.expect("> ", { plain: true });
    await bash.sendLine("echo a");
    await bash.expect("echo a\r\na", { plain: true });
    await bash.expect("\x1b[1m>\x1b[");
    assert.equal((await bash.expect(" ", { plain: true })).before, "");
  },
  { ignore: !has("bash") },
);
