import assert from "node:assert/strict";
import { PanelEmulator } from "../../../tui/model/emulator.ts";
import { bytes, test } from "../../support.ts";

test("a short chunk of costly sequences is written in turns, and whole", async () => {
  using emulator = new PanelEmulator({ columns: 400, rows: 200 });
  let turns = 0;
  const chunk = bytes(`${"\x1bc".repeat(100)}ě›\x1b[1m€`);
  await emulator.writeInTurns(chunk, () => turns++);
  assert.ok(turns > 1);
  assert.equal(emulator.screen().trim(), "ě›€");
});

test("a few sequences are written at once, however slow they are", async () => {
  using emulator = new PanelEmulator({ columns: 400, rows: 200 });
  const written = emulator.writeInTurns(
    bytes(`${"\x1bc".repeat(9)}ok`),
    () => {},
  );
  const shown = emulator.screen().trim();
  await written;
  assert.equal(shown, "ok");
});
