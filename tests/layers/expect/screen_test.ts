import assert from "node:assert/strict";
import { Timer } from "../../../internal/timer.ts";
import { Emulator } from "../../../layers/emulator/mod.ts";
import { RAW } from "../../../mod.ts";
import { timersLeftBy } from "../../resources.ts";
import { test, until } from "../../support.ts";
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

test("output that is slow to draw leaves turns for timers, and is drawn whole", async () => {
  // One frame, so that the resets reach the emulator together.
  const resets = String.raw`printf '\033c%.0s' $(seq 200)`;
  await using sh = driveSh(
    String
      .raw`printf '\033[?2026h'; ${resets}; printf 'end\033[?2026l'; read x`,
    { size: { columns: 500, rows: 200 } },
  );
  const { write } = Emulator.prototype;
  const written = new Set<number>();
  let turn = 0;
  Emulator.prototype.write = function (output) {
    if (String(output).includes("\x1bc")) written.add(turn);
    write.call(this, output);
  };
  const ticker = new Timer().repeat(() => turn++, 0);
  try {
    await sh.expect("end");
  } finally {
    Emulator.prototype.write = write;
    ticker.clear();
  }
  assert.equal(sh.screen(), "end");
  assert.ok(written.size > 1, `${written.size} turns`);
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

test("drive() answers every query of a burst", async () => {
  // The 1100 answers have 7 bytes each, and the last has 4.
  await using sh = driveSh(
    String.raw`printf '\033[c%.0s' $(seq 1100); printf '\033[5n'; ` +
      "head -c 7704 | tail -c 3",
    { termios: RAW },
  );
  assert.ok((await sh.waitForExit()).output.endsWith("[5n[0n"));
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

test("waitForScreen() and find() follow a wrapped line", async () => {
  const path = `/${"d/".repeat(38)}漢字${"e".repeat(20)}`;
  await using sh = driveSh('printf "top\\n> %s end\\nnext" "$P"', {
    env: { P: path },
  });
  await sh.waitForScreen("next");
  assert.equal((await sh.waitForScreen(/> (\S+)/)).captures[0], path);
  assert.deepEqual(sh.find(path), { row: 1, column: 2 });
  assert.deepEqual(sh.find(/字|end/), { row: 2, column: 2 });
  assert.deepEqual(sh.find("end"), { row: 2, column: 25 });
  assert.equal(sh.find("endnext"), null);
});

test("waitForScreen() finds a prompt's last space, written or moved over", async () => {
  await using sh = driveSh(String.raw`printf 'Name: \nAge:\033[C'`);
  await sh.waitForScreen("Age: ");
  await sh.waitForScreen("Name: ");
  await sh.waitForScreen(/^Name:\nAge:$/);
  assert.equal(sh.find("Name:  "), null);
});

test("cell() returns a character's style and width", async () => {
  await using sh = driveSh(
    String.raw`printf '\033[1;3;4;31;48;2;1;2;3m🥲\033[0;2;7;38;5;200;100mx'`,
  );
  await sh.waitForExit();
  const at = (column: number) => sh.cell({ row: 0, column });
  const off = { bold: false, italic: false, underline: false, inverse: false };
  const blank = {
    ...off,
    blink: false,
    invisible: false,
    strikethrough: false,
    dim: false,
    foreground: null,
    background: null,
  };
  assert.deepEqual(at(0), {
    ...{ ...blank, text: "🥲", bold: true, italic: true, underline: true },
    ...{ foreground: 1, background: "#010203" },
  });
  assert.equal(at(1).text, "");
  assert.deepEqual(at(2), {
    ...{ ...blank, text: "x", dim: true, inverse: true },
    ...{ foreground: 200, background: 8 },
  });
  assert.deepEqual(at(3), { ...blank, text: " " });
  assert.throws(() => at(80), /Cannot use column: .* from 0 to 79/);
});

test("screen() returns the scrollback when asked, up to its limit", async () => {
  const size = { columns: 10, rows: 2 };
  await using sh = driveSh("seq 9", { size, scrollback: 3 });
  await sh.waitForExit();
  assert.equal(sh.screen(), "9");
  assert.equal(sh.screen({ scrollback: true }), "6\n7\n8\n9");
});

test("svg() draws the text as data, in its place and colours", async () => {
  await using sh = driveSh(
    String.raw`printf '漢<a&b> \033[31;44mred\033[m \033[8msecret\357\277\277'`,
  );
  await sh.waitForExit();
  const svg = sh.svg({
    title: "</title>\0",
    theme: { palette: [undefined, "#123456"] },
  });
  assert.match(svg, /<title>&#60;\/title&#62;\ufffd<\/title>/);
  assert.match(svg, /<text x="18" [^>]*>&#60;a&#38;b&#62;</);
  assert.match(svg, /<rect x="72" y="0" width="27".*fill="#123456">red</);
  assert.doesNotMatch(svg, /secret|\uffff/);
  assert.match(sh.svg({ theme: "light" }), /rx="8" fill="#ffffff"/);
});

const FRAME = String.raw`printf 'old\033[?2026h\rhalf'`;

test("a frame is not seen until it ends", async () => {
  await using sh = driveSh(
    String.raw`${FRAME}; read x; printf '\rwhole\033[?2026l'; read x`,
    { termios: { ECHO: false } },
  );
  await sh.waitForScreen("old");
  assert.equal(sh.screen(), "old");
  await sh.sendLine();
  assert.equal((await sh.waitForScreen(["half", "whole"])).match, "whole");
});

test("a frame that never ends is seen after a while, or at the exit", async () => {
  await using stuck = driveSh(`${FRAME}; read x`);
  await stuck.waitForScreen("half");
  await using ended = driveSh(FRAME);
  await ended.waitForExit();
  assert.equal(ended.screen(), "half");
});

test("a query inside a frame is answered, and no wait sees the frame", async () => {
  await using sh = driveSh(
    String.raw`${FRAME}; printf '\033[6n'; read x; printf '\rwhole\033[?2026l'`,
    { termios: { ECHO: false, ICANON: false } },
  );
  const seen = sh.waitForScreen(["half", "whole"]);
  await until(() => sh.screen() === "half");
  await sh.sendLine();
  assert.equal((await seen).match, "whole");
});

test("waitForIdle() outlasts changes of colour, and ignores a repaint", async () => {
  await using sh = driveSh(
    String.raw`for n in 1 2 3 4 5 6; do printf "\r\033[3$n""mx"; sleep 0.1; done
    while :; do printf '\rx'; sleep 0.05; done`,
  );
  await sh.waitForScreen("x");
  await sh.waitForIdle({ quiet: 450 });
  assert.equal(sh.cell({ row: 0, column: 0 }).foreground, 6);
});

test("waitForScreen() with gone waits until the text has left", async () => {
  await using sh = driveSh(
    String.raw`printf Loading; read x; printf '\r\033[KReady'; read x`,
    { termios: { ECHO: false } },
  );
  await sh.waitForScreen("Loading");
  const { message } = await failure(
    sh.waitForScreen("Loading", { gone: true, timeout: 50 }),
  );
  assert.match(
    message,
    /^Cannot wait for "Loading" to leave the screen: timed/,
  );
  await sh.sendLine();
  await sh.waitForScreen("Loading", { gone: true });
  assert.equal(sh.screen(), "Ready");
  await sh.sendLine();
  await sh.waitForExit();
  await sh.waitForScreen("Loading", { gone: true });
  await failure(sh.waitForScreen("Ready", { gone: true }));
});

test("waitFor() resolves to its condition's value, with or without output", async () => {
  await using sh = driveSh(
    String.raw`printf '\033[?1049h  x'; read x; stty raw; exec sleep 100`,
    { termios: { ECHO: false } },
  );
  await sh.waitFor(() => sh.state().alternateScreen);
  assert.deepEqual(await sh.waitFor(() => sh.find("x")), { row: 0, column: 2 });
  await sh.sendLine();
  await sh.waitFor(() => !sh.child.pty.termios.ICANON);
  const { message } = await failure(
    sh.waitFor(() => sh.state().title, { timeout: 1 }),
  );
  assert.match(message, /^Cannot wait for ".*title": timed out/);
  await assert.rejects(
    sh.waitFor(() => Promise.resolve()),
    /returns a promise/,
  );
  await assert.rejects(sh.waitFor(() => assert.fail("mine")), /mine/);
});

test("drive() passes graphemes to its emulator", async () => {
  await using sh = driveSh("printf '👍🏽|'", { graphemes: true });
  await sh.waitForExit();
  assert.equal(sh.snapshot(), "|👍🏽|\n    ^ cursor\n");
});

test("a failed expect() says how to match text that the screen shows", async () => {
  await using sh = driveSh(
    String.raw`printf '\033[32m?\033[m Name\033[Cnow\nab\bc'`,
  );
  const hint = async (text: string, plain = false) =>
    (await failure(sh.expect(text, { plain }))).message.split("\n")[1]!;
  assert.match(await hint("? Name"), /\{ plain: true \}, or use waitForScreen/);
  assert.match(await hint("ac", true), /drawn in pieces.* Use waitForScreen/);
  assert.equal(await hint("absent"), "Latest output:");
  await sh.expect("? Name now", { plain: true });
});
