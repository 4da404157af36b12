import assert from "node:assert/strict";
import { posix, Pty, type Termios } from "../../../mod.ts";
import { explainInput } from "../../../tui/explain/input.ts";
import { MEANINGS } from "../../../tui/explain/modes.ts";
import { isLinux, test } from "../../support.ts";

function explained(key: string, changes: Partial<Termios>) {
  using pty = Pty.open();
  const modes = { ...pty.termios, ...changes };
  const context = { modes, foreground: "group 7" };
  return explainInput(key.charCodeAt(0), context).explanation;
}

test("an explanation names its modes and its signal as data", () => {
  assert.deepEqual(explained("\x83", { ISTRIP: true }), {
    text: "ISTRIP clears bit 7; ISIG and VINTR: SIGINT for group 7",
    modes: ["ISTRIP", "ISIG", "VINTR"],
    signal: "SIGINT",
  });
  assert.equal(explained("\x03", { ISIG: false }).signal, undefined);
});

test("an explanation says why a key did not act", () => {
  const off = posix._POSIX_VDISABLE;
  for (
    const [key, modes, text] of [
      ["\b", {}, "VERASE is ^?, not ^H: this key does not erase"],
      [
        "\x03",
        { VINTR: off },
        "VINTR is none, not ^C: this key does not interrupt",
      ],
      [
        "\x17",
        { IEXTEN: false },
        "IEXTEN is off: this key does not erase a word",
      ],
      ["\r", { ICRNL: false }, "ICRNL is off: CR does not end the line"],
      ["\x12", { ECHO: false }, "ICANON holds it until the line ends"],
      ["\b", { ICANON: false }, "ICANON is off: readable at once"],
    ] as const
  ) assert.equal(explained(key, modes).text, text);
});

test("VSTATUS needs ICANON, ISIG and IEXTEN on a BSD, and VLNEXT only IEXTEN", () => {
  const bsd = { VSTATUS: 0x14 };
  assert.equal(explained("\x14", bsd).signal, "SIGINFO");
  for (const flag of ["ICANON", "ISIG", "IEXTEN"]) {
    assert.equal(
      explained("\x14", { ...bsd, [flag]: false }).signal,
      undefined,
    );
  }
  const quotes = (modes: Partial<Termios>) =>
    explained("\x16", { ...modes, ICANON: false }).modes.includes("VLNEXT");
  assert.equal(quotes(bsd), true);
  assert.equal(quotes({}), !isLinux);
});

test("a mode is marked as ignored only on Linux", () => {
  for (const name of ["IXOFF", "IMAXBEL", "VDISCARD", "FLUSHO"] as const) {
    assert.equal(MEANINGS[name].includes("ignores it"), isLinux);
  }
  assert.equal(MEANINGS.VLNEXT.includes("ICANON"), isLinux);
});
