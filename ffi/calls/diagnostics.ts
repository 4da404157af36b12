// What the `posix` functions smooth over, for telling one libc from another.

import { ErrnoError } from "../libc/errno.ts";
import { addressOf, copyString, errno, libc, libutil } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { decode } from "../../internal/strings.ts";
import { integer, text } from "../../internal/validate.ts";

/** A C library, as {@linkcode libcVersion} gives it. */
export interface LibcVersion {
  /** `"glibc"`, `"musl"`, or else the library's file. */
  name: string;
  /** Such as `"2.36"`. Null outside glibc, since only it can be asked. */
  version: string | null;
}

/** Names the C library that this process runs on. */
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
 * Gives the file of libc if it has the function `name`, or else of libutil if
 * that has it, or else null.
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
 * Calls ptsname(3) for `first` and then for `second`, and gives the string that
 * the first call's pointer leads to afterwards. Where libc has one buffer for
 * both, that is the name of the second slave.
 *
 * @throws {ErrnoError} EBADF or ENOTTY if either is not a master.
 */
export function stalePtsname(first: number, second: number): string {
  const [kept] = [integer("first", first), integer("second", second)].map(
    (master) => {
      const name = libc().ptsname(master);
      if (name !== null) return name;
      throw new ErrnoError("ptsname", errno(), {
        action: `name the slave of descriptor ${master}`,
      });
    },
  );
  return decode(copyString(kept!));
}

/**
 * Calls ptsname_r(3) with a buffer of `length` bytes, and gives the number that
 * it returns: 0 for success, and for failure either the error's number or -1,
 * depending on the system.
 */
export function ptsnameStatus(master: number, length: number): number {
  const buffer = new Uint8Array(integer("length", length, [0, 0x10000]) + 1);
  return libc().ptsname_r(integer("master", master), buffer, BigInt(length));
}
