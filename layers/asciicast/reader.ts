import { asUtf8 } from "./encoding.ts";
import { AsciicastError } from "./error.ts";
import { EventParser, isCutOff } from "./events.ts";
import { parseHeader } from "./header.ts";
import { type Line, readLines } from "./lines.ts";
import type { AsciicastEvent, AsciicastHeader } from "./types.ts";

/** Options for {@linkcode AsciicastReader.open}. */
export interface AsciicastReaderOptions {
  /**
   * Called for a fault that reading survives: a last line that is cut off, as
   * by a full disk. Throw it to be strict. Defaults to `console.warn`.
   */
  onWarning?(warning: AsciicastError): void;
}

/**
 * Reads a recording of either version, an event at a time.
 *
 * It takes UTF-8 and UTF-16, with or without a byte-order mark, and any line
 * ending. It skips blank lines, comments, and codes and fields that it does not
 * know. Anything else is an {@linkcode AsciicastError}.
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
  /** What the first line says. */
  readonly header: AsciicastHeader;
  readonly #input: Input;
  readonly #parser: EventParser;
  readonly #onWarning: (warning: AsciicastError) => void;

  private constructor(
    header: AsciicastHeader,
    input: Input,
    { onWarning }: AsciicastReaderOptions,
  ) {
    this.header = header;
    this.#input = input;
    this.#parser = new EventParser(header.version);
    this.#onWarning = onWarning ?? (({ message }) => console.warn(message));
  }

  /**
   * Takes `source` over, and reads as far as the end of the header.
   *
   * @throws {AsciicastError} If it does not start as a recording does.
   */
  static async open(
    source: ReadableStream<Uint8Array>,
    options: AsciicastReaderOptions = {},
  ): Promise<AsciicastReader> {
    const input = new Input(source);
    try {
      const first = await input.next();
      if (first === undefined) throw new AsciicastError(1, "it is empty");
      return new AsciicastReader(parseHeader(first), input, options);
    } catch (error) {
      await input.close();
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
      for (let line; (line = await this.#input.next());) {
        let event: AsciicastEvent | null;
        try {
          event = this.#parser.parse(line);
        } catch (error) {
          if (!isCutOff(line.text) || await this.#input.next()) throw error;
          const reason = "it is cut off, so the recording ends before it";
          return this.#onWarning(new AsciicastError(line.number, reason));
        }
        if (event) yield event;
      }
    } finally {
      await this.close();
    }
  }

  /** Cancels the source, and ends a loop that is waiting for it. */
  close(): Promise<void> {
    return this.#input.close();
  }

  /** Closes it. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** The lines of a stream, which can be closed while one is awaited. */
class Input {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #lines = readLines(asUtf8(this.#chunks()));
  #closed = false;

  constructor(source: ReadableStream<Uint8Array>) {
    this.#reader = source.getReader();
  }

  async next(): Promise<Line | undefined> {
    const { value } = await this.#lines.next();
    return this.#closed ? undefined : value;
  }

  async close(): Promise<void> {
    this.#closed = true;
    // A source that has failed has said so to the read.
    await this.#reader.cancel().catch(() => {});
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    for (let next; !(next = await this.#reader.read()).done;) yield next.value;
  }
}
