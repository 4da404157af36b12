import assert from "node:assert/strict";
import { RAW } from "../../../mod.ts";
import { test } from "../../support.ts";
import { driveSh } from "./support.ts";

// deno-fmt-ignore
const KEYS = {
  "q": "q", "Q": "Q", "+": "+", "é": "é", "😀": "😀", "Shift+a": "A",
  "Enter": "\r", "tab": "\t", "Space": " ", "Backspace": "\x7f", "Escape": "\x1b",
  "Ctrl+C": "\x03", "ctrl-d": "\x04", "Ctrl+Space": "\0", "Ctrl+\\": "\x1c",
  "Alt+f": "\x1bf", "Alt+-": "\x1b-", "Ctrl+Alt+h": "\x1b\b", "Shift+Tab": "\x1b[Z",
  "Up": "\x1b[A", "ArrowLeft": "\x1b[D", "End": "\x1b[F", "Ctrl+Right": "\x1b[1;5C",
  "Delete": "\x1b[3~", "Shift+PageUp": "\x1b[5;2~",
  "F1": "\x1bOP", "Alt+F4": "\x1b[1;3S", "F12": "\x1b[24~",
};

test("press() sends what xterm does", async () => {
  await using cat = driveSh("exec cat", { termios: RAW });
  for (const [key, sent] of Object.entries(KEYS)) {
    cat.press(key);
    cat.send("|");
    assert.equal((await cat.expect("|")).before, sent, key);
  }
});

test("press() follows the program's cursor key mode", async () => {
  await using cat = driveSh(String.raw`printf '\033[?1hready'; exec cat`, {
    termios: RAW,
  });
  await cat.expect("ready");
  await cat.press("Up");
  assert.equal((await cat.expect("A")).before, "\x1bO");
});

test("press() refuses a key that a terminal lacks", async () => {
  await using cat = driveSh("exec cat");
  for (const key of ["", "hello", "F13", "Meta+a", "Ctrl+", "constructor"]) {
    assert.throws(() => cat.press(key), /no such key/);
  }
  for (const key of ["Ctrl+1", "Ctrl+Enter", "Shift+Enter"]) {
    assert.throws(() => cat.press(key), /no code for it/);
  }
});
