import { quote } from "../../internal/strings.ts";
import { mistyped } from "../../internal/validate.ts";

// The bits are those of xterm's modifier parameter, less one.
const SHIFT = 1;
const ALT = 2;
const CTRL = 4;
const MODIFIERS = new Map(
  Object.entries({ shift: SHIFT, alt: ALT, ctrl: CTRL, control: CTRL }),
);

const CHARACTERS = new Map(Object.entries({
  enter: "\r",
  tab: "\t",
  space: " ",
  backspace: "\x7f",
  escape: "\x1b",
  esc: "\x1b",
}));
/** These follow the cursor key mode. */
const CURSOR_KEYS = new Map(
  Object.entries({
    up: "A",
    down: "B",
    right: "C",
    left: "D",
    home: "H",
    end: "F",
  }),
);
const KEYPAD_KEYS = new Map(
  Object.entries({ f1: "P", f2: "Q", f3: "R", f4: "S" }),
);
// deno-fmt-ignore
const NUMBERED_KEYS = new Map(Object.entries({
  insert: 2, delete: 3, pageup: 5, pagedown: 6,
  f5: 15, f6: 17, f7: 18, f8: 19, f9: 20, f10: 21, f11: 23, f12: 24,
}));
/** What Ctrl makes of the characters that are outside the range `@` to `_`. */
const CONTROLS = new Map(Object.entries({
  " ": "\0",
  "/": "\x1f",
  "?": "\x7f",
  "\x7f": "\b",
}));

/** What xterm sends for a key such as `Enter`, `Ctrl+C` or `Shift+Up`. */
export function encodeKey(key: string, applicationCursor: boolean): string {
  if (typeof key !== "string") throw mistyped("key", "a string", key);
  let base = key;
  let held = 0;
  for (let found; (found = /^([a-z]+)[+-](.+)$/is.exec(base));) {
    const bit = MODIFIERS.get(found[1]!.toLowerCase());
    if (bit === undefined) break;
    held |= bit;
    base = found[2]!;
  }
  const name = base.toLowerCase().replace(/^arrow(?=up|down|left|right)/, "");
  const modifier = held === 0 ? "" : `;${held + 1}`;

  const number = NUMBERED_KEYS.get(name);
  if (number !== undefined) return `\x1b[${number}${modifier}~`;
  const letter = CURSOR_KEYS.get(name) ?? KEYPAD_KEYS.get(name);
  if (letter !== undefined) {
    if (held !== 0) return `\x1b[1${modifier}${letter}`;
    const application = applicationCursor || KEYPAD_KEYS.has(name);
    return `\x1b${application ? "O" : "["}${letter}`;
  }

  const character = CHARACTERS.get(name) ?? base;
  if ([...character].length !== 1) {
    throw new TypeError(
      `Cannot press ${quote(key)}: there is no such key. Keys look like ` +
        '"q", "Enter", "Up", "F1" and "Ctrl+C"; use send() for text',
    );
  }
  const typed = modify(character, held);
  if (typed !== undefined) return held & ALT ? `\x1b${typed}` : typed;
  throw new TypeError(
    `Cannot press ${quote(key)}: a terminal has no code for it`,
  );
}

function modify(character: string, held: number): string | undefined {
  if (held & CTRL) {
    if (!/^[@-_a-z]$/.test(character)) return CONTROLS.get(character);
    return String.fromCharCode(character.charCodeAt(0) & 0x1f);
  }
  if (!(held & SHIFT)) return character;
  if (character === "\t") return "\x1b[Z";
  return /^\p{L}$/u.test(character) ? character.toUpperCase() : undefined;
}

/** The keys that type `text`. Each end of a line is Enter. */
export function encodeTyping(text: string): string[] {
  return [...withReturns(text)];
}

/** What a terminal sends when `text` is pasted. */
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
