import { DENO } from "../../../support.ts";

const forever = (text: string) => [
  DENO,
  "eval",
  `const bytes = new TextEncoder().encode(${JSON.stringify(text)}.repeat(50));
  for (;;) Deno.stdout.writeSync(bytes);`,
];

/** Programs whose endless output is costly for an emulator. */
export const FLOODS: Readonly<Record<string, string[]>> = {
  "random bytes": ["cat", "/dev/urandom"],
  "scroll counts": forever("\x1b[65535S\x1b[65535L\x1b[65535M\x1b[65535T"),
  "links": forever("\r\x1b]8;;file:///x\x07file\x1b]8;;\x07"),
  "repeated marks": forever(`a${"\u0301".repeat(100)}\x1b[65535b`),
  "endless marks": forever("\u0301".repeat(20)),
  "queries": forever("\x1b[6n\x1b]11;?\x07"),
};
