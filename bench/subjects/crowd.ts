// One process with many idle ptys, each with a child and a read pending.

import { RAW_CAT } from "../peers.ts";
import { median } from "../stats.ts";
import { connect, cpuTime, roundTrips } from "../session.ts";
import { start } from "./ptyscope.ts";

declare function gc(): void;

const count = Number(Deno.args[0]);
const IDLE_MS = 3000;

function status(field: string): number {
  const text = Deno.readTextFileSync("/proc/self/status");
  return Number(new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(text)![1]);
}

async function tripTime(): Promise<number> {
  const samples: number[] = [];
  for (let i = 0; i < 9; i++) samples.push(await roundTrips(busy, 2000));
  return median(samples);
}

const pause = (ms: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, ms));

const busy = await connect(start, RAW_CAT);
const alone = await tripTime();
// Code that is compiled on first use is no pty's cost.
for (let i = 0; i < 200; i++) await start(["cat"], () => {}).close();
gc();
const before = { memory: status("VmRSS"), threads: status("Threads") };

const crowd = Array.from({ length: count }, () => start(["cat"], () => {}));
await pause(1000);
gc();
const memory = (status("VmRSS") - before.memory) / count;
const threads = status("Threads") - before.threads;
await pause(1000);
const cpu = cpuTime();
await pause(IDLE_MS);
const idle = (cpuTime() - cpu) / (IDLE_MS * 1000) * 100;
const slowdown = await tripTime() / alone;

console.log(JSON.stringify({ idle, memory, threads, slowdown }));
await Promise.all([busy, ...crowd].map((session) => session.close()));
