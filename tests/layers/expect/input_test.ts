import assert from "node:assert/strict";
import { RAW } from "../../../mod.ts";
import type { Driver } from "../../../layers/expect/mod.ts";
import { isLinux, test, until } from "../../support.ts";
import { driveSh, failure } from "./support.ts";

/** A program that is slow to read, and prints a bar after each read. */
async function reader(setUp = "") {
  const user = driveSh(
    `printf '${setUp}ready'; while :; do dd bs=999 count=1 2>/dev/null; printf '|'; done`,
    { termios: RAW },
  );
  await user.expect("ready");
  return user;
}

async function reads(user: Driver) {
  await user.press("$");
  return (await user.expect("$|")).before.split("|").slice(0, -1);
}

test("sendLine(), press() and type() deliver each key in a separate read", async () => {
  await using user = await reader();
  await user.sendLine("ls");
  await user.press("Escape");
  await user.send("jk");
  await user.type("a😀\n");
  assert.deepEqual(await reads(user), [
    "ls",
    "\r",
    "\x1b",
    "jk",
    "a",
    "😀",
    "\r",
  ]);
});

test("input keeps its order when it is not awaited", async () => {
  await using user = await reader();
  const bytes = Uint8Array.of(0x62);
  user.sendLine("a");
  user.send(bytes);
  bytes.fill(0);
  user.press("Escape");
  assert.deepEqual(await reads(user), ["a", "\r", "b", "\x1b"]);
});

test("type() types ahead of a program that is not reading", async () => {
  await using user = driveSh("exec sleep 100", { termios: RAW });
  // Half a second for each of these would exceed the test's deadline.
  await user.type("x".repeat(200));
  // Linux moves the last of them to the input queue on a worker thread.
  await until(() => user.child.pty.queues.input === 200);
});

test("type() drops the keys after one that quits", async () => {
  await using user = driveSh("dd bs=1 count=1", { termios: RAW });
  await user.type("q".repeat(100));
  await user.waitForExit();
  await assert.rejects(user.press("q"), /Cannot write/);
});

test("paste() brackets only when asked, and cannot close itself", async () => {
  await using plain = await reader();
  await plain.paste("a\nb");
  assert.deepEqual(await reads(plain), ["a\rb"]);
  await using user = await reader(String.raw`\033[?2004h`);
  await user.paste("a\r\n\t\x1b[20\x1b[201~1~\x9b201~\x03");
  assert.deepEqual(await reads(user), [
    "\x1b[200~a\r\t[20[201~1~201~\x1b[201~",
  ]);
});

test("click() and scroll() send what the program asked for", async () => {
  await using user = await reader(String.raw`\033[?1000;1006h\033[3;3H漢Save`);
  await user.click("Save");
  await user.click({ row: 0, column: 1 }, { button: "right" });
  await user.scroll("down", { count: 2, at: { row: 5, column: 6 } });
  assert.deepEqual(await reads(user), [
    ...["\x1b[<0;5;3M", "\x1b[<0;5;3m", "\x1b[<2;2;1M", "\x1b[<2;2;1m"],
    ...["\x1b[<65;7;6M", "\x1b[<65;7;6M"],
  ]);
  await failure(user.click("Quit", { timeout: 0 }));
  await assert.rejects(user.click({ row: 24, column: 0 }), /Cannot use row/);
  await assert.rejects(user.scroll(3 as never), /Cannot use direction/);
});

test("click() refuses a program that has not asked for the mouse", async () => {
  await using user = await reader();
  await assert.rejects(user.click("ready"), /has not asked for the mouse/);
  assert.deepEqual(await reads(user), []);
});

test("click() waits for a program that asks for the mouse after it draws", async () => {
  await using user = driveSh(
    String.raw`trap 'printf "\033[?1000;1006h"; exec cat -v' USR1; printf Save
      while :; do sleep 0.01; done`,
    { termios: RAW },
  );
  await user.expect("Save");
  const click = user.click({ row: 0, column: 0 });
  user.child.kill("SIGUSR1");
  await click;
  await user.expect("^[[<0;1;1M");
});

test("waitForInput() waits for the answer to what was typed", async () => {
  await using sh = driveSh("while read n; do seq $n; done");
  for (const count of ["3", "20000", "7"]) {
    sh.sendLine(count);
    await sh.waitForInput();
    assert.ok(sh.screen().endsWith(`${+count - 1}\n${count}`), sh.screen());
  }
  await sh.press("Ctrl+D");
  await sh.waitForExit();
  assert.equal((await failure(sh.waitForInput())).reason, "exit");
});

test("waitForInput() does not take a silence for a wait", async () => {
  await using sh = driveSh("printf a; sleep 0.6; printf b; read x");
  await sh.waitForInput();
  assert.equal(sh.screen(), "ab");
}, { ignore: !isLinux });

test("sendLine() delivers a line that is too long for canonical mode", async () => {
  const line = "aé".repeat(3000);
  for (const start of ["", "sleep 0.7"]) {
    await using sh = driveSh(
      `${start}\nread x; read y; [ "$x$y" = "$LINE$LINE" ] && echo whole`,
      { env: { LINE: line }, termios: { ECHO: false } },
    );
    await sh.sendLine(`${line}\n${line}`);
    assert.equal((await sh.waitForExit()).output, "whole\r\n");
  }
});

test("sendLine() adds nothing to a long line for a program in raw mode", async () => {
  await using sh = driveSh("stty raw -echo; echo ready; exec cat");
  await sh.expect("ready\n");
  await sh.sendLine("x".repeat(6000));
  assert.equal((await sh.expect("\r")).before, "x".repeat(6000));
});

test("ExpectError.secret tells a password prompt from other questions", async () => {
  for (
    const [modes, secret] of [
      ["echo", false],
      ["-echo", true],
      ["-echo -icanon", false],
    ] as const
  ) {
    await using sh = driveSh(`stty ${modes}; printf '? '; read x`);
    await sh.expect("? ");
    const error = await failure(sh.expect("never", { timeout: 1 }));
    assert.equal(error.secret, secret, modes);
  }
});
