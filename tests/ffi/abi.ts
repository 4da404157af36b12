import { libproc } from "../../ffi/platform/darwin.ts";
import { epoll } from "../../ffi/platform/linux.ts";
import type { Abi } from "../../ffi/platform/types.ts";
import { piped, scratchDirectory } from "../support.ts";

type Numbers = Readonly<Record<string, number>>;

/** A platform's extra headers, and the values that they should define. */
export interface Extra {
  headers: string[];
  constants?: Numbers;
  structs?: Readonly<Record<string, Numbers>>;
}

const HEADERS =
  "dirent dlfcn errno fcntl limits poll signal spawn stddef sys/ioctl sys/wait termios unistd"
    .split(" ");

export const extras = (os: string, arch: "x86_64" | "aarch64"): Extra =>
  ({
    linux: {
      headers: ["sys/epoll", "sys/eventfd", "sys/syscall"],
      constants: epoll.constants,
      structs: { "struct epoll_event": epoll.event[arch] },
    },
    darwin: { headers: ["libproc", "sys/proc", "sys/sysctl"], ...libproc },
  })[os] ?? { headers: [] };

/** A C program that compiles only if the headers agree with every entry. */
export function assertions(abi: Abi, extra: Extra) {
  const macros = Object.entries<number>(Object.assign(
    {},
    abi.constants,
    abi.errno,
    abi.signals,
    abi.characters,
    ...Object.values(abi.flags),
    extra.constants,
  ));
  const layouts = Object.entries<Numbers>({ ...abi.structs, ...extra.structs })
    .flatMap(([type, members]) =>
      Object.entries(members).map(([member, value]) => [
        member === "size" ? `sizeof(${type})` : `offsetof(${type}, ${member})`,
        value,
      ])
    );
  return [
    "#define _GNU_SOURCE",
    ...[...HEADERS, ...extra.headers].map((name) => `#include <${name}.h>`),
    ...[...macros, ...layouts].map(([expression, value]) =>
      `_Static_assert((unsigned)(${expression}) == ${value}u, ` +
      `"the table has ${value} for ${expression}");`
    ),
    "",
  ].join("\n");
}

/** Resolves to the compiler's errors for `source`, or "" if it compiles. */
export async function complaints([cc, ...flags]: string[], source: string) {
  using directory = scratchDirectory();
  await Deno.writeTextFile(`${directory.path}/abi.c`, source);
  const args = [...flags, "-c", "abi.c"];
  const { code, stderr } = await piped(cc!, { args, cwd: directory.path });
  return code === 0 ? "" : stderr || `exit code ${code}`;
}
