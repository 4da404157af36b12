// The only file that knows how wide a character is.

import { eastAsianWidth } from "get-east-asian-width";

/** What fills one cell, or two if it is wide: a character and its accents. */
export interface Glyph {
  text: string;
  width: number;
}

const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;

/** The glyphs of `text`, which has no control characters. */
export function glyphs(text: string): Glyph[] {
  const result: Glyph[] = [];
  for (const character of text) {
    const code = character.codePointAt(0)!;
    if (code < 0x7f) result.push({ text: character, width: 1 });
    else if (!ZERO_WIDTH.test(character)) {
      result.push({ text: character, width: eastAsianWidth(code) });
    } else if (result.length > 0) result.at(-1)!.text += character;
  }
  return result;
}

/** How many cells `text` fills. */
export function textWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return glyphs(text).reduce((sum, { width }) => sum + width, 0);
}
