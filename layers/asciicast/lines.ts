import { AsciicastError } from "./error.ts";

/** The longest line that is read: 16 MiB, measured in UTF-8. */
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

/** The lines of UTF-8 `chunks` that matter. They end in LF, CR LF or CR. */
export async function* readLines(
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Line> {
  const pending = new LineBuffer();
  let number = 1;
  let previous: number | undefined;
  for await (const chunk of chunks) {
    let start = 0;
    for (let i = 0; i < chunk.length; previous = chunk[i++]) {
      if (chunk[i] !== LF && chunk[i] !== CR) continue;
      const part = chunk.subarray(start, i);
      start = i + 1;
      if (chunk[i] === LF && previous === CR) continue;
      pending.add(part, number);
      const line = toLine(pending.take(), number++);
      if (line) yield line;
    }
    pending.add(chunk.subarray(start), number);
  }
  const line = toLine(pending.take(), number);
  if (line) yield line;
}

function toLine(bytes: Uint8Array, number: number): Line | undefined {
  const text = lenient.decode(bytes).trim();
  if (text === "" || text.startsWith("#")) return undefined;
  // A broken character at the very end is that of a line that was cut off.
  if (text.slice(0, -1).includes("\ufffd")) {
    try {
      strict.decode(
        bytes.subarray(0, bytes.findLastIndex((b) => b < 0x80) + 1),
      );
    } catch {
      throw new AsciicastError(number, "it is not UTF-8; save it as UTF-8");
    }
  }
  return { number, text };
}

/** The bytes of one line so far. */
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

  /** Empties it. The result is valid until more is added. */
  take(): Uint8Array {
    const line = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return line;
  }
}
