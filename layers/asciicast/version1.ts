import { AsciicastError } from "./error.ts";
import { parseJson } from "./json.ts";
import type { Line, LineReader } from "./lines.ts";
import type { AsciicastEvent } from "./types.ts";
import { isSeconds, mustBe, roundTime } from "./values.ts";

/** The largest version 1 recording that is read: 64 MiB, measured in UTF-8. */
export const MAX_V1_BYTES: number = 64 * 1024 * 1024;

/**
 * Reads the JSON value that starts on the line `first`. That line is all of it in
 * versions 2 and 3, but version 1 is one document, which may go on to the end.
 */
export async function readOpening(
  first: Line,
  lines: LineReader,
): Promise<unknown> {
  const fault = (reason: string): Error =>
    new AsciicastError(first.number, reason);
  const value = parseJson(first.text);
  if (value !== undefined || !/^\{\s*("|$)/.test(first.text)) return value;

  const broken = "the header is not valid JSON, or is not all on one line";
  if (/"version"\s*:\s*[23]/.test(first.text)) throw fault(broken);
  const rest = await lines.rest(MAX_V1_BYTES - first.text.length);
  if (rest === undefined) {
    const limit = `${MAX_V1_BYTES / 2 ** 20} MiB`;
    throw fault(`it is over the limit of ${limit} for version 1`);
  }
  const text = `${first.text}\n${rest}`;
  if (!text.includes('"stdout"')) throw fault(broken);
  try {
    return JSON.parse(text);
  } catch (error) {
    // V8's message may quote the recording, so only the place is taken from it.
    const line = /\(line (\d+) column \d+\)$/.exec(String(error))?.[1] ?? 1;
    throw new AsciicastError(
      first.number + Number(line) - 1,
      "this version 1 recording is cut off, or is not valid JSON",
    );
  }
}

/** The events of a version 1 recording that starts on line `line`. */
export function* framesOf(
  frames: readonly unknown[],
  line: number,
): Generator<AsciicastEvent> {
  let elapsed = 0;
  for (const [index, frame] of frames.entries()) {
    const fault = (reason: string): Error =>
      new AsciicastError(line, `frame ${index + 1} of stdout: ${reason}`);
    const [delay, data] = Array.isArray(frame) && frame.length === 2
      ? frame
      : [];
    if (typeof data !== "string") throw fault("expected [delay, text]");
    if (!isSeconds(delay)) {
      throw fault(mustBe("the delay", "a number of seconds, 0 or more", delay));
    }
    elapsed += delay;
    yield { time: roundTime(elapsed), type: "output", data };
  }
}
