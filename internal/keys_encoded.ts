// The keys that are sent as escape sequences: function keys, xterm's
// modifyOtherKeys, and the kitty keyboard protocol.

// deno-lint-ignore-file no-control-regex
import { printable } from "./printable.ts";

/** A key that was sent as an escape sequence. */
export interface KeyPress {
  /** The key without its modifiers: `"g"`, `"enter"`, `"up"`, `"keypad 1"`. */
  readonly key: string;
  /** Those held, of `ctrl`, `alt`, `shift`, `super`, `hyper` and `meta`, in that order. */
  readonly modifiers: readonly string[];
  readonly event: "press" | "repeat" | "release";
  readonly encoding: "xterm" | "modifyOtherKeys" | "kitty";
  /** The text that it types, if any. */
  readonly text?: string;
}

type Names = Readonly<Record<string | number, string>>;

// deno-fmt-ignore
const BY_FINAL: Names = {
  A: "up", B: "down", C: "right", D: "left", E: "clear", F: "end", H: "home",
  P: "f1", Q: "f2", R: "f3", S: "f4", Z: "tab",
  "[A": "f1", "[B": "f2", "[C": "f3", "[D": "f4", "[E": "f5",
};
// deno-fmt-ignore
const BY_NUMBER: Names = {
  1: "home", 2: "insert", 3: "delete", 4: "end", 5: "pageup", 6: "pagedown",
  7: "home", 8: "end", 11: "f1", 12: "f2", 13: "f3", 14: "f4", 15: "f5",
  17: "f6", 18: "f7", 19: "f8", 20: "f9", 21: "f10", 23: "f11", 24: "f12",
};
// deno-fmt-ignore
const BY_CODE: Names = {
  8: "backspace", 9: "tab", 13: "enter", 27: "escape", 32: "space",
  127: "backspace",
};
const MODIFIER_KEYS = ["shift", "ctrl", "alt", "super", "hyper", "meta"];
/** kitty numbers the keys that have no character in runs, from these codes. */
const RUNS: readonly (readonly [first: number, names: string[]])[] = [
  [57358, "capslock scrolllock numlock printscreen pause menu".split(" ")],
  [57376, Array.from({ length: 23 }, (_, i) => `f${13 + i}`)],
  [57399, [..."0123456789./*-+", "enter", "="].map((key) => `keypad ${key}`)],
  [57441, MODIFIER_KEYS.map((key) => `left ${key}`)],
  [57447, MODIFIER_KEYS.map((key) => `right ${key}`)],
];
/** The bits of the modifier parameter, less one. Caps Lock and Num Lock follow. */
const XTERM_BITS = { ctrl: 4, alt: 2, shift: 1, meta: 8 };
const KITTY_BITS = { ctrl: 4, alt: 2, shift: 1, super: 8, hyper: 16, meta: 32 };

/** Parses one whole CSI or SS3 sequence. Returns undefined if it is not a key. */
export function parseKeyPress(sequence: string): KeyPress | undefined {
  const [, data, final] = /^\x1b[[O]([\d:;]*)(\[?[@-~])$/.exec(sequence) ?? [];
  if (data === undefined || final === undefined) return undefined;
  const [[number = 0, shifted] = [], [mask, event] = [], codes = []] = data
    .split(";").map((parameter) => parameter.split(":").map(Number));
  const encoding = final === "~" && number === 27
    ? "modifyOtherKeys"
    : final === "u" || event !== undefined
    ? "kitty"
    : "xterm";
  const key = encoding === "modifyOtherKeys"
    ? nameOfCode(codes[0] ?? 0)
    : nameOfKey(final, number);
  if (key === undefined) return undefined;

  const held = (mask || 1) - 1 | (final === "Z" ? XTERM_BITS.shift : 0);
  const modifiers = Object
    .entries(encoding === "kitty" ? KITTY_BITS : XTERM_BITS)
    .filter(([, bit]) => held & bit).map(([name]) => name);
  const reported = final === "u" && codes.map(characterOf).join("");
  const text = reported || textOf(key, modifiers, characterOf(shifted ?? 0));
  return {
    key,
    modifiers,
    event: event === 3 ? "release" : event === 2 ? "repeat" : "press",
    encoding,
    ...text && { text },
  };
}

/** Returns the name and text that the key has when it is not sent as a sequence. */
export function nameOfPress(
  { key, modifiers, event, text }: KeyPress,
): { name: string; text?: string } {
  if (event === "release") return { name: "release" };
  if (text) return { name: text === " " ? "space" : text, text };
  const name = [...modifiers, key.toLowerCase()].join("-");
  // Without the new encodings both send NUL.
  return { name: name === "ctrl-space" ? "ctrl-@" : name };
}

function nameOfKey(final: string, number: number): string | undefined {
  if (final === "u") return nameOfCode(number);
  if (final === "~") return BY_NUMBER[number];
  return number <= 1 ? BY_FINAL[final] : undefined;
}

function nameOfCode(code: number): string | undefined {
  return BY_CODE[code] ??
    RUNS.map(([first, names]) => names[code - first]).find(Boolean) ??
    characterOf(code);
}

/** Returns undefined for a control, a private-use code or an invalid one. */
function characterOf(code: number): string | undefined {
  if (code > 0x10ffff || (code >= 0xd800 && code <= 0xf8ff)) return undefined;
  const character = String.fromCodePoint(code);
  return printable(character) === character ? character : undefined;
}

function textOf(
  key: string,
  modifiers: readonly string[],
  shifted: string | undefined,
): string | undefined {
  const character = key === "space" ? " " : key.replace("keypad ", "");
  if ([...character].length > 1) return undefined;
  if (modifiers.length === 0) return character;
  if (modifiers.join() !== "shift") return undefined;
  return shifted ?? character.toUpperCase();
}
