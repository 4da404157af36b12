// Decodes what a terminal sends: keys, mouse reports, pastes and replies.
// https://invisible-island.net/xterm/ctlseqs/ctlseqs.html
// https://sw.kovidgoyal.net/kitty/keyboard-protocol/

// deno-lint-ignore-file no-control-regex
import { fromBinary, Scanner, type Sequence, toBinary } from "./ansi.ts";
import { type KeyPress, nameOfPress, parseKeyPress } from "./keys_encoded.ts";
import { decode } from "./strings.ts";

/** A mouse report. The top left cell is 0, 0. */
export interface Mouse {
  readonly x: number;
  readonly y: number;
  /** The button and modifiers, as xterm numbers them. */
  readonly button: number;
  readonly released: boolean;
}

/** One event in a terminal's input. */
export interface Key {
  /**
   * A printable character (`"q"`, `"Q"`, `"?"`), or a name such as `"space"`,
   * `"enter"`, `"shift-tab"`, `"pageup"`, `"f1"` or `"ctrl-g"`. It is the same
   * in every encoding. These names are not key presses:
   *
   * - `"release"`: a key was released. `press` says which.
   * - `"mouse"`: a mouse report.
   * - `"answer"`: the terminal's reply to a query.
   * - `"paste"`: part of the text between `"paste-start"` and `"paste-end"`.
   * - `"unknown"`: any other sequence, such as a focus report.
   */
  readonly name: string;
  /** Exactly what was sent. */
  readonly bytes: Uint8Array;
  /** The text that it types, if it is a character or a paste. */
  readonly text?: string;
  readonly mouse?: Mouse;
  /** The details of a key that was sent as an escape sequence. */
  readonly press?: KeyPress;
}

/** A key, and how many bytes of input it takes. */
type Match = [key: Omit<Key, "bytes">, length: number];

const ESC = "\x1b";
const PASTE_START = "\x1b[200~";
const PASTE_END = "\x1b[201~";
const NAMES: Readonly<Record<string, string>> = {
  "\t": "tab",
  "\r": "enter",
  "\x1b": "escape",
  "\x7f": "backspace",
  "\b": "backspace",
  [PASTE_START]: "paste-start",
  [PASTE_END]: "paste-end",
};
const CHARACTER = /[\xc2-\xf4][\x80-\xbf]{1,3}|[^]/y;
const PARTIAL_CHARACTER =
  /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;
/**
 * How a terminal's OSC, DCS and APC replies begin. Any other string is typing:
 * Esc and `]` must not swallow the keys after them.
 */
const REPLY_STRING = /^\x1b(?:\](?:\d+(?:;|$)|[lL])|P[\d>!]|_G)/;
const CSI_REPLY = /^(?:[?>=].*|[nRtx]|\$y)$/;
/** The clipboard's content is the longest reply. */
const MAX_REPLY_LENGTH = 1 << 20;

/** Splits a terminal's input into keys. Together they hold every byte of it. */
export class KeyDecoder {
  #held = "";
  #pasting = false;

