import assert from "node:assert/strict";
import { Emulator } from "../../../tui/inspector/state/emulator.ts";
import { timersLeftBy } from "../../resources.ts";
import { bytes, test } from "../../support.ts";

test("Emulator shows a flood and resizes at once, with no timer to outlive it", () => {
  using emulator = new Emulator({ columns: 200, rows: 3 }, () => {});
  const timers = timersLeftBy(() => {
    emulator.write(bytes(`${"y\r\n".repeat(20_000)}one\r\ntwo\r\nthree`));
    emulator.resize({ columns: 10, rows: 3 });
  });
  assert.equal(emulator.text, "one\ntwo\nthree");
  assert.deepEqual(emulator.size, { columns: 10, rows: 3 });
  assert.equal(timers, 0);
});
