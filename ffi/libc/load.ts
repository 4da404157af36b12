import { bind, type Bound, type Table } from "./bind.ts";
import { assertSupported, platform } from "../platform/current.ts";
import { cString, decode } from "../../internal/strings.ts";
import {
  BACKGROUND_SYMBOLS,
  DL_SYMBOLS,
  LIBC_SYMBOLS,
  UTIL_SYMBOLS,
} from "./symbols.ts";

/** The functions of libc. */
export type Libc = Bound<typeof LIBC_SYMBOLS>;

/** Bound functions, and the library that defines them. */
export interface Found<S extends Table> {
  readonly library: string;
  readonly symbols: { [K in keyof S]: NonNullable<Bound<S>[K]> };
}

/** A code path for other systems, which tests select with `PTYSCOPE_FORCE`. */
export type Fallback =
  | "libutil"
  | "no-getpt"
  | "no-closefrom"
  | "no-pidfd"
  | "poll"
  | "shell-spawn"
  | "helper-spawn"
  | "revoke";

let loaded: Libc | undefined;
let errnoCell: Int32Array = new Int32Array(1);
let fallbacks: readonly string[] = [];
let pooled: Bound<typeof BACKGROUND_SYMBOLS> | undefined;
let util: Found<typeof UTIL_SYMBOLS> | undefined;
let dl: Found<typeof DL_SYMBOLS> | undefined;

/** Returns the functions of libc, which is loaded on first use. */
export function libc(): Libc {
  return loaded ??= load();
}

/** Returns `openpty` and `login_tty`, from libc or else from libutil. */
export function libutil(): Found<typeof UTIL_SYMBOLS> {
  return util ??= find(UTIL_SYMBOLS, platform.libutil, pin);
}

/** Returns this thread's `errno`. Read it immediately after the failed call. */
export function errno(): number {
  return errnoCell[0]!;
}

/** Returns whether `PTYSCOPE_FORCE` selects `fallback`. */
export function forced(fallback: Fallback): boolean {
  libc();
  return fallbacks.includes(fallback);
}

/** Returns the address of a symbol in this process, or null if it is undefined. */
export function addressOf(name: string): Deno.PointerValue {
  const everywhere = Deno.UnsafePointer.create(platform.defaultHandle);
  return linker().dlsym(everywhere, cString(name));
}

/** Returns the functions that run on Deno's thread pool and return a promise. */
export function background(): Bound<typeof BACKGROUND_SYMBOLS> {
  return pooled ??= bind(platform.libc, BACKGROUND_SYMBOLS);
}

/** Copies a C string from libc's memory. A NUL follows the returned view. */
export function copyString(
  pointer: Deno.PointerObject,
): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(libc().strlen(pointer) + 1);
  Deno.UnsafePointerView.copyInto(pointer, bytes);
  return bytes.subarray(0, -1);
}

/** Reads an environment variable without `--allow-env`. */
export function getenv(name: string): string | undefined {
  const value = libc().getenv(cString(name));
  return value === null ? undefined : decode(copyString(value));
}

function load(): Libc {
  assertSupported();
  requirePermission();
  loaded = bind(platform.libc, LIBC_SYMBOLS);
  errnoCell = new Int32Array(
    Deno.UnsafePointerView.getArrayBuffer(loaded.errnoAddress()!, 4),
  );
  fallbacks = getenv("PTYSCOPE_FORCE")?.split(",") ?? [];
  return loaded;
}

// With a partial permission, Deno resolves a bare library name against the
// working directory, and refuses to read through pointers.
function requirePermission(): void {
  const { state, partial } = Deno.permissions.requestSync({ name: "ffi" });
  if (state === "granted" && !partial) return;
  throw new Deno.errors.NotCapable(
    "Cannot load libc: run again with the --allow-ffi flag, " +
      "with no path after it and no --deny-ffi",
  );
}

function find<S extends Table>(
  table: S,
  others: readonly string[],
  available: (library: string) => boolean = () => true,
): Found<S> {
  const libraries = forced("libutil") ? others : [platform.libc, ...others];
  for (const library of libraries) {
    if (!available(library)) continue;
    const symbols = bind(library, table);
    if (Object.keys(table).every((name) => symbols[name] !== null)) {
      return { library, symbols: symbols as Found<S>["symbols"] };
    }
  }
  throw new Deno.errors.NotSupported(
    `Cannot find ${Object.keys(table).join(" and ")} in ` +
      libraries.join(" or "),
  );
}

function linker(): Found<typeof DL_SYMBOLS>["symbols"] {
  return (dl ??= find(DL_SYMBOLS, platform.libdl)).symbols;
}

/** Loads a library permanently, through a handle that is not a Deno resource. */
function pin(library: string): boolean {
  const { RTLD_LAZY } = platform.constants;
  return linker().dlopen(cString(library), RTLD_LAZY) !== null;
}
