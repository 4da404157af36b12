// What the doctor finds and fixes in the terminal that it runs in.

import assert from "node:assert/strict";
import { isLinux, test } from "../../support.ts";
import { needs, PTYSCOPE, start, startShell } from "./support.ts";

type Terminal = ReturnType<typeof start>;
interface Printed {
  findings: { id: string; evidence: string; cure: string }[];
  fixed: { id: string }[];
  remarks: string[];
  unchecked: string[];
}

/** Runs the doctor after `prefix` in a shell, and returns its report. */
async function doctor(shell: Terminal, { prefix = "", fix = false } = {}) {
  await shell.run(
    `${prefix} ${PTYSCOPE} doctor ${fix ? "--fix" : ""} --json >report`,
  );
  const report: Printed = JSON.parse(
    Deno.readTextFileSync(`${shell.home}/report`),
  );
  return { ...report, ids: report.findings.map(({ id }) => id) };
}

/** Starts a bash that leaves the emulator's modes alone at its prompt. */
const startBash = (line = "true") =>
  startShell(
    "bash",
    `bind 'set enable-bracketed-paste off' 2>/dev/null; ${line}`,
  );

test("doctor names each mode left in the emulator, and changes none", async () => {
  await using shell = await startBash(
    String
      .raw`printf '\33[?1049h\33[?1003;1004;2004h\33[>1u\33[>4;2m\33[?25l\33[4h\33[3;9r\33[?6h\33[?7l\33(0'`,
  );
  const state = shell.user.state();
  const { ids, findings: [input, screen], unchecked } = await doctor(shell);
  assert.deepEqual(ids, ["input-modes-left-on", "screen-modes-left-on"]);
  assert.match(input!.evidence, /mouse.*focus.*paste.*kitty.*modifyOtherKeys/);
  assert.match(
    screen!.evidence,
    /alternate.*hidden.*wrapping.*insert.*origin.*rows 3 to 9/,
  );
  assert.match(unchecked.join(), /does not report: line drawing\./);
  assert.deepEqual(shell.user.state(), state);
  assert.deepEqual((await doctor(shell)).findings, [input, screen]);
});

test("the report is legible while line drawing is on", async () => {
  await using shell = await startBash(String.raw`seq 30; printf '\33(0'`);
  await shell.run(`${PTYSCOPE} doctor`);
  await shell.user.waitForScreen(/^No findings\.\n°[^\n]*\n\$/m);
  assert.ok(shell.user.state().lineDrawing);
});

test("--fix does not take a scroll region for the size", async () => {
  await using shell = await startBash(String.raw`printf '\33[1;10r\33[?6h'`);
  const { ids, fixed } = await doctor(shell, { fix: true });
  assert.deepEqual([ids, fixed.map(({ id }) => id)], [[], [
    "screen-modes-left-on",
  ]]);
  assert.deepEqual([shell.pty.size.columns, shell.pty.size.rows], [80, 24]);
});

test("--fix leaves a healthy terminal exactly as it was", async () => {
  // The alternate screen leaves an old saved cursor behind.
  await using shell = start([
    "sh",
    "-c",
    String.raw`
    printf '\33[?1049h\33[?1049l'; seq 9; printf ready; stty -echo; read _; stty echo
    ${PTYSCOPE} doctor --fix >/dev/null; printf '\33]2;\7'; read _`,
  ]);
  await shell.see("ready");
  await shell.user.waitForEchoOff();
  const look = () => [shell.user.snapshot(), shell.user.state()];
  const [before, termios] = [look(), { ...shell.pty.termios, ECHO: true }];
  await shell.user.press("Enter");
  assert.match(await shell.see("\x1b]2;\x07"), /\?1003l/);
  assert.deepEqual([look(), shell.pty.termios], [before, termios]);
});

test("--fix leaves the emulator to a program that is using it", async () => {
  await using shell = await startBash();
  const parent =
    `python3 -c 'import subprocess, sys; subprocess.run(sys.argv[1:])'`;
  const prefix = String.raw`printf '\33[?1049h'; stty -echo; ${parent}`;
  const { fixed, unchecked } = await doctor(shell, { prefix, fix: true });
  assert.deepEqual(fixed, []);
  assert.match(unchecked.join(), /python.* may be using the terminal/i);
  assert.ok(shell.user.state().alternateScreen);
}, needs("python3"));

test(
  "--fix restores line editing after cfmakeraw, Ctrl-W included",
  async () => {
    await using shell = await startBash();
    const prefix = "python3 -c 'import tty; tty.setraw(0)';";
    await shell.user.send(
      `${prefix} ${PTYSCOPE} doctor --fix; echo ty''pe; tr a-z A-Z\n`,
    );
    await shell.see("type\r\n");
    await shell.user.send("keep drop\x17this\r");
    await shell.see("KEEP THIS\r\n");
  },
  needs("python3"),
);

test("doctor finds O_NONBLOCK, and --fix clears it", async () => {
  await using shell = await startBash();
  const prefix = `python3 -c 'import os; os.set_blocking(0, False)';`;
  assert.deepEqual((await doctor(shell, { prefix })).ids, ["non-blocking"]);
  const output = await shell.run(
    `${prefix} ${PTYSCOPE} doctor --fix; python3 -c 'import os; print(os.get_blocking(0))'`,
  );
  assert.match(output, /Cleared O_NONBLOCK[^]*No findings left[^]*True/);
}, needs("python3"));

test(
  "doctor finds a TERM with no terminfo entry, wherever entries are kept",
  async () => {
    await using shell = await startBash(
      "mkdir -p .terminfo/6d; : >.terminfo/6d/mine",
    );
    const { ids, findings } = await doctor(shell, { prefix: "TERM=mine" });
    assert.deepEqual(ids, ["unknown-term"]);
    assert.match(findings[0]!.cure, /export TERM=.*ssh HOST tic/);
    for (const place of ["HOME=$PWD", "TERMINFO_DIRS=:$PWD/.terminfo"]) {
      assert.deepEqual(
        (await doctor(shell, { prefix: `TERM=mine ${place}` })).ids,
        [],
      );
    }
    const unset = await doctor(shell, { prefix: "unset TERM;" });
    assert.match(unset.findings[0]!.evidence, /^TERM is not set/);
    assert.match(unset.unchecked.join(), /could not be asked/);
  },
  needs("tput"),
);

test(
  "doctor finds a missing locale, and remarks on one that is not UTF-8",
  async () => {
    await using shell = await startBash();
    for (
      const [prefix, blamed] of [
        ["LC_ALL=xx_XX.UTF-8", "LC_ALL=xx_XX.UTF-8"],
        ["LC_ALL= LANG=C.UTF-8 LC_TIME=xx_XX", "LC_TIME=xx_XX"],
      ]
    ) {
      const { ids, findings } = await doctor(shell, { prefix });
      assert.deepEqual(ids, ["missing-locale"]);
      assert.ok(findings[0]!.evidence.includes(blamed!));
    }
    const { ids, remarks } = await doctor(shell, { prefix: "LC_ALL=C" });
    assert.deepEqual(ids, []);
    assert.match(remarks.join(), /not UTF-8/);
    const { unchecked } = await doctor(shell, { prefix: "PATH=/none" });
    assert.match(unchecked.join(), /`locale` could not be run/);
  },
  { ignore: !isLinux || needs("locale").ignore },
);
