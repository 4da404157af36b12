const encoder = new TextEncoder();
let decoder: TextDecoder | undefined;

/** Encodes `text` as UTF-8. */
export function encode(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text) as Uint8Array<ArrayBuffer>;
}

/** Decodes UTF-8, keeping a byte order mark. */
export function decode(bytes: Uint8Array): string {
  return (decoder ??= new TextDecoder("utf-8", { ignoreBOM: true }))
    .decode(bytes);
}

/** Encodes `text` as a C string. The caller must check that it has no NUL. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encode(`${text}\0`);
}

/** Decodes the C string at the start of `buffer`. */
export function fromCString(buffer: Uint8Array): string {
  const end = buffer.indexOf(0);
  return decode(end === -1 ? buffer : buffer.subarray(0, end));
}

/** Quotes `text` as JSON, also escaping C1, line separators and bidi controls. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (character) =>
      `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Joins `chunks` into a new array. */
export function concat(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((n, c) => n + c.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}
