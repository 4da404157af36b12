import { AsciicastError, mustBe, TruncatedError } from "./errors.ts";
import { parseHeader } from "./header.ts";
import { parseJson, syntaxHint } from "./json.ts";
import { type Line, LineReader } from "./lines.ts";
import {
  type AsciicastEvent,
  type AsciicastHeader,
  isSeconds,
  isSize,
  roundTime,
} from "./types.ts";
import { readHeaderJson } from "./version1.ts";

type Events = Iterable<AsciicastEvent> | AsyncIterable<AsciicastEvent>;

/** The first lines of files that are often mistaken for recordings. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^```/, "it is a Markdown code fence; remove both fences"],
  [/^\/[/*]/, "it is a comment, which must start with #"],
  [/^<(!doctype|html)/i, "it is a web page; download the .cast file instead"],
  [/^\[\s*\d/, "it is an event, so the header line is missing"],
  [/^\[\s*(\{|$)/, "it is a JSON array; put each element on a line of its own"],
  [/^(Script started|\p{Cc}[[\]])/u, "it is raw terminal output"],
];

/** Options for {@linkcode AsciicastReader.open}. */
export interface AsciicastReaderOptions {
  /**
   * Called if the recording is truncated, as by a full disk. The reader then
   * ends normally, unless the callback throws. The default prints the message
   * with `console.warn`.
   */
  onWarning?(warning: AsciicastError): void;
}

/**
 * Reads a recording of version 1, 2 or 3, one event at a time.
 *
 * The file may be UTF-8 or UTF-16, with or without a byte-order mark, with any
 * line ending, and compressed with gzip or zstd. Blank lines, comments, unknown
 * event codes and unknown header fields are skipped. Any other invalid content
 * throws an {@linkcode AsciicastError}.
 *
 * @example Print a recording's output
 * ```ts
 * import { AsciicastReader } from "@ptyscope/pty/asciicast";
 *
 * const file = new Blob([
 *   '{"version": 2, "width": 80, "height": 24}\n[0.5, "o", "hello"]\n',
 * ]);
 * await using reader = await AsciicastReader.open(file.stream());
 * for await (const event of reader) {
 *   if (event.type === "output") console.log(event.time, event.data);
 * }
 * ```
 */
