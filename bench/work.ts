// The work that every JavaScript subject does, in one piece of code. Each run is
// a fresh process that prints its figures as JSON. reference.c does the same,
// but for the work of a server.

import process from "node:process";
import { setImmediate } from "node:timers";
import { floods, timerGap, typists } from "./server.ts";
import {
  connect,
  type Counted,
  cpuTime,
  type Figures,
  roundTrips,
  type Start,
} from "./session.ts";
import { median, quantile } from "./stats.ts";

/** One piece of work, as the runner hands it to a subject. */
export interface Job {
  readonly kind:
    | "trips"
    | "paced"
    | "spawn"
    | "resident"
    | "output"
    | "input"
    | "floods"
    | "typists"
    | "gap";
  /** How many trips, spawns, bytes or ptys. */
  readonly count: number;
  /** The shell script at the other end. It prints one byte when it is ready. */
  readonly script: string;
}

const NEWLINE = Uint8Array.of(0x0a);
/** Round trips that are not timed. Until then, compiler threads compete for a core. */
const WARM_UP = 25_000;
const NEVER = new Int32Array(new SharedArrayBuffer(4));
const PIECE = 0x10000;

async function paced(peer: Counted, count: number): Promise<Figures> {
  const samples: number[] = [];
  const cpu = cpuTime();
  for (let i = 0; i < count; i++) {
    // A 1 ms timer takes 2 ms in Deno, and a core that idles longer wakes slower.
    Atomics.wait(NEVER, 0, 0, 1);
    await new Promise((resolve) => setImmediate(resolve));
    samples.push(await roundTrips(peer, 1));
  }
  return {
    cpu: (cpuTime() - cpu) / count,
    median: median(samples),
    p99: quantile(samples, 0.99),
  };
}

async function spawns(start: Start, count: number): Promise<Figures> {
  const samples: number[] = [];
  for (let i = 0; i < count; i++) {
    const begin = performance.now();
    const session = start(["/bin/true"], () => {});
    await session.exited;
    await session.close();
    samples.push(performance.now() - begin);
  }
  return { time: median(samples) };
}

async function bulk(peer: Counted, { kind, count }: Job): Promise<Figures> {
  const piece = new Uint8Array(PIECE).fill(0x78);
  const [begin, cpu] = [performance.now(), cpuTime()];
  if (kind === "output") peer.write(NEWLINE);
  else for (let sent = 0; sent < count; sent += PIECE) await peer.write(piece);
  await peer.received(kind === "output" ? count : 1);
  const megabytes = count / 1e6;
  return {
    speed: megabytes / (performance.now() - begin) * 1000,
    cpu: (cpuTime() - cpu) / 1000 / megabytes,
  };
}

/** The first pass only gets the code compiled. */
function secondOf(pass: () => Promise<Figures>): Promise<Figures> {
  return pass().then(pass);
}

async function measure(start: Start, job: Job): Promise<Figures> {
  if (job.kind === "spawn") return spawns(start, job.count);
  if (job.kind === "gap") {
    return secondOf(() => timerGap(() => spawns(start, job.count)));
  }
  if (job.kind === "floods") return floods(start, job.count, job.script);
  if (job.kind === "typists") return typists(start, job.count, job.script);
  if (job.kind === "resident") {
    const ballast = new Uint8Array(2 ** 30).fill(1);
    return { ...await spawns(start, job.count), ballast: ballast.length };
  }
  const peer = await connect(start, job.script);
  if (job.kind === "output" || job.kind === "input") {
    return secondOf(() => bulk(peer, job));
  }
  await roundTrips(peer, WARM_UP);
  return job.kind === "paced"
    ? secondOf(() => paced(peer, job.count))
    : { time: await roundTrips(peer, job.count) };
}

/** Does the job that the command line names, prints the figures, and exits. */
export async function main(start: Start): Promise<never> {
  const [kind, count, script] = process.argv.slice(2);
  const job = { kind, count: Number(count), script } as Job;
  console.log(JSON.stringify(await measure(start, job)));
  process.exit(0);
}
