// Differences between C libraries that the other `posix` functions hide. These
// exist for `ptyscope probe`.

import { ErrnoError } from "../libc/errno.ts";
import { addressOf, copyString, errno, libc, libutil } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { decode } from "../../internal/strings.ts";
import { integer, text } from "../../internal/validate.ts";

/**
 * The name and version of a C library.
 *
 * @experimental It exists for `ptyscope probe`, and may change.
 */
export interface LibcVersion {
  /** `"glibc"`, `"musl"`, or else the library's file name. */
  name: string;
  /** A version such as `"2.36"`. Null outside glibc, which alone reports it. */
  version: string | null;
}

/**
 * Returns the name and version of the C library that this process uses.
 *
 * @experimental It exists for `ptyscope probe`, and may change.
 */
export function libcVersion(): LibcVersion {
  // const char *gnu_get_libc_version(void);
  const signature = { parameters: [], result: "pointer" } as const;
  const address = addressOf("gnu_get_libc_version") as Deno.PointerValue<
    typeof signature
  >;
  if (address === null) {
    const name = Deno.build.env === "musl" ? "musl" : platform.libc;
    return { name, version: null };
  }
  const version = new Deno.UnsafeFnPointer(address, signature).call();
  return { name: "glibc", version: decode(copyString(version!)) };
}

/**
 * Finds the library that defines a C function. It searches libc, then libutil.
 *
 * @experimental It exists for `ptyscope probe`, and may change.
 *
 * @param name The function's name, such as `"openpty"`.
 * @returns The library's file name, or null if neither defines the function.
 */
export function libraryOf(name: string): string | null {
  const symbol = {
    name: text("name", name),
    parameters: [],
    result: "void",
    optional: true,
  } as const;
  libc();
  const has = (path: string): boolean => {
    const library = Deno.dlopen(path, { symbol });
    library.close();
    return library.symbols.symbol !== null;
  };
  if (has(platform.libc)) return platform.libc;
  const { library } = libutil();
  return has(library) ? library : null;
}

/**
 * Calls ptsname(3) for two masters, and then reads the first call's result.
 *
 * @experimental It exists for `ptyscope probe`, and may change.
 *
 * @returns The path of the second slave if libc reuses one buffer, and
 * otherwise the path of the first.
 * @throws {ErrnoError} EBADF or ENOTTY if either argument is not a master.
 */
export function stalePtsname(first: number, second: number): string {
  const [kept] = [integer("first", first), integer("second", second)].map(
    (master) => {
      const name = libc().ptsname(master);
      if (name !== null) return name;
      throw new ErrnoError("ptsname", errno(), {
        action: `get the slave name of descriptor ${master}`,
      });
    },
  );
  return decode(copyString(kept!));
}

/**
 * Calls ptsname_r(3) with a buffer of `length` bytes.
 *
 * @experimental It exists for `ptyscope probe`, and may change.
 *
 * @returns The C return value: 0 on success. On failure, Linux returns the
 * error number and macOS returns -1.
 */
export function ptsnameStatus(master: number, length: number): number {
  const buffer = new Uint8Array(integer("length", length, [0, 0x10000]) + 1);
  return libc().ptsname_r(integer("master", master), buffer, BigInt(length));
}