  /** How many ms to wait for more input before calling `flush`, if it is needed. */
  get timeout(): number | undefined {
    if (this.#pasting) return 1000;
    if (this.#held === "") return undefined;
    if (this.#held === ESC) return 5;
    return REPLY_STRING.test(this.#held) ? 500 : 50;
  }

  /** Returns the keys that `chunk` completes. */
  decode(chunk: Uint8Array): Key[] {
    return this.#split(this.#held + toBinary(chunk), { final: false });
  }

  /** Stops waiting for the rest of a key or a paste, and returns what is held. */
  flush(): Key[] {
    const keys = this.#split(this.#held, { final: true });
    this.#pasting = false;
    return keys;
  }

  #split(input: string, { final }: { final: boolean }): Key[] {
    const { sequences, unfinishedAt } = locateSequences(input);
    const end = final ? input.length : unfinishedAt;
    const keys: Key[] = [];
    let at = 0;
    while (at < end) {
      const sequence = sequences.get(at);
      const isPasted = this.#pasting && sequence?.raw !== PASTE_END;
      const [key, length] = isPasted
        ? matchPaste(input, at, end)
        : sequence && matchSequence(sequence, input, at) ||
          matchCharacter(input, at);
      if (at + length > input.length && !final) break;
      this.#pasting = isPasted || key.name === "paste-start";
      keys.push({ ...key, bytes: fromBinary(input.slice(at, at + length)) });
      at += length;
    }
    this.#held = input.slice(at);
    return keys;
  }
}

/** Finds the sequences by offset, and where an unfinished key may begin. */
function locateSequences(
  input: string,
): { sequences: Map<number, Sequence>; unfinishedAt: number } {
  const scanner = new Scanner({ lossless: true, maxLength: MAX_REPLY_LENGTH });
  const sequences = new Map<number, Sequence>();
  let at = 0;
  for (const token of scanner.scan(input)) {
    if (typeof token !== "string") sequences.set(at, token);
    at += (typeof token === "string" ? token : token.raw).length;
  }
  if (scanner.pending !== "" && isFromTerminal(scanner.pending)) {
    return { sequences, unfinishedAt: at };
  }
  const partial = input.endsWith(ESC)
    ? ESC
    : PARTIAL_CHARACTER.exec(input.slice(-3))?.[0] ?? "";
  return { sequences, unfinishedAt: input.length - partial.length };
}

/** Whether a sequence, or the start of one, is something that a terminal sends. */
function isFromTerminal(raw: string): boolean {
  if (/^\x1b(?:[\]P_O]?|\[[ -~]*)$/.test(raw)) return true;
  return REPLY_STRING.test(raw) && !/[\0-\x06\b-\x1a\x1c-\x1f]/.test(raw);
}

function matchPaste(input: string, at: number, end: number): Match {
  const marker = input.indexOf(PASTE_END, at);
  const pasted = input.slice(at, marker === -1 ? end : marker);
  return [{ name: "paste", text: decode(fromBinary(pasted)) }, pasted.length];
}

function matchCharacter(input: string, at: number): Match {
  CHARACTER.lastIndex = at;
  const [character] = CHARACTER.exec(input)!;
  const code = character.charCodeAt(0);
  if (character in NAMES) return [{ name: NAMES[character]! }, 1];
  if (code < 0x20) {
    const letter = String.fromCharCode(code + 0x40).toLowerCase();
    return [{ name: `ctrl-${letter}` }, 1];
  }
  const text = decode(fromBinary(character));
  return [{ name: text === " " ? "space" : text, text }, character.length];
}

/**
 * Matches a sequence, with the bytes that belong to it though they follow its
 * final byte. The length may reach past the input, if those have not arrived.
 */
function matchSequence(
  sequence: Sequence,
  input: string,
  at: number,
): Match | undefined {
  const { kind, raw, id } = sequence;
  if (kind === "ignored" || !isFromTerminal(raw)) return undefined;
  if (raw in NAMES) return [{ name: NAMES[raw]! }, raw.length];
  if (kind !== "csi" && kind !== "esc") return [{ name: "answer" }, raw.length];
  if (id === "<M" || id === "<m") {
    const [button, x = 1, y = 1] = sequence.params;
    return [mouseKey(button!, x, y, id === "<m"), raw.length];
  }
  if (raw === "\x1b[M") { // X10's mouse report, in which each value is one byte
    const report = fromBinary(input.slice(at + 3, at + 6));
    if (report.length < 3) return [{ name: "unknown" }, 6];
    const [button, x, y] = Array.from(report, (byte) => byte - 32);
    return [mouseKey(button!, x!, y!, (button! & 0x63) === 3), 6];
  }
  let whole = raw;
  if (raw === "\x1bO" || raw === "\x1b[[") { // SS3, and Linux's F1 to F5
    const last = input[at + raw.length];
    if (last === undefined) return [{ name: "unknown" }, raw.length + 1];
    if (!/[@-~]/.test(last)) return undefined;
    whole += last;
  }
  const press = parseKeyPress(whole);
  if (press) return [{ ...nameOfPress(press), press }, whole.length];
  return [{ name: CSI_REPLY.test(id) ? "answer" : "unknown" }, whole.length];
}

function mouseKey(
  button: number,
  column: number,
  row: number,
  released: boolean,
): Match[0] {
  const mouse = { button, x: column - 1, y: row - 1, released };
  return { name: "mouse", mouse };
}
