// The only file that knows how keys are decoded.

// deno-lint-ignore-file no-control-regex
import { EventEmitter } from "node:events";
import { emitKeypressEvents, type Key as Keypress } from "node:readline";
import {
  anyOf,
  binaryToText,
  fromBinary,
  PARTIAL_CHARACTER,
  toBinary,
} from "./bytes.ts";
import type { Point } from "./rect.ts";

/** A mouse report. */
export interface Mouse extends Point {
  /** The button and modifiers, as xterm numbers them. */
  readonly button: number;
  readonly released: boolean;
}

/** Something that the terminal sent. */
export interface Key {
  /**
   * A printable character as it is (`"q"`, `"Q"`, `"?"`), or a name: `"space"`,
   * `"enter"`, `"escape"`, `"tab"`, `"shift-tab"`, `"backspace"`, `"up"`,
   * `"pageup"`, `"f1"`, `"ctrl-g"`, `"mouse"`, `"unknown"`. An `"answer"`
   * tells a colour or what terminal this is. Pasted text is one
   * or more `"paste"` between `"paste-start"` and `"paste-end"`.
   */
  readonly name: string;
  /** Exactly what was sent. */
  readonly bytes: Uint8Array;
  /** The text that it stands for, if it is a character or a paste. */
  readonly text?: string;
  readonly mouse?: Mouse;
}

const PASTE_START = "\x1b[200~";
const PASTE_END = "\x1b[201~";
const ANSWER =
  /\x1b\](?:4;\d+|1[01]);rgba?:[\da-fA-F/]+(?:\x07|\x1b\\)|\x1b\[\?[\d;]*c/;
const ONE_KEY = anyOf([
  ANSWER,
  /\x1b\[[0-?]*[ -/]*[@-~]|\x1bO[@-~]|[\xc2-\xf4][\x80-\xbf]{1,3}|[^]/,
], "y");
const UNFINISHED = anyOf([
  /\x1b(?:\[[0-?]{0,64}|O|\][\d;a-gr:/A-F]{0,32}\x1b?)?$/,
  PARTIAL_CHARACTER,
]);
const MOUSE = /^\x1b\[<(\d+);(\d+);(\d+)([Mm])$/;
const NAMES: Readonly<Record<string, string>> = {
  " ": "space",
  "\t": "tab",
  "\r": "enter",
  "\x1b": "escape",
  "\x7f": "backspace",
  "\b": "backspace",
  [PASTE_START]: "paste-start",
  [PASTE_END]: "paste-end",
};

/** Splits a terminal's input into keys. Together they hold every byte of it. */
export class KeyDecoder {
  #held = "";
  #pasting = false;

  /** How many ms to wait for more before calling `flush`, if it is needed. */
  get patience(): number | undefined {
    if (this.#pasting) return 1000;
    if (this.#held === "") return undefined;
    return this.#held === "\x1b" ? 5 : 50;
  }

  /** The keys that `chunk` completes. */
  decode(chunk: Uint8Array): Key[] {
    const input = this.#held + toBinary(chunk);
    this.#held = UNFINISHED.exec(input.slice(-70))?.[0] ?? "";
    return this.#split(input.slice(0, input.length - this.#held.length));
  }

  /** Gives up waiting for the rest of a key or of a paste. */
  flush(): Key[] {
    const keys = this.#split(this.#held);
    this.#held = "";
    this.#pasting = false;
    return keys;
  }

  #split(input: string): Key[] {
    const keys: Key[] = [];
    for (let at = 0; at < input.length; at += keys.at(-1)!.bytes.length) {
      if (this.#pasting && !input.startsWith(PASTE_END, at)) {
        const end = input.indexOf(PASTE_END, at);
        const pasted = input.slice(at, end === -1 ? undefined : end);
        const text = binaryToText(pasted);
        keys.push({ name: "paste", bytes: fromBinary(pasted), text });
        continue;
      }
      ONE_KEY.lastIndex = at;
      const [sequence] = ONE_KEY.exec(input)!;
      this.#pasting = sequence === PASTE_START;
      keys.push({ ...identify(sequence), bytes: fromBinary(sequence) });
    }
    return keys;
  }
}

function identify(sequence: string): Omit<Key, "bytes"> {
  const name = NAMES[sequence];
  if (name) return sequence === " " ? { name, text: " " } : { name };
  const code = sequence.charCodeAt(0);
  if (code >= 0x20) {
    const text = binaryToText(sequence);
    return { name: text, text };
  }
  if (code !== 0x1b) {
    return { name: `ctrl-${String.fromCharCode(code + 0x40).toLowerCase()}` };
  }
  if (ANSWER.test(sequence)) return { name: "answer" };
  const report = MOUSE.exec(sequence);
  if (report === null) return { name: nameSequence(sequence) };
  const [button, x, y] = report.slice(1, 4).map(Number);
  const released = report[4] === "m";
  return {
    name: "mouse",
    mouse: { button: button!, x: x! - 1, y: y! - 1, released },
  };
}

/** The name of the key that sends an escape sequence, or `"unknown"`. */
export function nameSequence(sequence: string): string {
  const stream = new EventEmitter();
  let key: Keypress | undefined;
  stream.on("keypress", (_, pressed) => key ??= pressed);
  emitKeypressEvents(stream as unknown as NodeJS.ReadableStream);
  stream.emit("data", sequence);
  if (!key?.name || key.name === "undefined") return "unknown";
  const { ctrl, meta, shift, name } = key;
  return [ctrl && "ctrl", meta && "alt", shift && "shift", name]
    .filter(Boolean).join("-");
}
