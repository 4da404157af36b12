import type { Transform } from "node:stream";

/** Compressed data that cannot be followed any further. */
export class CompressionError extends Error {
  /** Whether it only ends too soon, so that all before that is sound. */
  readonly isCutOff: boolean;

  constructor(reason: string, { isCutOff = false } = {}) {
    super(reason);
    this.isCutOff = isCutOff;
  }
}

type Chunks = AsyncIterable<Uint8Array>;

/** The part of a node:zlib stream that does the work, one call at a time. */
interface Engine extends Transform {
  /** How much room the last call left in the output, and how much input. */
  _writeState: Uint32Array;
  _handle: { writeSync(flush: 0, ...buffers: (Uint8Array | number)[]): void };
}

/** Deflate shrinks by at most 1032 to 1, so this much gives 4 MiB at the worst. */
const GZIP_STEP = 4096;
const ZSTD_STEP = 2 ** 16;
const BYTES_PER_TURN = 2 ** 19;

/** The data of compressed `chunks`, a bounded piece at a time. */
export async function* decompress(
  format: "gzip" | "zstd",
  chunks: Chunks,
): AsyncGenerator<Uint8Array> {
  let sinceTurn = 0;
  for await (
    const piece of format === "gzip" ? gunzip(chunks) : unzstd(chunks)
  ) {
    yield piece;
    // A small chunk can hold gigabytes, and timers and signals have to run.
    if ((sinceTurn += piece.length) < BYTES_PER_TURN) continue;
    await new Promise((resolve) => setTimeout(resolve));
    sinceTurn = 0;
  }
}

async function* gunzip(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const stream = (await import("node:zlib")).createGunzip();
  // Iterating over the stream would lose what it held when it met a fault.
  const pieces: Uint8Array[] = [];
  stream.on("data", (piece) => pieces.push(piece));
  let fault: Error & { code?: string } | undefined;
  let wake = (): void => {};
  stream.on("error", (error) => {
    fault = error;
    wake();
  });
  const feed = (input: Uint8Array | null): Promise<void> =>
    new Promise((resolve) => {
      wake = () => resolve();
      if (fault || stream.readableEnded) wake();
      else if (input) stream.write(input, wake);
      else stream.end().once("end", wake);
    });
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += GZIP_STEP) {
        await feed(chunk.subarray(at, at + GZIP_STEP));
        yield* pieces.splice(0);
      }
      if (fault) break;
    }
    await feed(null);
    yield* pieces;
  } finally {
    stream.destroy();
  }
  if (fault?.code === "Z_BUF_ERROR") throw damaged("gzip");
  if (fault) throw damaged("gzip", fault);
}

/**
 * This drives the stream's engine itself. In Deno 2.9 the stream stops after one
 * frame without a word, and throws for damaged data where no one can catch it.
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
    for await (const chunk of chunks) yield* decode(engine, chunk);
    if (!isBetweenFrames(engine)) throw damaged("zstd");
  } finally {
    engine.destroy();
  }
}

function* decode(engine: Engine, input: Uint8Array): Generator<Uint8Array> {
  const output = new Uint8Array(ZSTD_STEP);
  for (let room = 0, left = input.length; room === 0 || left > 0;) {
    try {
      const start = input.length - left;
      engine._handle.writeSync(0, input, start, left, output, 0, output.length);
      if (engine.errored) throw engine.errored;
    } catch (error) {
      throw damaged("zstd", error as Error);
    }
    [room = 0, left = 0] = engine._writeState;
    yield output.slice(0, output.length - room);
  }
}

/** The engine does not say, but only then does it take a new frame for one. */
function isBetweenFrames(engine: Engine): boolean {
  const frameOfOne = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 1, 9, 0, 0, 1);
  try {
    return [...decode(engine, frameOfOne)].join("") === "1";
  } catch {
    return false;
  }
}

/** Without a `cause`, the data only ended too soon. */
function damaged(format: string, cause?: Error): CompressionError {
  return cause
    ? new CompressionError(`its ${format} data is damaged (${cause.message})`)
    : new CompressionError(`its ${format} data is cut off`, { isCutOff: true });
}
