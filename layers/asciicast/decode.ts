// Turns a file's bytes into UTF-8, whatever its compression and encoding.

import type { Transform } from "node:stream";
import { encode } from "../../internal/strings.ts";
import { delay } from "../../internal/timer.ts";
import { AsciicastError } from "./errors.ts";

type Chunks = AsyncIterable<Uint8Array>;

/** The first bytes, in hexadecimal, of formats that cannot be read. */
const UNSUPPORTED: readonly (readonly [RegExp, string])[] = [
  [/^fd377a58/, "it is compressed with xz; decompress it first"],
  [/^425a683/, "it is compressed with bzip2; decompress it first"],
  [/^504b0304/, "it is a zip archive; unpack it first"],
  [/^(fffe0000|0000feff|7b000000|0000007b)/, "it is UTF-32; save it as UTF-8"],
];
const SNIFFED_BYTES = 4;

/** Yields a file as UTF-8. It may be UTF-8 or UTF-16, and compressed or not. */
export async function* asUtf8(file: Chunks): AsyncGenerator<Uint8Array> {
  let [start, chunks] = await sniff(file);
  // A zstd file may start with a skippable frame, as those of pzstd do.
  if (/^(28b52ffd|5.2a4d18)/.test(start)) {
    [start, chunks] = await sniff(decompress("zstd", chunks));
  } else if (start.startsWith("1f8b")) {
    [start, chunks] = await sniff(decompress("gzip", chunks));
  }
  const convert = converterFor(start);
  for await (const chunk of chunks) yield convert(chunk);
}

/** Returns the first bytes in hexadecimal, and an iterable of the whole input. */
async function sniff(chunks: Chunks): Promise<[string, Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  const taken: Uint8Array[] = [];
  const head: number[] = [];
  while (head.length < SNIFFED_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    taken.push(value);
    head.push(...value.subarray(0, SNIFFED_BYTES - head.length));
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      yield* taken.splice(0);
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  const hex = head.map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return [hex, all()];
}

function converterFor(start: string): (chunk: Uint8Array) => Uint8Array {
  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(start));
  if (unsupported) throw new AsciicastError(1, unsupported[1]);
  // The first character is ASCII, so a NUL reveals UTF-16 with no byte-order mark.
  const little = /^(fffe|(?!00)..00)/.test(start);
  if (!little && !/^(feff|00(?!00))/.test(start)) return (chunk) => chunk;
  const decoder = new TextDecoder(little ? "utf-16le" : "utf-16be");
  return (chunk) => encode(decoder.decode(chunk, { stream: true }));
}
/** Compressed data that is damaged, truncated or unsupported. */
export class CompressionError extends Error {
  /** Whether the data only ends early, so that the output so far is valid. */
  readonly isTruncated: boolean;

  constructor(reason: string, { isTruncated = false } = {}) {
    super(reason);
    this.isTruncated = isTruncated;
  }
}

/** The private members of a node:zlib stream that decompress synchronously. */
interface Engine extends Transform {
  /** The unused bytes of the output and of the input after the last call. */
  _writeState: Uint32Array;
  _handle: { writeSync(flush: 0, ...buffers: (Uint8Array | number)[]): void };
}

/** Deflate compresses by at most 1032 to 1, so one step yields at most 4 MiB. */
const GZIP_STEP = 4096;
const ZSTD_STEP = 2 ** 16;
const BYTES_PER_TURN = 2 ** 19;

/** Yields the decompressed data in pieces of bounded size. */
async function* decompress(
  format: "gzip" | "zstd",
  chunks: Chunks,
): AsyncGenerator<Uint8Array> {
  let sinceTurn = 0;
  for await (
    const piece of format === "gzip" ? gunzip(chunks) : unzstd(chunks)
  ) {
    yield piece;
    // A small chunk can expand to gigabytes, so let timers and signals run.
    if ((sinceTurn += piece.length) < BYTES_PER_TURN) continue;
    await delay(0);
    sinceTurn = 0;
  }
}

async function* gunzip(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const stream = (await import("node:zlib")).createGunzip();
  // Iterating over the stream would lose its buffered output on an error.
  const pieces: Uint8Array[] = [];
  stream.on("data", (piece) => pieces.push(piece));
  let failure: Error & { code?: string } | undefined;
  let wake = (): void => {};
  stream.on("error", (error) => {
    failure = error;
    wake();
  });
  const feed = (input: Uint8Array | null): Promise<void> =>
    new Promise((resolve) => {
      wake = () => resolve();
      if (failure || stream.readableEnded) wake();
      else if (input) stream.write(input, wake);
      else stream.end().once("end", wake);
    });
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += GZIP_STEP) {
        await feed(chunk.subarray(at, at + GZIP_STEP));
        yield* pieces.splice(0);
      }
      if (failure) break;
    }
    await feed(null);
    yield* pieces;
  } finally {
    stream.destroy();
  }
  if (failure?.code === "Z_BUF_ERROR") throw compressionError("gzip");
  if (failure) throw compressionError("gzip", failure);
}

/**
 * Calls the stream's private engine, because neither alternative is safe. In
 * Deno 2.9 the stream silently stops after one frame, and does not report
 * damaged or truncated data. fzstd 0.1.1 ignores checksums, and copies its
 * whole window for every block.
 */
async function* unzstd(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const { createZstdDecompress } = await import("node:zlib");
  if (typeof createZstdDecompress !== "function") {
    throw new CompressionError(
      `it is compressed with zstd, which Deno ${Deno.version.deno} lacks; ` +
        "upgrade Deno, or decompress it with zstd -d",
    );
  }
  const engine = createZstdDecompress() as Transform as Engine;
  try {
    if (!isBetweenFrames(engine)) {
      throw new CompressionError(
        `it is compressed with zstd, which cannot be read on Deno ` +
          `${Deno.version.deno}; decompress it with zstd -d`,
      );
    }
    for await (const chunk of chunks) yield* runEngine(engine, chunk);
    if (!isBetweenFrames(engine)) throw compressionError("zstd");
  } finally {
    engine.destroy();
  }
}

function* runEngine(engine: Engine, input: Uint8Array): Generator<Uint8Array> {
  const output = new Uint8Array(ZSTD_STEP);
  for (let room = 0, left = input.length; room === 0 || left > 0;) {
    try {
      const start = input.length - left;
      engine._handle.writeSync(0, input, start, left, output, 0, output.length);
      if (engine.errored) throw engine.errored;
    } catch (error) {
      throw compressionError("zstd", error as Error);
    }
    [room = 0, left = 0] = engine._writeState;
    yield output.slice(0, output.length - room);
  }
}

/** Tests the engine with a tiny frame, which decodes only between frames. */
function isBetweenFrames(engine: Engine): boolean {
  const frameOfOne = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 1, 9, 0, 0, 1);
  try {
    return [...runEngine(engine, frameOfOne)].join("") === "1";
  } catch {
    return false;
  }
}

/** Without a `cause`, the data is truncated rather than damaged. */
function compressionError(format: string, cause?: Error): CompressionError {
  return cause
    ? new CompressionError(`its ${format} data is damaged (${cause.message})`)
    : new CompressionError(`its ${format} data is cut off`, {
      isTruncated: true,
    });
}