export class AsciicastReader
  implements AsyncIterable<AsciicastEvent>, AsyncDisposable {
  /** The recording's metadata, such as its size and title. */
  readonly header: AsciicastHeader;
  readonly #lines: LineReader;
  readonly #events: Events;
  readonly #onWarning: (warning: AsciicastError) => void;
  #closed = false;

  /**
   * Use {@linkcode AsciicastReader.open}.
   *
   * @ignore
   */
  private constructor(
    { header, events }: { header: AsciicastHeader; events: Events },
    lines: LineReader,
    { onWarning }: AsciicastReaderOptions,
  ) {
    this.header = header;
    this.#events = events;
    this.#lines = lines;
    this.#onWarning = onWarning ?? (({ message }) => console.warn(message));
  }

  /**
   * Reads a recording's header. For version 1, this reads the whole file.
   *
   * @param source The file's bytes, such as a `Deno.FsFile`'s `readable`. The
   * reader locks the stream, and cancels it on closing.
   * @returns A reader to iterate over with `for await`.
   * @throws {AsciicastError} If the source does not start with a valid header.
   */
  static async open(
    source: ReadableStream<Uint8Array>,
    options: AsciicastReaderOptions = {},
  ): Promise<AsciicastReader> {
    const lines = new LineReader(source);
    try {
      return new AsciicastReader(await readHeader(lines), lines, options);
    } catch (error) {
      await lines.close();
      throw error;
    }
  }

  /**
   * Yields each event as its line arrives. Leaving the loop closes the reader.
   *
   * @throws {AsciicastError} At an invalid line, after yielding the events
   * before it.
   */
  async *[Symbol.asyncIterator](): AsyncGenerator<AsciicastEvent, void> {
    try {
      for await (const event of this.#events) {
        if (this.#closed) return;
        yield event;
      }
    } catch (error) {
      if (!(error instanceof TruncatedError)) throw error;
      const reason = `${error.reason}, so the recording ends before it`;
      this.#onWarning(new AsciicastError(error.line, reason));
    } finally {
      await this.close();
    }
  }

  /** Cancels the source. A loop that is waiting for an event ends. */
  close(): Promise<void> {
    this.#closed = true;
    return this.#lines.close();
  }

  /** Closes the reader, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

async function readHeader(
  lines: LineReader,
): Promise<{ header: AsciicastHeader; events: Events }> {
  const first = await lines.next();
  if (first === undefined) throw new AsciicastError(1, "it is empty");
  const other = OTHER_FORMATS.find(([start]) => start.test(first.text));
  if (other) {
    const reason = `expected an asciicast header, but ${other[1]}`;
    throw new AsciicastError(first.number, reason);
  }
  const { fields, frames } = await readHeaderJson(first, lines);
  const header = parseHeader(fields, first.number);
  const { version } = header;
  return {
    header,
    events: version === 1 ? frames! : readEvents(lines, version),
  };
}

/** Matches an event that is truncated before its data. */
const EVENT_PREFIX = /^\[\s*(?:[\d.eE+-]+\s*(?:,\s*(?:"[^"]*(?:"\s*,?)?)?)?)?$/;
const PARTIAL_ESCAPE = /\\(?:u[\da-f]{0,3})?$/i;

/** Yields the events on the lines after a header of version 2 or 3. */
async function* readEvents(
  lines: LineReader,
  version: 2 | 3,
): AsyncGenerator<AsciicastEvent> {
  const parser = new EventParser(version);
  for (let line; (line = await lines.next());) {
    let event: AsciicastEvent | null;
    try {
      event = parser.parse(line);
    } catch (error) {
      if (!isTruncated(line.text) || await lines.next()) throw error;
      throw new TruncatedError(line.number, "it is cut off");
    }
    if (event) yield event;
  }
}

/** Parses event lines in order, and tracks the time since the start. */
class EventParser {
  readonly #version: 2 | 3;
  #time = 0;

  constructor(version: 2 | 3) {
    this.#version = version;
  }

  /** Returns null for an event whose code is unknown. */
  parse({ number, text }: Line): AsciicastEvent | null {
    const invalid = (reason: string): Error =>
      new AsciicastError(number, reason);
    const fields = parseJson(text);
    if (fields === undefined) {
      throw invalid(`it is not valid JSON${syntaxHint(text)}`);
    }
    if (!Array.isArray(fields) || fields.length !== 3) {
      throw invalid("expected an event: [time, code, data]");
    }
    const [seconds, code, data] = fields as unknown[];
    if (!isSeconds(seconds)) {
      throw invalid(
        mustBe("the time", "a number of seconds, 0 or more", seconds),
      );
    }
    if (typeof code !== "string") throw invalid("the code must be a string");
    // In version 2, a recorder's threads can write slightly out of order.
    this.#time = this.#version === 3
      ? this.#time + seconds
      : Math.max(this.#time, seconds);
    const time = roundTime(this.#time);

    if (!(this.#version === 3 ? /^[oimrx]$/ : /^[oimr]$/).test(code)) {
      return null;
    }
    if (typeof data !== "string") throw invalid("the data must be a string");
    if (code === "o") return { time, type: "output", data };
    if (code === "i") return { time, type: "input", data };
    if (code === "m") return { time, type: "marker", label: data };
    if (code === "x") {
      if (/^-?\d{1,10}$/.test(data)) {
        return { time, type: "exit", code: Number(data) };
      }
      throw invalid('the exit status must be an integer, as in "0"');
    }
    const [, columns, rows] = /^(\d+)x(\d+)$/.exec(data) ?? [];
    const size = { columns: Number(columns), rows: Number(rows) };
    if (isSize(size)) return { time, type: "resize", size };
    throw invalid('the size must be columns and rows, as in "80x24"');
  }
}

/** Returns whether `text`, which failed to parse, is a prefix of an event. */
function isTruncated(text: string): boolean {
  const completions = [
    `${text}]`,
    `${text}"]`,
    `${text.replace(PARTIAL_ESCAPE, "")}"]`,
  ];
  return EVENT_PREFIX.test(text) ||
    completions.some((line) => Array.isArray(parseJson(line)));
}
