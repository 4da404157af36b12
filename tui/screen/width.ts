import { characterWidth } from "../../layers/emulator/width.ts";

/** A character with its combining marks. It fills one cell, or two if it is wide. */
export interface Glyph {
  text: string;
  width: number;
}

/** Splits `text`, which must have no control characters, into glyphs. */
export function glyphs(text: string): Glyph[] {
  const result: Glyph[] = [];
  for (const character of text) {
    const width = characterWidth(character.codePointAt(0)!);
    if (width > 0) result.push({ text: character, width });
    else if (result.length > 0) result.at(-1)!.text += character;
  }
  return result;
}

/** Returns how many cells `text` fills. */
export function textWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return glyphs(text).reduce((sum, { width }) => sum + width, 0);
}
