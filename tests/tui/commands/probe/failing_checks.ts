// Checks that go wrong in each way that the probe must survive.

import { posix } from "../../../../mod.ts";
import type { ProbeCheck } from "../../../../tui/commands/probe/check.ts";
import { reportChecks } from "../../../../tui/commands/probe/supervise.ts";

const RUNS: Record<string, ProbeCheck["run"]> = {
  spins(doing) {
    doing("spinning");
    while (true);
  },
  blocks() {
    posix.read(posix.openpty().slave, new Uint8Array(1));
    throw new Error("the read returned");
  },
  crashes(doing) {
    doing("crashing");
    Deno.kill(Deno.pid, "SIGKILL");
    return new Promise(() => {});
  },
  throws: () => Promise.reject(new Error("it broke")),
  lacks: () => Promise.reject(new Deno.errors.NotSupported("no such call")),
  works: () => ({ outcome: "yes", observed: "Yes." }),
};

export const CHECKS: ProbeCheck[] = Object.entries(RUNS).map(([name, run]) => (
  { id: `failing.${name}`, question: "", claims: {}, run }
));

export const module = { url: import.meta.url, path: "failing_checks" };
export const perform = (first: number) => reportChecks(CHECKS.slice(first));
