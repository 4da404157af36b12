// deno task soak [COUNT]: many short children, 50 at a time. Fails on a lost byte,
// a wrong status, or descriptors or memory that grow.

import assert from "node:assert/strict";
import { spawn } from "../mod.ts";
import { exists, leaksNothing } from "./resources.ts";
import { deadline, readAll, sleep, text } from "./support.ts";

declare function gc(): void;

const COUNT = Number(Deno.args[0] ?? 10_000);
const AT_ONCE = 50;
const STAGES = 10;
const MIB = 2 ** 20;

async function runChild(n: number) {
  const [size, code, killed] = [(n * 7919) % 40_000, n % 256, n % 10 === 9];
  const end = killed ? "kill -TERM $$" : `exit ${code}`;
  const child = spawn("sh", {
    args: ["-c", `printf '%${size + 1}s:%s' '' ${n}; ${end}`],
  });
  const output = n % 2
    ? (await child.output()).output
    : await readAll(child.pty.readable);
  assert.equal(text(output), `${" ".repeat(size + 1)}:${n}`);
  assert.deepEqual(
    await child.status,
    killed
      ? { success: false, code: 143, signal: "SIGTERM" }
      : { success: code === 0, code, signal: null },
  );
  assert.ok(!exists(child.pid), `child ${n} was not reaped`);
  // A third are disposed of. The rest must release their descriptors by themselves.
  if (n % 3 === 0) await child[Symbol.asyncDispose]();
}

let next = 0;
const samples: { heap: number; rss: number }[] = [];
for (let stage = 1; stage <= STAGES; stage++) {
  const last = Math.round(COUNT * stage / STAGES);
  await leaksNothing(() =>
    Promise.all(Array.from({ length: AT_ONCE }, async () => {
      while (next < last) await deadline(runChild(next++), 60, "a child");
    }))
  );
  // Buffers are freed a moment after the collection that finds them.
  gc();
  await sleep(100);
  gc();
  const { heapUsed, external, rss } = Deno.memoryUsage();
  const sample = { heap: (heapUsed + external) / MIB, rss: rss / MIB };
  samples.push(sample);
  console.log(
    `${next} children: no descriptor left, heap ${
      sample.heap.toFixed(1)
    } MiB, ` +
      `resident ${sample.rss.toFixed(0)} MiB`,
  );
}

// The first stages compile code and size the heap. After them, the least of a
// few samples ignores garbage that has not been swept yet.
const growth = (key: "heap" | "rss") =>
  Math.min(...samples.slice(7).map((sample) => sample[key])) -
  Math.max(...samples.slice(2, 5).map((sample) => sample[key]));
assert.ok(growth("heap") < 1, `the heap grew by ${growth("heap")} MiB`);
assert.ok(growth("rss") < 48, `resident memory grew by ${growth("rss")} MiB`);
console.log(`${COUNT} children, with no byte lost and no wrong status`);
