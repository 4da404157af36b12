/** Once parsed, each bracket or comma can take fifty bytes. No recording needs so many. */
const MAX_MARKS = 2 ** 20;
const MAX_HINT_LENGTH = 2 ** 16;

/** The value of `text`, or undefined if it is not JSON or has too many parts. */
export function parseJson(text: string): unknown {
  if (text.length > MAX_MARKS && hasTooManyMarks(text)) return undefined;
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
 * Where each member starts and ends, in the array or object whose bracket is at
 * `open`. They are not parsed, and may be anything.
 */
export function* membersOf(
  text: string,
  open: number,
): Generator<[start: number, end: number]> {
  let start = open + 1;
  for (let at = open, depth = 1; depth > 0;) {
    at = nextMark(text, at + 1);
    const mark = text[at];
    if (mark === undefined) depth = 0;
    else if (mark === "[" || mark === "{") depth++;
    else if (mark !== ",") depth--;
    if (depth > (mark === "," ? 1 : 0)) continue;
    const isEmpty = start === open + 1 && depth === 0 &&
      text.slice(start, at).trim() === "";
    if (!isEmpty) yield [start, at];
    start = at + 1;
  }
}

function hasTooManyMarks(text: string): boolean {
  for (let at = -1, count = 0; count <= MAX_MARKS; count++) {
    if ((at = nextMark(text, at + 1)) === text.length) return false;
  }
  return true;
}

/** The next bracket or comma that is not in a string, or else the end. */
function nextMark(text: string, from: number): number {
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

/** `value` as a line of JSON, with no control character left bare. */
export function jsonLine(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028\u2029]/g,
    (character) =>
      `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  ) + "\n";
}
