import { AsciicastError, CutOff } from "./error.ts";
import { eventsOf } from "./events.ts";
import { parseHeader } from "./header.ts";
import { LineReader } from "./lines.ts";
import type { AsciicastEvent, AsciicastHeader } from "./types.ts";
import { readOpening } from "./version1.ts";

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
   * Called for a fault that reading survives: an end that is cut off, as
   * by a full disk. Throw it to be strict. Defaults to `console.warn`.
   */
  onWarning?(warning: AsciicastError): void;
}

/**
 * Reads a recording of version 1, 2 or 3, an event at a time.
 *
 * It takes gzip and zstd, UTF-8 and UTF-16, with or without a byte-order mark,
 * and any line ending. It skips blank lines, comments, and codes and fields that
 * it does not know. Anything else is an {@linkcode AsciicastError}.
 *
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
  /** What the recording says of itself. */
  readonly header: AsciicastHeader;
  readonly #lines: LineReader;
  readonly #events: Events;
  readonly #onWarning: (warning: AsciicastError) => void;
  #closed = false;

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
   * Takes `source` over, and reads as far as the end of the header. In
   * version 1, that is the end of the file.
   *
   * @throws {AsciicastError} If it does not start as a recording does.
   */
  static async open(
    source: ReadableStream<Uint8Array>,
    options: AsciicastReaderOptions = {},
  ): Promise<AsciicastReader> {
    const lines = new LineReader(source);
    try {
      return new AsciicastReader(await start(lines), lines, options);
    } catch (error) {
      await lines.close();
      throw error;
    }
  }

  /**
   * Gives each event as its line arrives. Leaving the loop closes the reader.
   *
   * @throws {AsciicastError} At a bad line, after the events before it.
   */
  async *[Symbol.asyncIterator](): AsyncGenerator<AsciicastEvent, void> {
    try {
      for await (const event of this.#events) {
        if (this.#closed) return;
        yield event;
      }
    } catch (error) {
      if (!(error instanceof CutOff)) throw error;
      const reason = `${error.reason}, so the recording ends before it`;
      this.#onWarning(new AsciicastError(error.line, reason));
    } finally {
      await this.close();
    }
  }

  /** Cancels the source, and ends a loop that is waiting for it. */
  close(): Promise<void> {
    this.#closed = true;
    return this.#lines.close();
  }

  /** Closes it. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

async function start(
  lines: LineReader,
): Promise<{ header: AsciicastHeader; events: Events }> {
  const first = await lines.next();
  if (first === undefined) throw new AsciicastError(1, "it is empty");
  const other = OTHER_FORMATS.find(([start]) => start.test(first.text));
  if (other) {
    const reason = `expected an asciicast header, but ${other[1]}`;
    throw new AsciicastError(first.number, reason);
  }
  const { fields, frames } = await readOpening(first, lines);
  const header = parseHeader(fields, first.number);
  const { version } = header;
  return { header, events: version === 1 ? frames! : eventsOf(lines, version) };
}
