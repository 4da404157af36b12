import assert from "node:assert/strict";
import { Emulator } from "../../../../layers/emulator/mod.ts";
import { DENO, piped, ptyscope, test } from "../../../support.ts";
import { start } from "../../support.ts";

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
    await using ui = start([...args]);
    assert.equal((await ui.waitForExit()).code, code);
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
  test(`the terminal is restored after ${way}`, async () => {
    await using ui = start([
      "--",
      "sh",
      "-c",
      String.raw`printf '\033[?1;1000h\033[?25l\033[>1u\033[>4;2mready'; cat`,
    ]);
    await ui.see("│ready");
    await ui.waitFor(() => ui.state().mouse === "vt200");
    await ui.waitFor(() => ui.state().keyboardFlags === 1);
    assert.ok(ui.state().applicationCursorKeys);
    assert.equal(ui.state().modifyOtherKeys, 2);
    if (way === "quit") await ui.keys("Ctrl+G", "q");
    else ui.child.kill(way);
    const { code, signal } = await ui.waitForExit();
    assert.equal(signal ?? code, way === "quit" ? 0 : way);
    assert.deepEqual(ui.pty.termios, ui.modesBefore);
    using fresh = new Emulator();
    assert.deepEqual(ui.state(), fresh.state());
  });
}

test("a child's end is shown, the pair stays, and quitting returns its code", async () => {
  await using ui = start(["--", "sh", "-c", "stty -echo; exit 7"]);
  await ui.see("sh exited with 7");
  await ui.keys("Ctrl+G");
  await ui.send("l/echo\r");
  await ui.see("ECHO is off");
  await ui.keys("q");
  assert.equal((await ui.waitForExit()).code, 7);
});
