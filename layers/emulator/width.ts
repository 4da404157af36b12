// The only file that knows how wide a character is.

import { eastAsianWidth } from "get-east-asian-width";

/** Accents, format characters, and the Hangul jamo that complete a syllable. */
const JOINING = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
/** The format characters that are drawn: the soft hyphen, and Arabic number signs. */
const DRAWN = /[\xad\u0600-\u0605\u06dd\u070f\u0890\u0891\u08e2]/;

/** The start of an emoji sequence that is drawn as one wide picture. */
const WIDE_EMOJI =
  /^(?:\p{Emoji}[\ufe0f\p{Emoji_Modifier}]|\p{RI}{2}|\p{Extended_Pictographic}\u200d\p{Extended_Pictographic})/u;

/** Each code point's width plus one, or 0 until it is measured. */
let known: Uint8Array | undefined;
let segmenter: Intl.Segmenter | undefined;
/** Recent results of {@linkcode clusterWidth}, since segmenting is slow. */
const clusterWidths = new Map<string, number | undefined>();
const MAX_CACHED_CLUSTERS = 4096;

/**
 * Returns the number of cells that a printable character fills: 1, 2, or 0 if it
 * joins the previous cell. Like wcwidth(3), it ignores grapheme clusters.
 */
export function characterWidth(codePoint: number): 0 | 1 | 2 {
  if (codePoint < 0x7f) return 1;
  known ??= new Uint8Array(0x110000);
  return (known[codePoint] ||= measure(codePoint) + 1) - 1 as 0 | 1 | 2;
}

/** Returns the width of `text`, or undefined if it is not one grapheme cluster. */
export function clusterWidth(text: string): number | undefined {
  if (!clusterWidths.has(text)) {
    if (clusterWidths.size >= MAX_CACHED_CLUSTERS) clusterWidths.clear();
    clusterWidths.set(text, measureCluster(text));
  }
  return clusterWidths.get(text);
}

function measureCluster(text: string): number | undefined {
  segmenter ??= new Intl.Segmenter();
  if (segmenter.segment(text).containing(0)?.segment !== text) return undefined;
  return WIDE_EMOJI.test(text) ? 2 : characterWidth(text.codePointAt(0)!);
}

function measure(codePoint: number): number {
  const character = String.fromCodePoint(codePoint);
  if (JOINING.test(character) && !DRAWN.test(character)) return 0;
  return eastAsianWidth(codePoint);
}
