import { formatHeader } from "./header.ts";
import { jsonLine } from "./json.ts";
import type { AsciicastHeader, AsciicastSize } from "./types.ts";
import { isSeconds, isSize } from "./values.ts";

/** Options for an {@linkcode AsciicastWriter}: what the header is to say. */
export interface AsciicastWriterOptions
  extends Omit<AsciicastHeader, "version"> {
  /** The version of the format: 2, or by default 3. Version 1 is only read. */
  version?: AsciicastHeader["version"];
}

/** Even if every character needs an escape, this many make a line that is read. */
const LONGEST_DATA = 0x100000;

/**
 * Writes a recording, a whole line at a time and as it happens, so that it can
 * be played however it ends.
 *
 * Each method's `time` is in seconds since the start. It defaults to the time
 * since the writer was made, and is raised to that of the last event if need be.
 *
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
  /** The last event's time. Whole microseconds keep intervals from drifting. */
  #microseconds = 0;
  #closed = false;

  /**
   * Writes the header. `write` gets each line with its newline, and what it
   * throws comes out of the method that was called.
   *
   * @throws {RangeError} For a header that could not be read back.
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
   * Records what a program wrote. A character may be split between chunks.
   * Bytes that are not UTF-8 become U+FFFD, since the format cannot hold them.
   */
  output(data: Uint8Array | string, time?: number): void {
    this.#text("o", data, time);
  }

  /** Records what was typed, as {@linkcode AsciicastWriter.output} does. */
  input(data: Uint8Array | string, time?: number): void {
    this.#text("i", data, time);
  }

  /** Records a change of the terminal's size. */
  resize(size: AsciicastSize, time?: number): void {
    expectSize(size);
    this.#event("r", `${size.columns}x${size.rows}`, time);
  }

  /** Records a place that a player can jump to. */
  marker(label = "", time?: number): void {
    this.#event("m", label, time);
  }

  /** Records the exit code, which version 2 cannot hold, and closes the writer. */
  exit(code: number, time?: number): void {
    expect((code | 0) === code, "code", "an integer");
    this.#flush();
    if (this.#version === 3) this.#event("x", String(code), time);
    this.#closed = true;
  }

  /** Records any character that was left unfinished. Later events throw. */
  close(): void {
    if (!this.#closed) this.#flush();
    this.#closed = true;
  }

  /** Closes it. */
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
      const splitsPair = text.codePointAt(LONGEST_DATA - 1)! > 0xffff;
      const length = splitsPair ? LONGEST_DATA - 1 : LONGEST_DATA;
      // asciinema refuses a surrogate that is on its own.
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
