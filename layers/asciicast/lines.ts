import { concat } from "../../internal/strings.ts";
import { asUtf8, CompressionError } from "./decode.ts";
import { AsciicastError, TruncatedError } from "./errors.ts";

/** The maximum length of a line that the reader accepts: 16 MiB of UTF-8. */
export const MAX_LINE_BYTES: number = 16 * 1024 * 1024;

/** A line that is neither blank nor a comment. */
export interface Line {
  readonly number: number;
  readonly text: string;
}

const LF = 0x0a;
const CR = 0x0d;
const strict = new TextDecoder("utf-8", { fatal: true });
const lenient = new TextDecoder();

/** Reads lines that end in LF, CR LF or CR. Skips blank lines and comments. */
export class LineReader {
  readonly #source: ReadableStreamDefaultReader<Uint8Array>;
  readonly #chunks = asUtf8(this.#read());
  readonly #pending = new LineBuffer();
  /** The unread part of the latest chunk. */
  #chunk: Uint8Array = new Uint8Array();
  #number = 1;
  #afterCr = false;
  #closed = false;

  constructor(source: ReadableStream<Uint8Array>) {
    this.#source = source.getReader();
  }

  /** Resolves to the next line, or to undefined at EOF or after `close`. */
  async next(): Promise<Line | undefined> {
    do {
      const line = this.#closed ? undefined : this.#lineInChunk();
      if (line) return line;
    } while (await this.#refill());
    if (this.#closed) return undefined;
    return toLine(this.#pending.take(), this.#number);
  }

  /** Resolves to the remaining text, or to undefined if it exceeds `limit` bytes. */
  async rest(limit: number): Promise<string | undefined> {
    const chunks: Uint8Array[] = [];
    do {
      if ((limit -= this.#chunk.length) < 0) return undefined;
      chunks.push(this.#chunk);
    } while (await this.#refill());
    const text = decodeStrictly(concat(chunks), this.#number - 1);
    return this.#afterCr && text.startsWith("\n") ? text.slice(1) : text;
  }

  /** Cancels the source, which ends any pending read. */
  async close(): Promise<void> {
    this.#closed = true;
    // If the source has failed, a read has already reported the error.
    await this.#source.cancel().catch(() => {});
    await this.#chunks.return(undefined);
  }

  #lineInChunk(): Line | undefined {
    const chunk = this.#chunk;
    let line: Line | undefined;
    let start = 0;
    for (let i = 0; i < chunk.length && !line; i++) {
      const byte = chunk[i];
      const afterCr = this.#afterCr;
      this.#afterCr = byte === CR;
      if (byte !== LF && byte !== CR) continue;
      if (byte === CR || !afterCr) {
        this.#pending.add(chunk.subarray(start, i), this.#number);
        line = toLine(this.#pending.take(), this.#number++);
      }
      start = i + 1;
    }
    this.#chunk = chunk.subarray(start);
    if (!line) this.#pending.add(this.#chunk, this.#number);
    return line;
  }

  /** Reads the next chunk. Resolves to false at EOF. */
  async #refill(): Promise<boolean> {
    this.#chunk = new Uint8Array();
    try {
      const { done, value } = await this.#chunks.next();
      if (done || this.#closed) return false;
      this.#chunk = value;
      return true;
    } catch (error) {
      if (!(error instanceof CompressionError)) throw error;
      if (this.#closed) return false;
      const ErrorType = error.isTruncated ? TruncatedError : AsciicastError;
      throw new ErrorType(this.#number, error.message);
    }
  }

  async *#read(): AsyncGenerator<Uint8Array> {
    for (let next; !(next = await this.#source.read()).done;) yield next.value;
  }
}

function toLine(bytes: Uint8Array, number: number): Line | undefined {
  const text = lenient.decode(bytes).trim();
  if (text === "" || text.startsWith("#")) return undefined;
  // Allow a broken last character, which a truncated line can have.
  if (text.slice(0, -1).includes("\ufffd")) {
    const whole = bytes.subarray(0, bytes.findLastIndex((b) => b < 0x80) + 1);
    decodeStrictly(whole, number);
  }
  return { number, text };
}

function decodeStrictly(bytes: Uint8Array, number: number): string {
  try {
    return strict.decode(bytes);
  } catch {
    throw new AsciicastError(number, "it is not UTF-8; save it as UTF-8");
  }
}

/** Accumulates the bytes of one line. */
class LineBuffer {
  #bytes = new Uint8Array(4096);
  #length = 0;

  add(part: Uint8Array, number: number): void {
    const length = this.#length + part.length;
    if (length > MAX_LINE_BYTES) {
      const limit = `${MAX_LINE_BYTES / 2 ** 20} MiB`;
      throw new AsciicastError(number, `it is over the limit of ${limit}`);
    }
    if (length > this.#bytes.length) {
      const larger = new Uint8Array(Math.min(length * 2, MAX_LINE_BYTES));
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes.set(part, this.#length);
    this.#length = length;
  }

  /** Returns the line and empties the buffer. The next `add` overwrites it. */
  take(): Uint8Array {
    const line = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return line;
  }
}
