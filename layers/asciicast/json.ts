/** Each bracket or comma can take 50 bytes once parsed. No recording needs more. */
const MAX_DELIMITERS = 2 ** 20;
const MAX_HINT_LENGTH = 2 ** 16;

/** Parses JSON. Returns undefined if `text` is invalid or has too many values. */
export function parseJson(text: string): unknown {
  if (text.length > MAX_DELIMITERS && hasTooManyDelimiters(text)) {
    return undefined;
  }
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Names a common mistake in invalid JSON, in brackets. Returns "" if it has none. */
export function syntaxHint(text: string): string {
  if (text.length > MAX_HINT_LENGTH) return "";
  const outsideStrings = text.replace(/"(?:[^"\\]|\\.)*"?/g, '""');
  const hint = /[^\P{Cc}\t\r\n\x7f-\x9f]/u.test(text)
    ? "a control character must be escaped, as in \\u001b"
    : /\b(NaN|Infinity)\b/.test(outsideStrings)
    ? "JSON has no NaN or Infinity"
    : /,\s*[\]}]|^\[.*\]\s*,$/.test(outsideStrings)
    ? "it has a trailing comma"
    : undefined;
  return hint ? ` (${hint})` : "";
}

/**
 * Yields the range of each member of the array or object whose opening bracket
 * is at `open`. The members are not validated.
 */
export function* membersOf(
  text: string,
  open: number,
): Generator<[start: number, end: number]> {
  let start = open + 1;
  for (let at = open, depth = 1; depth > 0;) {
    at = nextDelimiter(text, at + 1);
    const delimiter = text[at];
    if (delimiter === undefined) depth = 0;
    else if (delimiter === "[" || delimiter === "{") depth++;
    else if (delimiter !== ",") depth--;
    if (depth > (delimiter === "," ? 1 : 0)) continue;
    const isEmpty = start === open + 1 && depth === 0 &&
      text.slice(start, at).trim() === "";
    if (!isEmpty) yield [start, at];
    start = at + 1;
  }
}

function hasTooManyDelimiters(text: string): boolean {
  for (let at = -1, count = 0; count <= MAX_DELIMITERS; count++) {
    if ((at = nextDelimiter(text, at + 1)) === text.length) return false;
  }
  return true;
}

/** Returns the index of the next bracket or comma outside a string, or the length. */
function nextDelimiter(text: string, from: number): number {
  for (let at = from, inString = false; at < text.length; at++) {
    const c = text[at];
    if (c === '"') inString = !inString;
    else if (inString) at += c === "\\" ? 1 : 0;
    else if (c === "," || c === "[" || c === "]" || c === "{" || c === "}") {
      return at;
    }
  }
  return text.length;
}

/** Formats `value` as one line of JSON, with every control character escaped. */
export function jsonLine(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028\u2029]/g,
    (character) =>
      `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  ) + "\n";
}
