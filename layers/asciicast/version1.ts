// Version 1 is one JSON document. Its frames are parsed one at a time, since the
// whole would take ten times the memory of its text, or more.

import { AsciicastError } from "./error.ts";
import { parseHeader } from "./header.ts";
import { membersOf, parseJson, syntaxHint } from "./json.ts";
import type { Line, LineReader } from "./lines.ts";
import type { AsciicastEvent } from "./types.ts";
import { isSeconds, mustBe, roundTime } from "./values.ts";

/** The largest version 1 recording that is read: 64 MiB, measured in UTF-8. */
export const MAX_V1_BYTES: number = 64 * 1024 * 1024;

const BROKEN_HEADER = "the header is not valid JSON, or is not all on one line";
const BROKEN = "this version 1 recording is cut off, or is not valid JSON";
const NOT_ONE_OBJECT =
  'version 1 must be one JSON object, with a "stdout" array';

/** What a recording starts with. */
export interface Opening {
  /** The header's JSON, unchecked. */
  readonly fields: unknown;
  /** The events of version 1. In other versions they are on the lines that follow. */
  readonly frames?: Iterable<AsciicastEvent>;
}

/**
 * Reads the JSON value that starts on the line `first`. That line is all of it in
 * versions 2 and 3, but in version 1 it may go on to the end.
 */
export async function readOpening(
  first: Line,
  lines: LineReader,
): Promise<Opening> {
  const fault = (reason: string): Error =>
    new AsciicastError(first.number, reason);
  const fields = parseJson(first.text);
  if (fields === undefined) {
    if (!/^\{\s*("|$)/.test(first.text)) return { fields };
    if (/"version"\s*:\s*[23]/.test(first.text)) {
      throw fault(BROKEN_HEADER + syntaxHint(first.text));
    }
  } else if (!isVersion1(fields)) return { fields };

  const rest = await lines.rest(MAX_V1_BYTES - first.text.length);
  if (rest === undefined) {
    const limit = `${MAX_V1_BYTES / 2 ** 20} MiB`;
    throw fault(`it is over the limit of ${limit} for version 1`);
  }
  if (fields !== undefined && rest.trim() !== "") throw fault(NOT_ONE_OBJECT);
  return split({ number: first.number, text: `${first.text}\n${rest}` });
}

function isVersion1(fields: unknown): boolean {
  return (fields as { version?: unknown } | null | undefined)?.version === 1;
}

/** Parses all of `document` but what is in its `stdout`. */
function split(document: Line): Opening {
  const { text } = document;
  const broken = (at: number): Error =>
    text.includes('"stdout"')
      ? faultAt(document, at, BROKEN + syntaxHint(text))
      : faultAt(document, 0, BROKEN_HEADER);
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
    // Its version may only be in quotes, which the header's own check explains.
    if (frames) parseHeader(fields, document.number);
    throw faultAt(document, 0, BROKEN_HEADER);
  }
  if (!frames) throw faultAt(document, 0, NOT_ONE_OBJECT);
  return { fields, frames };
}

/** The events in the array whose brackets are at `open` and `close`. */
function* framesOf(
  document: Line,
  [open, close]: [number, number],
): Generator<AsciicastEvent> {
  let elapsed = 0;
  let count = 0;
  let reached = open + 1;
  for (const [start, end] of membersOf(document.text, open)) {
    count++;
    const fault = (reason: string): Error =>
      faultAt(document, start, `frame ${count} of stdout: ${reason}`);
    const member = document.text.slice(start, end);
    const frame = parseJson(member);
    if (frame === undefined) {
      throw fault(`it is not valid JSON${syntaxHint(member)}`);
    }
    const [delay, data] = Array.isArray(frame) && frame.length === 2
      ? frame
      : [];
    if (typeof data !== "string") throw fault("expected [delay, text]");
    if (!isSeconds(delay)) {
      throw fault(mustBe("the delay", "a number of seconds, 0 or more", delay));
    }
    elapsed += delay;
    yield { time: roundTime(elapsed), type: "output", data };
    reached = end;
  }
  if (document.text.slice(reached, close).trim() === "") return;
  throw faultAt(document, reached, BROKEN);
}

/** Blames the line of the first thing from `index` on, or else of the last. */
function faultAt({ text, number }: Line, index: number, reason: string): Error {
  const blank = text.slice(index).search(/\S/);
  const end = blank === -1 ? text.trimEnd().length : index + blank;
  for (let at = 0; at < end; at++) if (text[at] === "\n") number++;
  return new AsciicastError(number, reason);
}
