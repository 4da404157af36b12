// Version 1 is one JSON document. Its frames are parsed one at a time, because
// parsing it whole would take at least ten times the memory of its text.

import { AsciicastError, mustBe } from "./errors.ts";
import { parseHeader } from "./header.ts";
import { membersOf, parseJson, syntaxHint } from "./json.ts";
import type { Line, LineReader } from "./lines.ts";
import { type AsciicastEvent, isSeconds, roundTime } from "./types.ts";

/** The maximum size of a version 1 recording: 64 MiB of UTF-8. */
export const MAX_V1_BYTES: number = 64 * 1024 * 1024;

const BROKEN_HEADER = "the header is not valid JSON, or is not all on one line";
const BROKEN = "this version 1 recording is cut off, or is not valid JSON";
const NOT_ONE_OBJECT =
  'version 1 must be one JSON object, with a "stdout" array';

/** The first JSON value of a recording. */
export interface HeaderJson {
  /** The header's fields, not yet validated. */
  readonly fields: unknown;
  /** The events of version 1. Other versions have them on the following lines. */
  readonly frames?: Iterable<AsciicastEvent>;
}

/**
 * Reads the JSON value that starts on the line `first`. In versions 2 and 3 it
 * ends on that line. In version 1 it may extend to EOF.
 */
export async function readHeaderJson(
  first: Line,
  lines: LineReader,
): Promise<HeaderJson> {
  const invalid = (reason: string): Error =>
    new AsciicastError(first.number, reason);
  const fields = parseJson(first.text);
  if (fields === undefined) {
    if (!/^\{\s*("|$)/.test(first.text)) return { fields };
    if (/"version"\s*:\s*[23]/.test(first.text)) {
      throw invalid(BROKEN_HEADER + syntaxHint(first.text));
    }
  } else if (!isVersion1(fields)) return { fields };

  const rest = await lines.rest(MAX_V1_BYTES - first.text.length);
  if (rest === undefined) {
    const limit = `${MAX_V1_BYTES / 2 ** 20} MiB`;
    throw invalid(`it is over the limit of ${limit} for version 1`);
  }
  if (fields !== undefined && rest.trim() !== "") throw invalid(NOT_ONE_OBJECT);
  return split({ number: first.number, text: `${first.text}\n${rest}` });
}

function isVersion1(fields: unknown): boolean {
  return (fields as { version?: unknown } | null | undefined)?.version === 1;
}

/** Parses `document`, except for the frames in `stdout`, which are parsed lazily. */
function split(document: Line): HeaderJson {
  const { text } = document;
  const broken = (at: number): Error =>
    text.includes('"stdout"')
      ? errorAt(document, at, BROKEN + syntaxHint(text))
      : errorAt(document, 0, BROKEN_HEADER);
  let header = text;
  let frames: Iterable<AsciicastEvent> | undefined;
  for (const [start, end] of membersOf(text, 0)) {
    const field = text.slice(start, end).trimEnd();
    const key = /^\s*"stdout"\s*:\s*(?=\[)/.exec(field)?.[0];
    if (key === undefined) {
      if (field === "" || !parseJson(`{${field}}`)) throw broken(start);
    } else if (field.endsWith("]")) {
      const open = start + key.length;
      frames = framesOf(document, [open, start + field.length - 1]);
      header = `${text.slice(0, open)}[]${text.slice(end)}`;
    } else throw broken(end);
  }
  const fields = parseJson(header);
  if (fields === undefined) throw broken(text.length);
  if (!isVersion1(fields)) {
    // The version may be in quotes, for which parseHeader has a better message.
    if (frames) parseHeader(fields, document.number);
    throw errorAt(document, 0, BROKEN_HEADER);
  }
  if (!frames) throw errorAt(document, 0, NOT_ONE_OBJECT);
  return { fields, frames };
}

/** Yields the events of the array whose brackets are at `open` and `close`. */
function* framesOf(
  document: Line,
  [open, close]: [number, number],
): Generator<AsciicastEvent> {
  let elapsed = 0;
  let count = 0;
  let reached = open + 1;
  for (const [start, end] of membersOf(document.text, open)) {
    count++;
    const invalid = (reason: string): Error =>
      errorAt(document, start, `frame ${count} of stdout: ${reason}`);
    const member = document.text.slice(start, end);
    const frame = parseJson(member);
    if (frame === undefined) {
      throw invalid(`it is not valid JSON${syntaxHint(member)}`);
    }
    const [delay, data] = Array.isArray(frame) && frame.length === 2
      ? frame
      : [];
    if (typeof data !== "string") throw invalid("expected [delay, text]");
    if (!isSeconds(delay)) {
      throw invalid(
        mustBe("the delay", "a number of seconds, 0 or more", delay),
      );
    }
    elapsed += delay;
    yield { time: roundTime(elapsed), type: "output", data };
    reached = end;
  }
  if (document.text.slice(reached, close).trim() === "") return;
  throw errorAt(document, reached, BROKEN);
}

/** Creates an error for the first non-blank line from `index`, or the last line. */
function errorAt({ text, number }: Line, index: number, reason: string): Error {
  const blank = text.slice(index).search(/\S/);
  const end = blank === -1 ? text.trimEnd().length : index + blank;
  for (let at = 0; at < end; at++) if (text[at] === "\n") number++;
  return new AsciicastError(number, reason);
}
