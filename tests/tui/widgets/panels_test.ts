import assert from "node:assert/strict";
import { isLinux, test } from "../../support.ts";
import { launch } from "../support.ts";

const linux = { ignore: !isLinux };

test("--step makes each call by a key, by every route", async () => {
  await using ui = launch(["--step", "--", "tty"]);
  for (
    const [keys, awaited] of [
      ["", "nothing open"],
      ["g", "grantpt(-1) = -1 EBADF"],
      ["os", "call unlockpt first"],
      ["u", "lock 1 → 0"],
      ["a", /ptsname\(\d+\) = \/dev/],
      ["G", /\[2 [^]*(getpt\(\) = \d)|only glibc/],
      ["O", /openpty\(\) = master \d+, slave \d+/],
      ["du", /unlockpt = -1 E[A-Z]+: the descriptor is not a pty master/],
      ["F\r", /│\/dev\/pts\/\d+ [^]*tty exited with 0/],
    ] as const
  ) {
    ui.type(keys);
    await ui.see(awaited);
  }
}, linux);

test(
  "pairs are opened, typed at from both ends, hung up and closed",
  async () => {
    await using ui = launch(["--", "cat"]);
    await ui.see("typing goes to cat");
    ui.type("\x07nhelo\x7flo\r");
    await ui.see('read  "hello\\n"');
    ui.type("\x07eanswer\r");
    await ui.see("│answer ");
    ui.type("\x07M");
    await ui.see("0 bytes: end of file");
    ui.type("x");
    await ui.gone("(master closed)");
    ui.type("M");
    await ui.see("cat was killed by SIGHUP");
    ui.type("rno-such-program\r");
    await ui.see('Cannot run "no-such-program"');
    assert.doesNotMatch(ui.text.split("\n")[0]!, / 2 /);
    ui.type("recho $((6 * 7))\r");
    await ui.see("│42 ");
  },
);

test("a mode that the user sets is the one that the child has", async () => {
  await using ui = launch([
    "--",
    "sh",
    "-c",
    "read x; stty -a | grep -oE -- '-?tostop|intr = ..'; stty -ixon; cat",
  ]);
  await ui.see("typing goes to");
  ui.type("\x07l/tostop\r /vintr\r \x18\x1b\r");
  await ui.see(/│intr = \^X .*\n│tostop/);
  await ui.see("-IXON");
  const rows = ui.text.split("\n");
  const y = rows.findIndex((row) => row.includes("-IXON"));
  assert.ok(
    ui.emulator.buffer.getLine(y)!.getCell(rows[y]!.indexOf("-IXON"))!
      .isInverse(),
  );
  ui.type("\x07lR");
  await ui.see(/─ raw ─/);
  ui.type("C/vmin\r 999\r");
  await ui.see(/whole lines, echoed[^]*Cannot use termios.VMIN/);
  ui.type("\x1b\x18");
  await ui.see("killed by SIGINT");
}, linux);

test("jobs are listed, and take the signals that are sent", async () => {
  await using ui = launch([]);
  await ui.see("│$ ");
  ui.type("sleep 600\r");
  const [, pid] = await ui.see(/▶ (\d+) +sleep /);
  ui.type("\x1a");
  await ui.see(new RegExp(`│ +${pid} +sleep +stopped`));
  ui.type("\x07p\x1b[FC");
  await ui.see(new RegExp(`${pid} +sleep +sleeping`));
  ui.type("snope\r");
  await ui.see("no such signal");
  ui.type("gsterm\r");
  await ui.see(`you sent SIGTERM to group ${pid}`);
  await ui.gone(/sleep +sleeping/);
});

test("the wire masks a password until asked", async () => {
  await using ui = launch([
    "--",
    "sh",
    "-c",
    "stty -echo; echo ready; read x; stty echo; echo taken; cat",
  ]);
  await ui.see("│ready");
  ui.type("hunter2\r\x07w");
  await ui.see('"taken\\r\\n"');
  await ui.see("a password: ICANON is on and ECHO is off");
  ui.type("/68 75\r");
  await ui.see('There is no match for "68 75"');
  ui.type("/password\r\r");
  await ui.see("masked: P shows them");
  assert.doesNotMatch(ui.raw, /hunter|75 6e/);
  ui.type("P");
  await ui.see("68 75 6e 74 65 72 32  hunter2");
});
