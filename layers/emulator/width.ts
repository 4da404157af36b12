// The only file that knows how wide a character is.

import { eastAsianWidth } from "get-east-asian-width";

/** Accents, format characters, and the Hangul jamo that complete a syllable. */
const JOINING = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
/** The format characters that are drawn: the soft hyphen, and Arabic number signs. */
const DRAWN = /[\xad\u0600-\u0605\u06dd\u070f\u0890\u0891\u08e2]/;

/** Each width plus one, or 0 until it is needed. */
let known: Uint8Array | undefined;

/**
 * How many cells a printable character fills: 1, 2, or 0 if it joins the one
 * before. Like wcwidth(3), by which programs count, it knows no clusters.
 */
export function characterWidth(codePoint: number): 0 | 1 | 2 {
  if (codePoint < 0x7f) return 1;
  known ??= new Uint8Array(0x110000);
  return (known[codePoint] ||= measure(codePoint) + 1) - 1 as 0 | 1 | 2;
}

function measure(codePoint: number): number {
  const character = String.fromCodePoint(codePoint);
  if (JOINING.test(character) && !DRAWN.test(character)) return 0;
  return eastAsianWidth(codePoint);
}
