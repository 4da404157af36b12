const encoder = new TextEncoder();
let decoder: TextDecoder | undefined;

/** `text` as UTF-8. */
export function encode(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text) as Uint8Array<ArrayBuffer>;
}

/** UTF-8 as text. */
export function decode(bytes: Uint8Array): string {
  return (decoder ??= new TextDecoder("utf-8", { ignoreBOM: true }))
    .decode(bytes);
}

/** `text` as a C string. The caller has checked that it holds no NUL. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encode(`${text}\0`);
}

/** The C string at the start of `buffer`. */
export function fromCString(buffer: Uint8Array): string {
  const end = buffer.indexOf(0);
  return decode(end === -1 ? buffer : buffer.subarray(0, end));
}

/** `text` in quotes, with nothing in it that a terminal would act on. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(
    /[\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g,
    (character) =>
      `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The chunks as one array. */
export function concat(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((n, c) => n + c.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}
