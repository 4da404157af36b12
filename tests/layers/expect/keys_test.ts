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

// deno-fmt-ignore
const ENHANCED = {
  ">1u": {
    "Shift+Enter": "\x1b[13;2u", "Enter": "\r", "Escape": "\x1b[27u", "a": "a", "Shift+a": "A",
    "Ctrl+C": "\x1b[99;5u", "Ctrl+Shift+a": "\x1b[97;6u", "Alt+A": "\x1b[97;4u",
    "Shift+Tab": "\x1b[9;2u", "Up": "\x1b[A", "F1": "\x1b[P", "Ctrl+F3": "\x1b[13;5~",
  },
  ">3u": {
    "a": "a\x1b[97;1:3u", "Enter": "\r", "Up": "\x1b[A\x1b[1;1:3A",
    "Ctrl+Enter": "\x1b[13;5u\x1b[13;5:3u",
  },
  ">8u": { "a": "\x1b[97u", "A": "\x1b[97;2u", "Enter": "\x1b[13u" },
  ">29u": { "a": "\x1b[97;;97u", "A": "\x1b[97:65;2;65u", "Ctrl+a": "\x1b[97;5u" },
  ">4;1m": { "Shift+Enter": "\x1b[27;2;13~", "Ctrl+1": "\x1b[27;5;49~", "Ctrl+C": "\x03" },
  ">4;2m": {
    "Ctrl+C": "\x1b[27;5;99~", "Ctrl+Shift+a": "\x1b[27;6;65~", "Shift+a": "A",
    "Shift+Tab": "\x1b[Z", "Enter": "\r", "Ctrl+Up": "\x1b[1;5A",
  },
};

test("press() uses kitty's protocol or modifyOtherKeys once the program asks", async () => {
  for (const [request, keys] of Object.entries(ENHANCED)) {
    await using cat = driveSh(`printf '\\033[${request}ready'; exec cat`, {
      termios: RAW,
    });
    await cat.expect("ready");
    for (const [key, sent] of Object.entries(keys)) {
      cat.press(key);
      cat.send("|");
      assert.equal((await cat.expect("|")).before, sent, `${request} ${key}`);
    }
  }
});

test("type() and sendLine() follow a program that asks for all keys as sequences", async () => {
  await using cat = driveSh(String.raw`printf '\033[>8uready'; exec cat`, {
    termios: RAW,
  });
  await cat.expect("ready");
  await cat.type("a\n");
  await cat.sendLine();
  await cat.send("|");
  assert.equal((await cat.expect("|")).before, "\x1b[97u\x1b[13u\x1b[13u");
});
