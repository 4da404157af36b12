// Encodes keys as a terminal does: in xterm's traditional form, with xterm's
// modifyOtherKeys, or with https://sw.kovidgoyal.net/kitty/keyboard-protocol/

import { quote } from "../../internal/strings.ts";
import { mistyped } from "../../internal/validate.ts";
import type { EmulatorState } from "../emulator/emulator.ts";

/** The modes that decide how a key is encoded. */
export type KeyModes = Pick<
  EmulatorState,
  "applicationCursorKeys" | "keyboardFlags" | "modifyOtherKeys"
>;

/** A key that types `character`, or a function key that sends `CSI number final`. */
type Key = { character: string } | { number: number; final: string };

// The modifier parameter is one more than the sum of these.
const [SHIFT, ALT, CTRL] = [1, 2, 4];
const MODIFIERS = new Map(
  Object.entries({ shift: SHIFT, alt: ALT, ctrl: CTRL, control: CTRL }),
);
// kitty's flags.
const [DISAMBIGUATE, EVENT_TYPES, ALTERNATE_KEYS, ALL_KEYS, TEXT] = [
  1,
  2,
  4,
  8,
  16,
];

const CHARACTERS = new Map(Object.entries({
  enter: "\r",
  tab: "\t",
  space: " ",
  backspace: "\x7f",
  escape: "\x1b",
  esc: "\x1b",
}));
// deno-fmt-ignore
const LETTER_KEYS = new Map(Object.entries({
  up: "A", down: "B", right: "C", left: "D", home: "H", end: "F",
  f1: "P", f2: "Q", f3: "R", f4: "S",
}));
// deno-fmt-ignore
const NUMBERED_KEYS = new Map(Object.entries({
  insert: 2, delete: 3, pageup: 5, pagedown: 6,
  f5: 15, f6: 17, f7: 18, f8: 19, f9: 20, f10: 21, f11: 23, f12: 24,
}));
/** What Ctrl sends with the characters that are outside the range `@` to `_`. */
const CONTROLS = new Map(Object.entries({
  " ": "\0",
  "/": "\x1f",
  "?": "\x7f",
  "\x7f": "\b",
}));

/** Returns what a terminal sends for a key such as `Enter`, `Ctrl+C` or `Shift+Up`. */
export function encodeKey(name: string, modes: KeyModes): string {
  if (typeof name !== "string") throw mistyped("key", "a string", name);
  const { key, held } = parseKey(name);
  const encoded = modes.keyboardFlags & (DISAMBIGUATE | EVENT_TYPES | ALL_KEYS)
    ? encodeKitty(key, held, modes.keyboardFlags)
    : encodeXterm(key, held, modes);
  if (encoded !== undefined) return encoded;
  throw new TypeError(
    `Cannot press ${quote(name)}: a terminal has no code for it, unless the ` +
      "program has asked for kitty's keyboard protocol or modifyOtherKeys",
  );
}

/** Returns the keys that type `text`. Each line ending is Enter. */
export function encodeTyping(text: string, modes: KeyModes): string[] {
  return Array.from(
    withReturns(text),
    (character) => encodeKey(character, modes),
  );
}

/** Returns what a terminal sends when `text` is pasted. */
export function encodePaste(text: string, bracketed: boolean): string {
  const pasted = withReturns(text);
  if (!bracketed) return pasted;
  // ESC could begin the closing bracket, and Ctrl-C would discard the opening one.
  return `\x1b[200~${pasted.replace(/[^\P{Cc}\t\r]/gu, "")}\x1b[201~`;
}

function withReturns(text: string): string {
  if (typeof text !== "string") throw mistyped("text", "a string", text);
  return text.replace(/\r?\n/g, "\r");
}

