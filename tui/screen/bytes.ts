import { Buffer } from "node:buffer";

/** The start of a UTF-8 character, at the end of a binary string. */
export const PARTIAL_CHARACTER: RegExp =
  /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;

/** A pattern that matches what any of `patterns` does, the first by preference. */
export function anyOf(patterns: readonly RegExp[], flags = ""): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join("|"), flags);
}

/** `bytes` as a string of one character a byte, for patterns and searches. */
export function toBinary(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    .toString("latin1");
}

/** Undoes {@linkcode toBinary}. */
export function fromBinary(binary: string): Uint8Array {
  return new Uint8Array(Buffer.from(binary, "latin1"));
}

/** Decodes a binary string as UTF-8. */
export function binaryToText(binary: string): string {
  return Buffer.from(binary, "latin1").toString("utf8");
}

/** The UTF-8 of text, or the bytes themselves. */
export function toBytes(data: Uint8Array | string): Uint8Array {
  return typeof data === "string" ? new TextEncoder().encode(data) : data;
}

/** The bytes of `chunks`, one after another. */
export function concat(chunks: readonly Uint8Array[]): Uint8Array {
  return new Uint8Array(Buffer.concat(chunks));
}
