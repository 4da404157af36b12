import { addressOf, copyString, libc } from "../libc.ts";
import { decode, quote } from "../strings.ts";
import { record, text } from "../validate.ts";

/**
 * A child's environment: each `NAME=value` entry, by name. Entries are bytes,
 * so that an inherited value that is not UTF-8 passes unchanged.
 */
export type Environment = Map<string, Uint8Array>;

const POINTER_SIZE = 8;
const EQUALS = 0x3d;
/** The entries as they were last time. Comparing one is cheaper than copying it. */
const known: { name: string; entry: Uint8Array<ArrayBuffer> }[] = [];
let environ: Deno.UnsafePointerView | undefined;

/** Gives the variables that `env` sets. Throws for one that C would misread. */
export function validVariables(
  env: Readonly<Record<string, string>>,
): [name: string, value: string][] {
  return Object.entries(record("env", env)).map(([name, value]) => {
    if (name === "" || name.includes("=") || name.includes("\0")) {
      throw new TypeError(
        `Cannot use env: the name ${quote(name)} is empty or contains = or NUL`,
      );
    }
    return [name, text(`env[${quote(name)}]`, value)];
  });
}

/** This process's environment, read without `--allow-env`. */
export function inherit(): Environment {
  environ ??= new Deno.UnsafePointerView(addressOf("environ")!);
  const variables: Environment = new Map();
  const array = environ.getPointer();
  if (array === null) return variables;
  const entries = new Deno.UnsafePointerView(array);
  for (let i = 0, at; (at = entries.getPointer(i * POINTER_SIZE)); i++) {
    if (!known[i] || libc().strcmp(at, known[i]!.entry) !== 0) {
      const entry = copyString(at);
      known[i] = {
        entry,
        name: decode(entry.subarray(0, entry.indexOf(EQUALS))),
      };
    }
    const { name, entry } = known[i]!;
    if (!variables.has(name)) variables.set(name, entry);
  }
  return variables;
}