function parseKey(name: string): { key: Key; held: number } {
  let base = name;
  let held = 0;
  for (let found; (found = /^([a-z]+)[+-](.+)$/is.exec(base));) {
    const bit = MODIFIERS.get(found[1]!.toLowerCase());
    if (bit === undefined) break;
    held |= bit;
    base = found[2]!;
  }
  const word = base.toLowerCase().replace(/^arrow(?=up|down|left|right)/, "");
  const number = NUMBERED_KEYS.get(word);
  if (number) return { key: { number, final: "~" }, held };
  const final = LETTER_KEYS.get(word);
  if (final) return { key: { number: 1, final }, held };
  // "Ctrl+C" names the C key, without Shift.
  const character = CHARACTERS.get(word) ?? (held & CTRL ? word : base);
  if ([...character].length === 1) return { key: { character }, held };
  throw new TypeError(
    `Cannot press ${quote(name)}: there is no such key. Keys look like ` +
      '"q", "Enter", "Up", "F1" and "Ctrl+C"; use send() for text',
  );
}

function encodeXterm(
  key: Key,
  held: number,
  modes: KeyModes,
): string | undefined {
  if ("final" in key) {
    const { number, final } = key;
    const ss3 = held === 0 && final !== "~" &&
      (modes.applicationCursorKeys || "PQRS".includes(final));
    return ss3 ? `\x1bO${final}` : csi(number, held, final);
  }
  const traditional = encodeTraditional(key.character, held);
  // Level 1 encodes the keys that had no code. Level 2 encodes all modified keys,
  // except those that Shift alone has always changed.
  const level = traditional === undefined ? 1 : held & ~SHIFT ? 2 : Infinity;
  if (modes.modifyOtherKeys < level) return traditional;
  const character = held & SHIFT ? key.character.toUpperCase() : key.character;
  return `\x1b[27;${held + 1};${character.codePointAt(0)}~`;
}

function encodeTraditional(
  character: string,
  held: number,
): string | undefined {
  if (held & ALT) {
    const typed = encodeTraditional(character, held & ~ALT);
    return typed && `\x1b${typed}`;
  }
  if (held & CTRL) {
    if (!/^[@-_a-z]$/.test(character)) return CONTROLS.get(character);
    return String.fromCharCode(character.charCodeAt(0) & 0x1f);
  }
  if (!(held & SHIFT)) return character;
  if (character === "\t") return "\x1b[Z";
  return /^\p{L}$/u.test(character) ? character.toUpperCase() : undefined;
}

/** Returns the press, and the release too if the program has asked for event types. */
function encodeKitty(key: Key, held: number, flags: number): string {
  const withRelease = (
    press: string,
    code: number | string,
    final: string,
  ): string =>
    flags & EVENT_TYPES ? `${press}\x1b[${code};${held + 1}:3${final}` : press;
  if ("final" in key) {
    // CSI R would be taken for a cursor position report, so F3 has a number.
    const { number, final } = key.final === "R"
      ? { number: 13, final: "~" }
      : key;
    return withRelease(csi(number, held, final), number, final);
  }
  const { character } = key;
  const unshifted = character.toLowerCase();
  if (unshifted !== character) held |= SHIFT;
  const shifted = held & SHIFT ? character.toUpperCase() : character;
  const [code, shiftedCode] = [
    unshifted.codePointAt(0)!,
    shifted.codePointAt(0)!,
  ];
  const isText = !(held & ~SHIFT) && !/\p{Cc}/u.test(character);
  const keyCodes = flags & ALTERNATE_KEYS && shiftedCode !== code
    ? `${code}:${shiftedCode}`
    : code;
  if (!(flags & ALL_KEYS)) {
    if (isText) return withRelease(shifted, keyCodes, "u");
    // Enter, Tab and Backspace stay as they were, so that `reset` can be typed.
    if (held === 0 && character !== "\x1b") return character;
  }
  const press = isText && flags & TEXT
    ? `\x1b[${keyCodes};${held ? held + 1 : ""};${shiftedCode}u`
    : csi(keyCodes, held, "u");
  return withRelease(press, keyCodes, "u");
}

function csi(code: number | string, held: number, final: string): string {
  if (held !== 0) return `\x1b[${code};${held + 1}${final}`;
  return `\x1b[${code === 1 && final !== "u" ? "" : code}${final}`;
}
