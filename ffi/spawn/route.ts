import { close, pipe } from "../calls/io.ts";
import { waitpid } from "../calls/process.ts";
import { errno, libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { posixSpawn, type SpawnRequest } from "./posix_spawn.ts";
import type { Program } from "./program.ts";

/** The terminal that a child gets. */
export interface Attachment {
  /** Our descriptor of the slave. */
  readonly slave: number;
  /** The slave's path. */
  readonly name: string;
  /** Whether the slave becomes the child's controlling terminal. */
  readonly controlling: boolean;
  /** What the child gets as descriptor 2, in place of the slave. */
  readonly stderr?: number;
}

/**
 * A way to start a program as the leader of a new session on a terminal. It
 * gives the pid, or the negated error number.
 */
export type Route = (program: Program, terminal: Attachment) => number;

/**
 * Starts a go-between that sets the terminal up and then execs the program, and
 * waits until it has. Otherwise a Ctrl-C typed at once would find no one to
 * signal. The go-between closes its descriptor 3 on exec, or writes an error
 * number there and exits.
 */
export function throughGoBetween(
  request: Omit<SpawnRequest, "descriptors">,
  { slave, stderr = slave }: Attachment,
): number {
  const [reader, writer] = pipe();
  try {
    let pid: number;
    try {
      const descriptors = [slave, slave, stderr, writer];
      pid = posixSpawn({ ...request, descriptors });
    } finally {
      close(writer);
    }
    if (pid < 0) return pid;
    const report = new Uint8Array(1);
    let count: number;
    do count = libc().read(reader, report, 1n); while (
      count === -1 && errno() === platform.errno.EINTR
    );
    if (count !== 1) return pid;
    waitpid(pid);
    return -report[0]!;
  } finally {
    close(reader);
  }
}
