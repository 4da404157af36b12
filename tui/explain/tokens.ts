// deno-lint-ignore-file no-control-regex
import { anyOf, binaryToText, PARTIAL_CHARACTER } from "../screen/bytes.ts";
import { caret, controlName, isControl } from "./characters.ts";

const TOKEN = anyOf([
  /\x1b\[[0-?]*[ -/]*[@-~]?/,
  /\x1b[\]P_^X][^\x07\x1b]*(?:\x07|\x1b\\)?/,
  /\x1bO[@-~]/,
  /\x1b[ -/]*[0-~]/,
  /(?:[\b] [\b])+/,
  /[^\0-\x1f\x7f]*\r?\n/,
  /[^\0-\x1f\x7f]+/,
  /[^]/,
], "g");

const UNFINISHED = anyOf([
  /\x1b(?:\[[0-?]*)?[ -/]*$/,
  /\x1b[\]P_^X][^\x07\x1b]*\x1b?$/,
  PARTIAL_CHARACTER,
]);
const LONGEST_UNFINISHED = 256;

const NOT_PLAIN = anyOf([
  /[\xc2-\xdf][\x80-\xbf]/,
  /[\xe0-\xef][\x80-\xbf]{2}/,
  /[\xf0-\xf4][\x80-\xbf]{3}/,
  /[^ -~]|\\/,
], "g");
const ESCAPED: Readonly<Record<string, string>> = {
  "\\": "\\\\",
  "\r": "\\r",
  "\n": "\\n",
  "\t": "\\t",
  "\b": "\\b",
  "\x1b": "\\e",
};

/** Splits a binary string into escape sequences, lines of text and controls. */
export function tokens(binary: string): string[] {
  return binary.match(TOKEN) ?? [];
}

/** The end of a binary string, if it stops within a sequence or a character. */
export function unfinished(binary: string): string {
  return UNFINISHED.exec(binary.slice(-LONGEST_UNFINISHED))?.[0] ?? "";
}

/** A binary string as quoted text: `"ok\r\n"`. */
export function quote(binary: string): string {
  return `"${spell(binary)}"`;
}

/** A token as text: `^C ETX`, `\e[2J` or `"ok\r\n"`. */
export function showToken(token: string): string {
  const byte = token.charCodeAt(0);
  if (token.length === 1 && isControl(byte)) {
    return `${caret(byte)} ${controlName(byte)}`;
  }
  return byte === 0x1b ? spell(token) : quote(token);
}

/** A binary string in hex: `6f 6b`. */
export function hex(binary: string): string {
  return Array.from(
    binary,
    (c) => c.charCodeAt(0).toString(16).padStart(2, "0"),
  )
    .join(" ");
}

/** Bytes that are not UTF-8 are spelt in hex, so that the text loses nothing. */
function spell(binary: string): string {
  return binary.replace(NOT_PLAIN, (found) => {
    if (found.length === 1) return ESCAPED[found] ?? caret(found.charCodeAt(0));
    const text = binaryToText(found);
    return text.includes("\ufffd") ? Array.from(found, spell).join("") : text;
  });
}
