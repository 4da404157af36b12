/**
 * Returns `text` with nothing in it that a terminal or a viewer would act on.
 * Control characters become `^C` or `\x9b`. Line separators, and characters that
 * reorder a line, become `\u2028` or `\u202e`.
 */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    if (code < 0x80) return `^${String.fromCharCode(code ^ 0x40)}`;
    return `\\${code < 0x100 ? "x" : "u"}${code.toString(16)}`;
  });
}
