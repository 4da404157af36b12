import { AsciicastError, CutOff } from "./error.ts";
import { parseJson, syntaxHint } from "./json.ts";
import type { Line, LineReader } from "./lines.ts";
import type { AsciicastEvent } from "./types.ts";
import { isSeconds, isSize, mustBe, roundTime } from "./values.ts";

/** An event as far as the start of its data, or less. */
const OPENING = /^\[\s*(?:[\d.eE+-]+\s*(?:,\s*(?:"[^"]*(?:"\s*,?)?)?)?)?$/;
const HALF_AN_ESCAPE = /\\(?:u[\da-f]{0,3})?$/i;

/** The events in the lines after the header of version 2 or 3. */
export async function* eventsOf(
  lines: LineReader,
  version: 2 | 3,
): AsyncGenerator<AsciicastEvent> {
  const parser = new EventParser(version);
  for (let line; (line = await lines.next());) {
    let event: AsciicastEvent | null;
    try {
      event = parser.parse(line);
    } catch (error) {
      if (!isCutOff(line.text) || await lines.next()) throw error;
      throw new CutOff(line.number, "it is cut off");
    }
    if (event) yield event;
  }
}

/** Reads one line after another, and keeps the time. */
class EventParser {
  readonly #version: 2 | 3;
  #time = 0;

  constructor(version: 2 | 3) {
    this.#version = version;
  }

  /** Gives null for an event whose code is unknown. */
  parse({ number, text }: Line): AsciicastEvent | null {
    const fault = (reason: string): Error => new AsciicastError(number, reason);
    const fields = parseJson(text);
    if (fields === undefined) {
      throw fault(`it is not valid JSON${syntaxHint(text)}`);
    }
    if (!Array.isArray(fields) || fields.length !== 3) {
      throw fault("expected an event: [time, code, data]");
    }
    const [seconds, code, data] = fields as unknown[];
    if (!isSeconds(seconds)) {
      throw fault(
        mustBe("the time", "a number of seconds, 0 or more", seconds),
      );
    }
    if (typeof code !== "string") throw fault("the code must be a string");
    // In version 2, a recorder's threads can write slightly out of order.
    this.#time = this.#version === 3
      ? this.#time + seconds
      : Math.max(this.#time, seconds);
    const time = roundTime(this.#time);

    if (!(this.#version === 3 ? /^[oimrx]$/ : /^[oimr]$/).test(code)) {
      return null;
    }
    if (typeof data !== "string") throw fault("the data must be a string");
    if (code === "o") return { time, type: "output", data };
    if (code === "i") return { time, type: "input", data };
    if (code === "m") return { time, type: "marker", label: data };
    if (code === "x") {
      if (/^-?\d{1,10}$/.test(data)) {
        return { time, type: "exit", code: Number(data) };
      }
      throw fault('the exit status must be an integer, as in "0"');
    }
    const [, columns, rows] = /^(\d+)x(\d+)$/.exec(data) ?? [];
    const size = { columns: Number(columns), rows: Number(rows) };
    if (isSize(size)) return { time, type: "resize", size };
    throw fault('the size must be columns and rows, as in "80x24"');
  }
}

/** Whether `text`, which is not an event, is the start of one. */
function isCutOff(text: string): boolean {
  const completions = [
    `${text}]`,
    `${text}"]`,
    `${text.replace(HALF_AN_ESCAPE, "")}"]`,
  ];
  return OPENING.test(text) ||
    completions.some((line) => Array.isArray(parseJson(line)));
}
