import assert from "node:assert/strict";
import { RAW } from "../../../mod.ts";
import { timersLeftBy } from "../../resources.ts";
import { test } from "../../support.ts";
import { driveSh, failure } from "./support.ts";

test("screen() shows what is drawn, as soon as expect() has seen it", async () => {
  await using sh = driveSh(
    String
      .raw`printf 'gone\033[2J\033[H10%%\r\033[1m99\033[m\033[3;3H日😀!'; read x`,
  );
  await sh.expect("!");
  assert.equal(sh.screen(), "99%\n\n  日😀!");
  assert.deepEqual(sh.cursor(), { row: 2, column: 7 });
});

test("screen() follows the pty's size, and outlasts the child", async () => {
  const sh = driveSh(
    "printf abcdefg; read x; printf '\\033[2J\\033[Habcdefg'",
    { size: { columns: 5, rows: 3 } },
  );
  await sh.waitForScreen("abcde\nfg");
  sh.child.pty.resize({ columns: 6, rows: 3 });
  await sh.sendLine();
  await sh.waitForExit();
  await sh[Symbol.asyncDispose]();
  assert.equal(sh.screen(), "abcdef\ng");
});

test("screen() leaves no timer that a user's leak check would find", async () => {
  await using sh = driveSh("printf 'one\\ntwo'; read x", {
    size: { columns: 200, rows: 2 },
  });
  await sh.expect("two");
  sh.child.pty.resize({ columns: 10, rows: 2 });
  assert.equal(timersLeftBy(() => assert.equal(sh.screen(), "one\ntwo")), 0);
});

test("screen() survives absurd sizes and repeat counts", async () => {
  await using sh = driveSh(
    String
      .raw`stty rows 65535 cols 65535; printf 'a\033[2000000000b\033[2000000000Sb'`,
  );
  await sh.waitForExit();
  assert.equal(sh.screen(), "ab");
});

test("waitForScreen() matches across styles, and consumes nothing", async () => {
  await using sh = driveSh(String.raw`printf 'total: \033[32m12\033[m ok'`);
  assert.deepEqual((await sh.waitForScreen(/total: (\d+) ok/)).captures, [
    "12",
  ]);
  await sh.expect("total: \x1b[32m");
});

test("waitForScreen() fails with the screen", async () => {
  await using sh = driveSh(String.raw`printf 'one\n\033[1mtwo'`);
  assert.equal(
    (await failure(sh.waitForScreen("three"))).message,
    'Cannot find "three" on the screen: the child exited with code 0\nScreen:\n  "one"\n  "two"',
  );
});

test("drive() answers a program's queries", async () => {
  for (
    const [query, answer] of [
      ["\x1b[4;9H\x1b[6n", "\x1b[4;9R"],
      ["\x1b[c", "\x1b[?1;2c"],
      ["\x1b[18t", "\x1b[8;24;80t"],
      ["\x1b]11;?\x07", "\x1b]11;rgb:0000/0000/0000\x1b\\"],
    ] as const
  ) {
    await using sh = driveSh(
      `printf %s "$QUERY"; head -c ${answer.length} | tr '\\033' E`,
      { termios: RAW, env: { QUERY: query } },
    );
    assert.equal(
      (await sh.waitForExit()).output,
      query + answer.replaceAll("\x1b", "E"),
    );
  }
});

test("drive() does not pile up answers that are never read", async () => {
  await using sh = driveSh(
    String
      .raw`yes "$(printf '\033[6n')" | head -n 100000; echo end; exec sleep 100`,
    { termios: RAW },
  );
  await sh.expect("end");
  assert.ok(sh.child.pty.queues.unwritten < 10_000);
});
