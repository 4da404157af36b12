// Splits a stream of bytes, held as a binary string, into rows, and formats them.

// deno-lint-ignore-file no-control-regex
import { fromBinary, Scanner } from "../../internal/ansi.ts";
import { decode } from "../../internal/strings.ts";
import { caret, controlName, isControl } from "./characters.ts";

/** A run of erasures, a line, part of a line, or one control character. */
const TEXT_TOKEN = /(?:[\b] [\b])+|[^\0-\x1f\x7f]*\r?\n|[^\0-\x1f\x7f]+|[^]/g;
/** The start of a UTF-8 character, at the end of a binary string. */
const PARTIAL_CHARACTER =
  /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;
const MAX_UNFINISHED = 256;
/** SS3, which keys such as F1 send before one more character. */
const SINGLE_SHIFT = "\x1bO";

/** A multibyte UTF-8 character, a backslash, or any other unprintable byte. */
const NOT_PLAIN =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[^ -~]|\\/g;
const ESCAPED: Readonly<Record<string, string>> = {
  "\\": "\\\\",
  "\r": "\\r",
  "\n": "\\n",
  "\t": "\\t",
  "\b": "\\b",
  "\x1b": "\\e",
};

/** Splits a binary string into escape sequences, lines of text and control characters. */
export function tokens(binary: string): string[] {
  const scanner = new Scanner({ lossless: true, maxLength: Infinity });
  const result: string[] = [];
  for (const token of scanner.scan(binary)) {
    if (typeof token !== "string") result.push(token.raw);
    else {
      const shifted = result.at(-1) === SINGLE_SHIFT && /^[@-~]/.test(token);
      if (shifted) result[result.length - 1] += token[0]!;
      result.push(...token.slice(Number(shifted)).match(TEXT_TOKEN) ?? []);
    }
  }
  return scanner.pending ? [...result, scanner.pending] : result;
}

/** Returns the incomplete sequence or UTF-8 character at the end of `binary`, if any. */
export function unfinished(binary: string): string {
  const end = binary.slice(-MAX_UNFINISHED);
  const scanner = new Scanner({ lossless: true });
  scanner.scan(end);
  return scanner.pending || (PARTIAL_CHARACTER.exec(end.slice(-3))?.[0] ?? "");
}

/** Formats a binary string as quoted text: `"ok\r\n"`. */
export function quoteBytes(binary: string): string {
  return `"${escape(binary)}"`;
}

/** Whether `token` is text, rather than an escape sequence or a control character. */
export function isText(token: string): boolean {
  const byte = token.charCodeAt(0);
  return token.length === 1 ? !isControl(byte) : byte !== 0x1b;
}

/** Formats a token: `^C ETX`, `\e[2J` or `"ok\r\n"`. */
export function showToken(token: string): string {
  if (isText(token)) return quoteBytes(token);
  const byte = token.charCodeAt(0);
  return token.length === 1
    ? `${caret(byte)} ${controlName(byte)}`
    : escape(token);
}

/** Formats a binary string in hex: `6f 6b`. */
export function hex(binary: string): string {
  const digits = (c: string) => c.charCodeAt(0).toString(16).padStart(2, "0");
  return Array.from(binary, digits).join(" ");
}

/** Escapes control characters, and writes invalid UTF-8 in hex so that no byte is lost. */
function escape(binary: string): string {
  return binary.replace(NOT_PLAIN, (found) => {
    if (found.length === 1) return ESCAPED[found] ?? caret(found.charCodeAt(0));
    const text = decode(fromBinary(found));
    return text.includes("\ufffd") ? Array.from(found, escape).join("") : text;
  });
}
