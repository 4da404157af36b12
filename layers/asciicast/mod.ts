/**
 * A streaming writer and reader for asciicast, the recording format of
 * asciinema. It writes versions 2 and 3, reads versions 1 to 3, and needs no
 * permission.
 *
 * @example Write a recording, and read it back
 * ```ts
 * import { AsciicastReader, AsciicastWriter } from "@ptyscope/pty/asciicast";
 *
 * const lines: string[] = [];
 * const writer = new AsciicastWriter((line) => lines.push(line), {
 *   size: { columns: 80, rows: 24 },
 * });
 * writer.output("hello\r\n");
 * writer.exit(0);
 *
 * await using reader = await AsciicastReader.open(new Blob(lines).stream());
 * for await (const event of reader) console.log(event);
 * ```
 *
 * @module
 */

export { AsciicastError } from "./errors.ts";
export { MAX_LINE_BYTES } from "./lines.ts";
export { AsciicastReader, type AsciicastReaderOptions } from "./reader.ts";
export type {
  AsciicastEvent,
  AsciicastHeader,
  AsciicastSize,
  AsciicastTheme,
} from "./types.ts";
export { MAX_V1_BYTES } from "./version1.ts";
export { AsciicastWriter, type AsciicastWriterOptions } from "./writer.ts";
