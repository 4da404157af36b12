import assert from "node:assert/strict";
import { DENO, piped, ptyscope, test } from "../../../support.ts";
import { launch } from "../../support.ts";

test("without a terminal, ptyscope prints the calls and relays", async () => {
  const { code, stdout, stderr } = await piped(DENO, {
    args: ptyscope("--", "sh", "-c", "read x; echo got $x; tty; exit 3"),
    input: "this\n",
  });
  const [, fd] = /^posix_openpt\(O_RDWR.*\) = (\d+)$/m.exec(stderr)!;
  const [, path] = /^ptsname\(\d+\) = (.*)$/m.exec(stderr)!;
  assert.ok(stderr.includes(`grantpt(${fd}) = 0\nunlockpt(${fd}) = 0\n`));
  assert.ok(stdout.endsWith(`got this\r\n${path}\r\n`), stdout);
  assert.equal(code, 3);
});

for (
  const [args, code, message] of [
    [["--", "no-such-program"], 127, /Cannot run "no-such-program"/],
    [["--", "/"], 126, /not an executable file/],
    [["--prefix", "q"], 2, /Cannot use --prefix 'q'/],
  ] as const
) {
  test(`ptyscope ${args.join(" ")} prints one line and exits ${code}`, async () => {
    await using ui = launch([...args]);
    assert.equal((await ui.exited()).code, code);
    assert.match(ui.raw, /^ptyscope: .*\r\n$/);
    assert.match(ui.raw, message);
  });
}

test("ptyscope --step refuses to run without a terminal", async () => {
  const { code, stderr } = await piped(DENO, { args: ptyscope("--step") });
  assert.match(stderr, /^ptyscope: Cannot use --step: .*terminal.*\n$/);
  assert.equal(code, 2);
});

for (const way of ["quit", "SIGTERM", "SIGHUP"] as const) {
  test(`the terminal is given back after ${way}`, async () => {
    await using ui = launch([
      "--",
      "sh",
      "-c",
      String.raw`printf '\033[?1;1000h\033[?25lready'; cat`,
    ]);
    await ui.see("│ready");
    assert.deepEqual(ui.emulator.inputModes, [1, 1000, 1006]);
    if (way === "quit") ui.type("\x07q");
    else ui.child.kill(way);
    const { code, signal } = await ui.exited();
    assert.equal(signal ?? code, way === "quit" ? 0 : way);
    assert.deepEqual(ui.pty.termios, ui.modesBefore);
    assert.deepEqual(ui.emulator.inputModes, []);
    assert.equal(ui.emulator.buffer.type, "normal");
    assert.ok(ui.emulator.state().cursorVisible);
  });
}

test("a child's end is shown, the pair stays, and quitting gives its code", async () => {
  await using ui = launch(["--", "sh", "-c", "stty -echo; exit 7"]);
  await ui.see("sh exited with 7");
  ui.type("\x07l/echo\r");
  await ui.see("ECHO is off");
  ui.type("q");
  assert.equal((await ui.exited()).code, 7);
});
