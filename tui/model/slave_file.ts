import { posix } from "../../mod.ts";
import { ownership } from "./descriptors.ts";

/** The slave, as the file system and the master describe it. */
export interface SlaveFile {
  /** The result of ptsname. */
  readonly path: string;
  /** Its owner, group and mode, as in `root:tty 0620`. */
  readonly access: string;
  /** Null where the lock cannot be read. */
  readonly locked: boolean | null;
}

const names = new Map<string, string>();

/** Reads the state of the slave of `master`. */
export function readSlaveFile(master: number): SlaveFile {
  const path = posix.ptsname(master);
  return { path, access: readAccess(path), locked: posix.isLocked(master) };
}

function readAccess(path: string): string {
  try {
    const { uid, gid, mode } = ownership(path);
    return `${nameOf("passwd", uid)}:${nameOf("group", gid)} ${mode}`;
  } catch {
    return "owner unknown";
  }
}

/** Returns the name of a user or group, or its id if the file in /etc lacks it. */
export function nameOf(database: "passwd" | "group", id: number): string {
  const key = `${database} ${id}`;
  if (!names.has(key)) {
    let name: string | undefined;
    try {
      const entry = new RegExp(`^([^:\n]+):[^:\n]*:${id}:`, "m");
      name = entry.exec(Deno.readTextFileSync(`/etc/${database}`))?.[1];
    } catch {
      // Fall back to the id.
    }
    names.set(key, name ?? String(id));
  }
  return names.get(key)!;
}
