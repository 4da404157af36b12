import assert from "node:assert/strict";
import { isLinux, scratchDirectory, sleep, test } from "../../support.ts";
import { start, type TestTerminal } from "../support.ts";

const CAST = `{"version":2,"width":9,"height":9}
[0,"o","\\u001b[?1049h\\u001b[?7l\\u001b[?25l42x"]
[3600,"o","late"]
`;
/** Longer than a synchronous restore keeps trying. */
const STALL_MS = 2000;
// macOS queues stopped output, where Linux refuses it.
const options = { ignore: !isLinux };

async function stalled(command: "play" | "the inspector", directory: string) {
  Deno.writeTextFileSync(`${directory}/cast`, CAST);
  const ui = start(
    command === "play"
      ? ["play", "cast"]
      : ["--", "sh", "-c", "echo $((6 * 7))x; cat"],
    { cwd: directory },
  );
  await ui.see("42x");
  assert.ok(ui.state().alternateScreen && !ui.state().autoWrap);
  ui.pty.stopOutput();
  return ui;
}

/** The command turns Ctrl-C back on when it starts to wait. */
const waiting = (ui: TestTerminal) => ui.waitFor(() => ui.pty.termios.ISIG);

for (
  const [command, ...quit] of [
    ["play", "q"],
    ["the inspector", "Ctrl+G", "q"],
  ] as const
) {
  test(
    `${command} restores a terminal that is stalled when it ends`,
    async () => {
      using directory = scratchDirectory();
      await using byKey = await stalled(command, directory.path);
      await using bySignal = await stalled(command, directory.path);
      await byKey.keys(...quit);
      bySignal.child.kill("SIGTERM");
      await Promise.all([byKey, bySignal].map(waiting));
      await sleep(STALL_MS);
      for (
        const [ui, signal] of [[byKey, null], [bySignal, "SIGTERM"]] as const
      ) {
        ui.pty.startOutput();
        assert.equal((await ui.waitForExit()).signal, signal);
        const { alternateScreen, autoWrap, cursorVisible } = ui.state();
        assert.deepEqual([alternateScreen, autoWrap, cursorVisible], [
          false,
          true,
          true,
        ]);
        assert.deepEqual(ui.pty.termios, ui.modesBefore);
      }
    },
    options,
  );

  test(`Ctrl-C ends ${command}'s wait for a stalled terminal`, async () => {
    using directory = scratchDirectory();
    await using ui = await stalled(command, directory.path);
    await ui.keys(...quit);
    await waiting(ui);
    await ui.press("Ctrl+C");
    assert.equal((await ui.waitForExit()).signal, "SIGINT");
    assert.deepEqual(ui.pty.termios, ui.modesBefore);
  }, options);
}
