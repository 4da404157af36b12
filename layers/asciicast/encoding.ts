import { decompress } from "./compression.ts";
import { AsciicastError } from "./error.ts";

type Chunks = AsyncIterable<Uint8Array>;

/** How files start that cannot be read as they are, in hexadecimal. */
const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^fd377a58/, "it is compressed with xz; decompress it first"],
  [/^425a683/, "it is compressed with bzip2; decompress it first"],
  [/^504b0304/, "it is a zip archive; unpack it first"],
  [/^(fffe0000|0000feff|7b000000|0000007b)/, "it is UTF-32; save it as UTF-8"],
];
const SNIFFED_BYTES = 4;

/** The chunks of a file in UTF-8 or UTF-16, compressed or not, as UTF-8. */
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

/** The first bytes of `chunks` in hexadecimal, and all of them again. */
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
  const refused = REFUSED.find(([pattern]) => pattern.test(start));
  if (refused) throw new AsciicastError(1, refused[1]);
  // Without a byte-order mark, the first character gives it away by being ASCII.
  const little = /^(fffe|(?!00)..00)/.test(start);
  if (!little && !/^(feff|00(?!00))/.test(start)) return (chunk) => chunk;
  const decoder = new TextDecoder(little ? "utf-16le" : "utf-16be");
  const encoder = new TextEncoder();
  return (chunk) => encoder.encode(decoder.decode(chunk, { stream: true }));
}
