// What --syscalls costs: a flood's speed, and memory under a million calls.

import { spawn } from "../mod.ts";
import { DENO, ptyscope, scratchDirectory } from "../tests/support.ts";
import { output } from "./command.ts";
import { rate } from "./command_run.ts";
import { figure, median, printTable, summary } from "./stats.ts";

const ROUNDS = 7;
const CALLS = 1_000_000;

/** The two calls alternate, so that none is folded into the one before. */
const CALLER = `
#include <stdio.h>
#include <termios.h>
int main(void) {
  for (int i = 1; i <= ${CALLS}; i++) {
    if (i % 2) tcdrain(1); else tcflow(1, TCOON);
    if (i % ${CALLS / 5} == 0) puts("mark");
  }
  return getchar() == EOF;
}`;

/** Prints the figures of `--syscalls`. It needs Linux, strace and cc. */
export async function benchSyscalls(): Promise<void> {
  using directory = scratchDirectory();
  const path = (name: string): string => `${directory.path}/${name}`;
  const run = (flags: string[], command: string[]): string[] =>
    ptyscope("run", "--trace", path("trace"), "--overwrite", ...flags)
      .concat("--", command);

  const line = (_: unknown, n: number): string => `${n}\n`.padStart(79, "-");
  await Deno.writeTextFile(
    path("text"),
    Array.from({ length: 500_000 }, line).join(""),
  );
  const [plain, traced]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    plain.push(await rate([DENO, ...run([], ["cat", path("text")])]));
    traced.push(
      await rate([DENO, ...run(["--syscalls"], ["cat", path("text")])]),
    );
  }

  await Deno.writeTextFile(path("caller.c"), CALLER);
  await output(["cc", "-o", path("caller"), path("caller.c")]);
  const start = performance.now();
  const memory = await memoryAtMarks(run(["--syscalls"], [path("caller")]));
  const microseconds = (performance.now() - start) * 1000 / CALLS;

  printTable([
    ["run --trace", "Figure"],
    ["A flood, MB/s", summary(plain)],
    ["With --syscalls, MB/s", summary(traced)],
    ["Their ratio", figure(median(traced) / median(plain))],
    ["MiB after each 200,000 calls", memory.join(", ")],
    ["A traced call, µs", figure(microseconds)],
  ]);
}

/** Returns ptyscope's resident MiB each time that the program prints a mark. */
async function memoryAtMarks(args: string[]): Promise<number[]> {
  await using child = spawn(DENO, { args });
  const memory: number[] = [];
  for await (
    const text of child.readable.pipeThrough(new TextDecoderStream())
  ) {
    if (!text.includes("mark")) continue;
    const status = await Deno.readTextFile(`/proc/${child.pid}/status`);
    memory.push(Math.round(Number(/VmRSS:\s*(\d+)/.exec(status)![1]) / 1024));
    if (memory.length === 5) await child.pty.write("\r");
  }
  if ((await child.status).success) return memory;
  throw new Error("Cannot benchmark: ptyscope run failed");
}
