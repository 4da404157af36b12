import { addressOf, copyString, libc } from "../libc/load.ts";
import { cString, decode, encode, quote } from "../../internal/strings.ts";
import { record, text } from "../../internal/validate.ts";

/** A child's environment. */
export interface Environment {
  /** Whether the child inherits this process's variables. */
  readonly inherits: boolean;
  /** The variables to set. A null value removes the variable. */
  readonly changes: ReadonlyMap<string, string | null>;
}

const POINTER_SIZE = 8;
const EQUALS = 0x3d;
let environPointer: Deno.UnsafePointerView | undefined;

/** Returns the changes that `env` asks for. Throws for an invalid name or value. */
export function validVariables(
  env: Readonly<Record<string, string | undefined>>,
): [name: string, value: string | null][] {
  return Object.entries(record("env", env)).map(([name, value]) => {
    if (name === "" || name.includes("=") || name.includes("\0")) {
      throw new TypeError(
        `Cannot use env: the name ${quote(name)} is empty or contains = or NUL`,
      );
    }
    if (value === undefined) return [name, null];
    return [name, text(`env[${quote(name)}]`, value)];
  });
}

/** Returns this process's variables, without `--allow-env`. See environ(7). */
export function environ(): Record<string, string> {
  const entries = entriesOf({ inherits: true, changes: new Map([["", null]]) });
  return Object.fromEntries(
    [...entries].map(([k, entry]) => [k, decode(entry).slice(k.length + 1)]),
  );
}

/**
 * Returns each `NAME=value` entry, by name. Entries are bytes, so that an inherited value
 * that is not UTF-8 passes unchanged.
 */
export function entriesOf(
  { inherits, changes }: Environment,
): Map<string, Uint8Array> {
  const entries = new Map<string, Uint8Array>();
  for (const address of inherits ? inherited() : []) {
    const entry = copyString(Deno.UnsafePointer.create(address)!);
    const name = decode(entry.subarray(0, entry.indexOf(EQUALS)));
    if (!entries.has(name)) entries.set(name, entry);
  }
  for (const [name, value] of changes) {
    if (value === null) entries.delete(name);
    else entries.set(name, encode(`${name}=${value}`));
  }
  return entries;
}

/**
 * Returns the entries for passing directly to libc. An inherited entry is its
 * address in libc's memory, because copying every entry would slow each spawn.
 */
export function envpOf(
  { inherits, changes }: Environment,
): (string | bigint)[] {
  const entries: (string | bigint)[] = inherits ? inherited() : [];
  for (const [name, value] of changes) {
    const index = inherits ? entries.indexOf(addressOfEntry(name)) : -1;
    if (index !== -1) entries.splice(index, 1);
    if (value !== null) entries.push(`${name}=${value}`);
  }
  return entries;
}

/** Returns the addresses of this process's entries, read without `--allow-env`. */
function inherited(): bigint[] {
  environPointer ??= new Deno.UnsafePointerView(addressOf("environ")!);
  const array = environPointer.getPointer();
  const view = array && new Deno.UnsafePointerView(array);
  const addresses: bigint[] = [];
  for (let at; (at = view?.getBigUint64(addresses.length * POINTER_SIZE));) {
    addresses.push(BigInt(at));
  }
  return addresses;
}

/** Returns the address of the entry for `name`, or 0 if there is none. */
function addressOfEntry(name: string): bigint {
  const key = cString(name);
  const value = libc().getenv(key);
  // `key` ends with a NUL, so it is as long as the entry's "NAME=".
  return value
    ? BigInt(Deno.UnsafePointer.value(value)) - BigInt(key.length)
    : 0n;
}
