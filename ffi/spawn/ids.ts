import { readHead } from "../calls/files.ts";
import { libc } from "../libc/load.ts";
import { decode } from "../../internal/strings.ts";
import { integer } from "../../internal/validate.ts";

/** The user and group to run a child as. */
export interface Ids {
  uid?: number;
  gid?: number;
}

/** The next value is -1 in C, which means "leave the id unchanged". */
const MAX_ID = 2 ** 32 - 2;

/** Validates the ids in `options`. Returns undefined if there is nothing to change. */
export function validIds(options: Ids): Ids | undefined {
  const ids: Ids = {};
  for (const name of ["uid", "gid"] as const) {
    const id = options[name];
    if (id !== undefined) ids[name] = integer(name, id, [0, MAX_ID]);
  }
  if (ids.uid === undefined && ids.gid === undefined) return undefined;
  return areOwn(ids) && !isPrivileged() ? undefined : ids;
}

/** Returns whether each id is both the real and the effective id of this process. */
export function areOwn({ uid, gid }: Ids): boolean {
  const c = libc();
  return (uid === undefined || (uid === c.getuid() && uid === c.geteuid())) &&
    (gid === undefined || (gid === c.getgid() && gid === c.getegid()));
}

/** Returns whether this process may have groups or capabilities that it can drop. */
function isPrivileged(): boolean {
  if (Deno.build.os !== "linux") return libc().geteuid() === 0;
  const status = readHead("/proc/self/status", Infinity);
  return status === null || !/^CapPrm:\s+0+$/m.test(decode(status));
}
