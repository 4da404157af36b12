import assert from "node:assert/strict";
import { KeyFilter } from "../../../../tui/commands/play/keys.ts";
import { bytes, test } from "../../../support.ts";

test("KeyFilter drops escape sequences, a byte at a time", () => {
  for (
    const noise of [
      "[?1;2c",
      "[2 q",
      "P>|q .\x1b\\",
      "]11;q .\x07",
      "[M q.",
      "Oq",
      "",
    ]
  ) {
    const filter = new KeyFilter();
    const keys = [...bytes(`.\x1b${noise}q `)].flatMap((byte) =>
      filter.keys(Uint8Array.of(byte))
    );
    assert.deepEqual(keys, [".", "q", " "]);
  }
});

test("KeyFilter lets Ctrl-C out of a string that never ends", () => {
  assert.deepEqual(new KeyFilter().keys(bytes("\x1b]q\x03")), ["\x03"]);
});
