import { formatHeader } from "./header.ts";
import { jsonLine } from "./json.ts";
import {
  type AsciicastHeader,
  type AsciicastSize,
  isSeconds,
  isSize,
} from "./types.ts";

/** Options for an {@linkcode AsciicastWriter}: the fields of the header. */
export interface AsciicastWriterOptions
  extends Omit<AsciicastHeader, "version"> {
  /**
   * The version of the format, 2 or 3. Version 1 cannot be written.
   *
   * @default {3}
   */
  version?: AsciicastHeader["version"];
}

/** Longer data is split, so that even fully escaped it fits `MAX_LINE_BYTES`. */
const MAX_DATA_LENGTH = 0x100000;

/**
 * Writes a recording. Each event is written at once as a whole line, so the
 * file can be played even if the recorder crashes.
 *
 * The optional `time` of each method is in seconds since the start. It defaults
 * to the time since the writer was created. A time before the previous event's
 * is raised to that event's.
 *
 * @example Record a program
 * ```ts
 * import { spawn } from "@ptyscope/pty";
 * import { AsciicastWriter } from "@ptyscope/pty/asciicast";
 *
 * await using child = spawn("ls", { args: ["/"] });
 * let recording = "";
 * using writer = new AsciicastWriter((line) => recording += line, {
 *   size: child.pty.size,
 * });
 * for await (const chunk of child.readable) writer.output(chunk);
 * writer.exit((await child.status).code);
 * ```
 */
export class AsciicastWriter implements Disposable {
  readonly #write: (line: string) => void;
  readonly #version: 2 | 3;
  readonly #start = performance.now();
  readonly #decoders = {
    o: new TextDecoder("utf-8", { ignoreBOM: true }),
    i: new TextDecoder("utf-8", { ignoreBOM: true }),
  };
  /** The previous event's time. Integers keep the intervals from drifting. */
  #microseconds = 0;
  #closed = false;

  /**
   * Creates a writer, and writes the header.
   *
   * @param write Called with each line, including its newline. If it throws,
   * the method that recorded the event throws.
   * @param options The header's fields. Only `size` is required.
   * @throws {RangeError} For an invalid version, size, timestamp or idle limit.
   */
  constructor(write: (line: string) => void, options: AsciicastWriterOptions) {
    const { version = 3, size, idleTimeLimit = 0, timestamp = 0 } = options;
    expect(version === 2 || version === 3, "version", "2 or 3");
    expectSize(size);
    expect(isSeconds(idleTimeLimit), "idleTimeLimit", "seconds, 0 or more");
    const whole = isSeconds(timestamp) && Number.isInteger(timestamp);
    expect(whole, "timestamp", "whole seconds since 1970");
    this.#write = write;
    this.#version = version;
    write(formatHeader({ ...options, version }));
  }

  /**
   * Records a program's output.
   *
   * @param data Text, or UTF-8 in which a character may be split between calls.
   * Invalid bytes become U+FFFD, because the format cannot store them.
   * @param time Seconds since the start.
   */
  output(data: Uint8Array | string, time?: number): void {
    this.#text("o", data, time);
  }

  /**
   * Records typed input. It takes the same arguments as
   * {@linkcode AsciicastWriter.output}.
   */
  input(data: Uint8Array | string, time?: number): void {
    this.#text("i", data, time);
  }

  /** Records a change of the terminal's size. */
  resize(size: AsciicastSize, time?: number): void {
    expectSize(size);
    this.#event("r", `${size.columns}x${size.rows}`, time);
  }

  /** Records a marker, which a player can jump to. */
  marker(label = "", time?: number): void {
    this.#event("m", label, time);
  }

  /** Records the exit code, and closes the writer. Version 2 omits the code. */
  exit(code: number, time?: number): void {
    expect((code | 0) === code, "code", "an integer");
    this.#flush();
    if (this.#version === 3) this.#event("x", String(code), time);
    this.#closed = true;
  }

  /**
   * Records any incomplete character as U+FFFD. Recording an event afterwards
   * throws a `TypeError`.
   */
  close(): void {
    if (!this.#closed) this.#flush();
    this.#closed = true;
  }

  /** Closes the writer, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #flush(): void {
    for (const code of ["o", "i"] as const) this.#text(code, "", 0);
  }

  #text(code: "o" | "i", data: Uint8Array | string, time?: number): void {
    const decoder = this.#decoders[code];
    let text = typeof data === "string"
      ? decoder.decode() + data
      : decoder.decode(data, { stream: true });
    while (text !== "") {
      const splitsPair = text.codePointAt(MAX_DATA_LENGTH - 1)! > 0xffff;
      const length = splitsPair ? MAX_DATA_LENGTH - 1 : MAX_DATA_LENGTH;
      // asciinema rejects a lone surrogate.
      this.#event(code, text.slice(0, length).toWellFormed(), time);
      text = text.slice(length);
    }
  }

  #event(
    code: string,
    data: string,
    time = (performance.now() - this.#start) / 1000,
  ): void {
    if (this.#closed) {
      throw new TypeError("Cannot record an event: the writer is closed");
    }
    expect(isSeconds(time * 1e6), "time", "seconds, 0 or more");
    const last = this.#microseconds;
    const now = Math.max(last, Math.round(time * 1e6));
    const microseconds = this.#version === 3 ? now - last : now;
    this.#write(jsonLine([microseconds / 1e6, code, data]));
    this.#microseconds = now;
  }
}

function expect(holds: boolean, name: string, expected: string): asserts holds {
  if (!holds) throw new RangeError(`Cannot use ${name}: expected ${expected}`);
}

function expectSize(size: AsciicastSize): void {
  expect(isSize(size), "size", "columns and rows from 0 to 65535");
}
