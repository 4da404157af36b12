// The short sequences: ESC, any intermediate bytes, and a final byte.

import { meaning, type SequenceMeaning } from "./meaning.ts";

const ESCAPES = new Map<string, readonly [name: string, summary: string]>([
  ["7", ["DECSC", "save the cursor and the text's style"]],
  ["8", ["DECRC", "restore the cursor and the text's style"]],
  ["=", ["DECKPAM", "the keypad sends sequences"]],
  [">", ["DECKPNM", "the keypad sends digits"]],
  ["D", ["IND", "down a line, scrolling at the bottom"]],
  ["E", ["NEL", "to the start of the next line"]],
  ["H", ["HTS", "set a tab stop here"]],
  ["M", ["RI", "up a line, scrolling at the top"]],
  ["c", ["RIS", "reset the terminal, and clear it"]],
  ["g", ["visual bell", "in screen and tmux, flash rather than ring"]],
  ["k", ["window name", "in screen and tmux, the text after it is the name"]],
  ["\\", ["ST", "the end of a string"]],
  ["#3", ["DECDHL", "this line is the top half of double-height text"]],
  ["#4", ["DECDHL", "this line is the bottom half of double-height text"]],
  ["#5", ["DECSWL", "this line is single-width"]],
  ["#6", ["DECDWL", "this line is double-width"]],
  ["#8", ["DECALN", "fill the screen with E"]],
  ["%G", ["DOCS", "decode output as UTF-8"]],
  ["%@", ["DOCS", "decode output as ISO 8859-1"]],
]);

const SLOTS = new Map([["(", "use #"], [")", "after ^N, use #"]]);
const CHARACTER_SETS = new Map([
  ["B", "ASCII"],
  ["A", "British characters"],
  ["0", "line-drawing characters"],
]);

/** Explains a program's short sequence. `id` is the bytes after ESC. */
export function explainEscape(id: string): SequenceMeaning | undefined {
  const slot = SLOTS.get(id.slice(0, 1));
  const set = CHARACTER_SETS.get(id.slice(1));
  if (slot && set) return meaning("SCS", slot.replace("#", set));
  const known = ESCAPES.get(id);
  return known && meaning(...known);
}
