// Tests a real Ink program as the guide says to, with CI=true in the environment.

import assert from "node:assert/strict";
import {
  drive,
  type DriveOptions,
  ExpectError,
} from "../../layers/expect/mod.ts";
import { spawn, type SpawnOptions } from "../../mod.ts";
import { DENO, ptyscope, scratchDirectory, test } from "../support.ts";

Deno.env.set("CI", "true");

function start(env: SpawnOptions["env"], options: DriveOptions = {}) {
  const program = import.meta.resolve("./programs/ink_app.mjs");
  const child = spawn(DENO, {
    args: ["run", "-qA", "--no-config", "--no-lock", program],
    env: { NO_COLOR: undefined, FORCE_COLOR: "1", ...env },
  });
  return drive(child, { timeout: 50_000, graphemes: true, ...options });
}

test("Ink: a negative wait, a modified key and a styled snapshot", async () => {
  await using app = start({ CI: undefined });
  await app.waitForScreen(["Loading", "warn"]);
  await app.waitForScreen("Loading", { gone: true });
  await app.waitFor(() => app.state().keyboardFlags);
  await app.waitForInput();
  await app.press("Down");
  await app.press("Shift+Enter");
  await app.waitForScreen("Shift+Enter");
  assert.equal(
    app.snapshot(),
    `\
|╭──────────────────╮
|│⚠️ warn           │
|│👍🏽 accept         │
  ^^^^^^^^^ bold green
|│👨‍👩‍👧 share          │
|│Shift+Enter       │
  ^^^^^^^^^^^ strikethrough
|╰──────────────────╯
`,
  );
  for (const row of [1, 2, 3]) {
    assert.equal(app.cell({ row, column: 19 }).text, "│");
  }
  await app.press("Enter");
  assert.equal((await app.waitForExit()).code, 0);
}, { seconds: 60 });

test("Ink: with CI inherited, it draws nothing while it runs", async () => {
  await using app = start({});
  await app.waitFor(() => !app.child.pty.termios.ICANON);
  await app.waitForIdle({ quiet: 600 });
  assert.equal(app.screen(), "");
}, { seconds: 60 });

test(
  "Ink: a failed test leaves a recording that `ptyscope play` replays",
  async () => {
    using directory = scratchDirectory();
    const path = `${directory.path}/failed.cast`;
    await assert.rejects(async () => {
      const record = (await Deno.create(path)).writable;
      await using app = start({ CI: undefined }, { record });
      await app.waitForScreen("share");
      await app.waitForScreen("never drawn", { timeout: 50 });
    }, ExpectError);
    await using player = drive(spawn(DENO, { args: ptyscope("play", path) }), {
      timeout: 50_000,
    });
    await player.waitForScreen(/warn[^]*accept[^]*share/);
  },
  { seconds: 60 },
);
