import assert from "node:assert/strict";
import { readdirSync, readlinkSync } from "node:fs";
import { processTable } from "../ffi/processes/session.ts";
import { attempt } from "../internal/attempt.ts";
import { posix } from "../mod.ts";
import { isLinux, until } from "./support.ts";

// Deno opens a socket pair for signals, now or else half a second into a run.
const ignore = () => {};
Deno.addSignalListener("SIGWINCH", ignore);
Deno.removeSignalListener("SIGWINCH", ignore);

const succeeds = (call: () => number) => attempt(call) !== null;

export const isOpen = (fd: number) =>
  succeeds(() => posix.fcntl(fd, posix.F_GETFD));

/** Whether there is such a process. A zombie counts. */
export const exists = (pid: number) => succeeds(() => posix.kill(pid, 0));

/** Whether it has not died. An orphan may stay a zombie for long, in a container. */
export const isAlive = (pid: number) =>
  (processTable?.info(pid)?.state ?? "zombie") !== "zombie";

/** The listing's own descriptor is among the entries, and closed by then. */
const openDescriptors = () => readdirSync("/dev/fd").map(Number).filter(isOpen);

const describe = (fd: number) =>
  isLinux ? `${fd} ${readlinkSync(`/dev/fd/${fd}`)}` : fd;

/** Runs `work`, and fails if it leaves a descriptor open. */
export async function leaksNothing(work: () => unknown) {
  const before = new Set(openDescriptors());
  await work();
  const extra = () => openDescriptors().filter((fd) => !before.has(fd));
  // The shared waiter closes its own a moment after its last user has gone.
  await until(() => extra().length === 0).catch(() =>
    assert.fail(`descriptors were left open: ${extra().map(describe)}`)
  );
}

/** How many timers `work` leaves set. A leak check misses one that fires in time. */
export function timersLeftBy(work: () => void) {
  const real = { setTimeout, clearTimeout };
  const pending = new Set();
  Object.assign(globalThis, {
    setTimeout(...args: Parameters<typeof setTimeout>) {
      const timer = real.setTimeout.apply(globalThis, args);
      pending.add(timer);
      return timer;
    },
    clearTimeout(timer: ReturnType<typeof setTimeout>) {
      pending.delete(timer);
      real.clearTimeout.call(globalThis, timer);
    },
  });
  try {
    work();
  } finally {
    Object.assign(globalThis, real);
  }
  return pending.size;
}
