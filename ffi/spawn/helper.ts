// A spawn helper is a short-lived process that does what posix_spawn cannot, and
// then execs the program. shell_helper.ts and deno_helper.ts are the two kinds.

import { close, pipe } from "../calls/io.ts";
import { libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";
import { decode, quote } from "../../internal/strings.ts";
import { Timer } from "../../internal/timer.ts";
import {
  posixSpawn,
  type SpawnRequest,
  type SpawnResult,
} from "./posix_spawn.ts";

const { POLLIN, WNOHANG } = platform.constants;

/** How long this thread waits for a helper to exec, and for a killed one to exit. */
const EXEC_MS = 4000;
const EXIT_MS = 200;
const SLICE_MS = 250;

/**
 * Starts a spawn helper, and blocks until it has set up the terminal and reached its
 * exec. Otherwise an immediate Ctrl-C would have no process group to signal.
 *
 * The helper's descriptor 3 is a pipe, which it must close. Its last line there is
 * `ready` if it reached the exec, or else the name of a failed call and its errno.
 */
export function spawnHelper(request: SpawnRequest): SpawnResult {
  const [reader, writer] = pipe();
  let pid: SpawnResult;
  let report: string | undefined;
  try {
    try {
      const descriptors = [...request.descriptors, writer];
      pid = posixSpawn({ ...request, descriptors });
    } finally {
      close(writer);
    }
    if (typeof pid !== "number") return pid;
    report = readReport(reader);
  } finally {
    close(reader);
  }
  if (report?.endsWith("ready\n")) return pid;
  killHelper(pid);
  const [, call, number] = /(\w+) (\d+)\n$/.exec(report ?? "") ?? [];
  if (call) return { call, errno: Number(number) };
  const subject = `Cannot spawn: the spawn helper ${quote(request.path)}`;
  throw report === undefined
    ? new Deno.errors.TimedOut(
      `${subject} did not start the program within ${EXEC_MS / 1000} s`,
    )
    : new Error(`${subject} ended without starting the program`);
}

/** Returns the end of a pipe's contents, or undefined if it is not closed in time. */
function readReport(fd: number): string | undefined {
  const pollfd = Int32Array.of(fd, POLLIN);
  const buffer = new Uint8Array(256);
  let report = "";
  // Time is counted in slices, so that a stop of this process causes no timeout.
  for (let left = EXEC_MS; left > 0;) {
    const before = performance.now();
    const ready = libc().poll(pollfd, 1n, SLICE_MS);
    if (ready === 1) {
      const count = libc().read(fd, buffer, BigInt(buffer.length));
      if (count <= 0) return report;
      report = (report + decode(buffer.subarray(0, count))).slice(-256);
    }
    // A user's test may have frozen the clock, so each round counts at least 1 ms.
    const took = ready === 0 ? SLICE_MS : performance.now() - before;
    left -= Math.min(Math.max(took, 1), SLICE_MS);
  }
  return undefined;
}

/** Kills a helper and its process group, and reaps the helper. */
function killHelper(pid: number): void {
  const { kill, killpg, poll, waitpid } = libc();
  killpg(pid, platform.signals.SIGKILL);
  kill(pid, platform.signals.SIGKILL);
  const isReaped = (): boolean => waitpid(pid, null, WNOHANG) !== 0;
  for (let waited = 0; waited < EXIT_MS; waited++) {
    if (isReaped()) return;
    poll(null, 0n, 1);
  }
  // It is blocked in the kernel, as on a dead mount, or by unread output on macOS.
  const timer = new Timer({ unref: true });
  timer.repeat(() => isReaped() && timer.clear(), EXIT_MS);
}
