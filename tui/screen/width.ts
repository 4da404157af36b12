import { characterWidth } from "../../layers/emulator/width.ts";

/** What fills one cell, or two if it is wide: a character and its accents. */
export interface Glyph {
  text: string;
  width: number;
}

/** The glyphs of `text`, which has no control characters. */
export function glyphs(text: string): Glyph[] {
  const result: Glyph[] = [];
  for (const character of text) {
    const width = characterWidth(character.codePointAt(0)!);
    if (width > 0) result.push({ text: character, width });
    else if (result.length > 0) result.at(-1)!.text += character;
  }
  return result;
}

/** How many cells `text` fills. */
export function textWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return glyphs(text).reduce((sum, { width }) => sum + width, 0);
}
