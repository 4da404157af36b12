import assert from "node:assert/strict";
import { isLinux, test } from "../../support.ts";
import { start } from "../support.ts";

const linux = { ignore: !isLinux };

test("--step makes each call by a key, by every route", async () => {
  await using ui = start(["--step", "--", "tty"]);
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
    await ui.send(keys);
    await ui.see(awaited);
  }
}, linux);

test(
  "pairs are opened, typed at from both ends, hung up and closed",
  async () => {
    await using ui = start(["--", "cat"]);
    await ui.see("typing goes to cat");
    await ui.keys("Ctrl+G");
    await ui.send("nhelo");
    await ui.keys("Backspace");
    await ui.send("lo\r");
    await ui.see('read  "hello\\n"');
    await ui.keys("Ctrl+G");
    await ui.send("eanswer\r");
    await ui.see("│answer ");
    await ui.keys("Ctrl+G", "M");
    await ui.see("0 bytes: end of file");
    await ui.keys("x");
    await ui.gone("(master closed)");
    await ui.keys("M");
    await ui.see("cat was killed by SIGHUP");
    await ui.send("rno-such-program\r");
    await ui.see('Cannot run "no-such-program"');
    assert.doesNotMatch(ui.screen().split("\n")[0]!, / 2 /);
    await ui.send("recho $((6 * 7))\r");
    await ui.see("│42 ");
  },
);

test("a mode that the user sets is the one that the child has", async () => {
  await using ui = start([
    "--",
    "sh",
    "-c",
    "read x; stty -a | grep -oE -- '-?tostop|intr = ..'; stty -ixon; cat",
  ]);
  await ui.see("typing goes to");
  await ui.keys("Ctrl+G");
  await ui.send("l/tostop\r");
  await ui.send(" /vintr\r");
  await ui.send(" ");
  await ui.keys("Ctrl+X", "Escape", "Enter");
  await ui.see(/│intr = \^X .*\n│tostop/);
  await ui.see("-IXON");
  assert.ok(ui.cell(ui.find("-IXON")!).inverse);
  await ui.keys("Ctrl+G");
  await ui.send("lR");
  await ui.see(/─ raw ─/);
  await ui.send("C/vmin\r");
  await ui.send(" 999\r");
  await ui.see(/whole lines, echoed[^]*Cannot use termios.VMIN/);
  await ui.keys("Escape", "Ctrl+X");
  await ui.see("killed by SIGINT");
}, linux);

test("jobs are listed, and take the signals that are sent", async () => {
  await using ui = start([]);
  await ui.see("│$ ");
  await ui.send("sleep 600\r");
  const [, pid] = await ui.see(/▶ (\d+) +sleep /);
  await ui.keys("Ctrl+Z");
  await ui.see(new RegExp(`│ +${pid} +sleep +stopped`));
  await ui.keys("Ctrl+G", "p", "End", "C");
  await ui.see(new RegExp(`${pid} +sleep +sleeping`));
  await ui.send("snope\r");
  await ui.see("no such signal");
  await ui.send("gsterm\r");
  await ui.see(`you sent SIGTERM to group ${pid}`);
  await ui.gone(/sleep +sleeping/);
});

test("the wire masks a password until asked", async () => {
  await using ui = start([
    "--",
    "sh",
    "-c",
    "stty -echo; echo ready; read x; stty echo; echo taken; cat",
  ]);
  await ui.see("│ready");
  await ui.send("hunter2\r");
  await ui.keys("Ctrl+G", "w");
  await ui.see('"taken\\r\\n"');
  await ui.see("a password: ICANON is on and ECHO is off");
  await ui.send("/68 75\r");
  await ui.see('There is no match for "68 75"');
  await ui.send("/password\r");
  await ui.keys("Enter");
  await ui.see("masked: P shows them");
  assert.doesNotMatch(ui.raw, /hunter|75 6e/);
  await ui.keys("P");
  await ui.see("68 75 6e 74 65 72 32  hunter2");
});

test("--step makes the next call on Enter, and shows the path after ptsname", async () => {
  await using ui = start(["--step"], { size: { columns: 80, rows: 24 } });
  await ui.see("▶ o posix_openpt");
  await ui.keys("Enter", "Enter", "Enter");
  await ui.see(/✓ u unlockpt.*\n│▶ a ptsname/);
  assert.doesNotMatch(ui.screen(), /\/dev\//);
  await ui.keys("Enter", "Enter");
  const [, path] = await ui.see(/│ptsname\(\d+\) = (\S+)/);
  await ui.see(new RegExp(`│open\\("${path}", O_RDWR\\S*\\) = \\d+`));
  await ui.see(`[1 ${path}`);
  await ui.keys("Enter");
  await ui.see("All five are done");
});
