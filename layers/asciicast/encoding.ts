import { AsciicastError } from "./error.ts";

/** How files start that cannot be read as they are, in hexadecimal. */
const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^1f8b/, "it is compressed with gzip; decompress it first"],
  [/^28b52ffd/, "it is compressed with zstd; decompress it first"],
  [/^(fffe0000|0000feff|7b000000|0000007b)/, "it is UTF-32; save it as UTF-8"],
];
const SNIFFED_BYTES = 4;

/** The chunks of a file in UTF-8 or UTF-16, as UTF-8. */
export async function* asUtf8(
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const head: number[] = [];
  let convert: Converter | undefined;
  for await (let chunk of chunks) {
    if (convert === undefined) {
      const wanted = SNIFFED_BYTES - head.length;
      head.push(...chunk.subarray(0, wanted));
      if (head.length < SNIFFED_BYTES) continue;
      convert = converterFor(head);
      yield convert(Uint8Array.from(head));
      chunk = chunk.subarray(wanted);
    }
    yield convert(chunk);
  }
  if (convert === undefined) yield converterFor(head)(Uint8Array.from(head));
}

type Converter = (chunk: Uint8Array) => Uint8Array;

function converterFor(head: readonly number[]): Converter {
  const hex = head.map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const refused = REFUSED.find(([start]) => start.test(hex));
  if (refused) throw new AsciicastError(1, refused[1]);
  // Without a byte-order mark, the first character gives it away by being ASCII.
  const little = /^(fffe|(?!00)..00)/.test(hex);
  if (!little && !/^(feff|00(?!00))/.test(hex)) return (chunk) => chunk;
  const decoder = new TextDecoder(little ? "utf-16le" : "utf-16be");
  const encoder = new TextEncoder();
  return (chunk) => encoder.encode(decoder.decode(chunk, { stream: true }));
}
