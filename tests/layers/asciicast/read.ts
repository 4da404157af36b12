import { AsciicastReader } from "../../../layers/asciicast/mod.ts";
import { bytes } from "../../support.ts";

export const fixture = (name: string) =>
  `${import.meta.dirname}/fixtures/${name}.cast`;

/** Reads a whole recording, in chunks of `step` bytes. */
export async function read(file: string | Uint8Array, step = 65536) {
  const all = typeof file === "string" ? bytes(file) : file;
  const chunks = Array.from(
    { length: Math.ceil(all.length / step) },
    (_, i) => all.subarray(i * step, (i + 1) * step),
  );
  const warnings: number[] = [];
  await using reader = await AsciicastReader.open(ReadableStream.from(chunks), {
    onWarning: ({ line }) => warnings.push(line),
  });
  const events = await Array.fromAsync(reader);
  const joined = (type: "output" | "input") =>
    events.map((event) => event.type === type ? event.data : "").join("");
  return {
    header: reader.header,
    events,
    warnings,
    output: joined("output"),
    input: joined("input"),
  };
}

export const readFile = (path: string) => read(Deno.readFileSync(path));
