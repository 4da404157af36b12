import { readHead } from "../calls/files.ts";
import { libc } from "../libc/load.ts";
import { decode } from "../../internal/strings.ts";
import { integer } from "../../internal/validate.ts";

/** The ids that a child gets in place of ours. */
export interface Ids {
  uid?: number;
  gid?: number;
}

/** To the system, the next one means "leave it as it is". */
const MAX_ID = 2 ** 32 - 2;

/** Checks the ids in `options`. Gives undefined if there is nothing to change. */
export function validIds(options: Ids): Ids | undefined {
  const ids: Ids = {};
  for (const name of ["uid", "gid"] as const) {
    const id = options[name];
    if (id !== undefined) ids[name] = integer(name, id, [0, MAX_ID]);
  }
  if (ids.uid === undefined && ids.gid === undefined) return undefined;
  return areOwn(ids) && !isPrivileged() ? undefined : ids;
}

/** Whether each of `ids` is this process's, both real and effective. */
export function areOwn({ uid, gid }: Ids): boolean {
  const c = libc();
  return (uid === undefined || (uid === c.getuid() && uid === c.geteuid())) &&
    (gid === undefined || (gid === c.getgid() && gid === c.getegid()));
}

/** Whether this process may have groups or capabilities that it can drop. */
function isPrivileged(): boolean {
  if (Deno.build.os !== "linux") return libc().geteuid() === 0;
  const status = readHead("/proc/self/status", Infinity);
  return status === null || !/^CapPrm:\s+0+$/m.test(decode(status));
}
