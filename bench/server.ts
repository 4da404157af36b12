// The work of a busy server: many ptys at once, with timers that want their turn.

import {
  connect,
  cpuTime,
  type Figures,
  KEY,
  roundTrips,
  type Start,
} from "./session.ts";
import { median, quantile } from "./stats.ts";

const WARM_UP_MS = 1000;
const MEASURE_MS = 2000;
const KEY_INTERVAL_MS = 100;

const pause = (ms: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, ms));

/** Types at `script`, a key every few milliseconds, beside `count` floods. */
export async function floods(
  start: Start,
  count: number,
  script: string,
): Promise<Figures> {
  const peer = await connect(start, script);
  let bytes = 0;
  for (let i = 0; i < count; i++) {
    const flood = "stty raw; exec cat /dev/zero";
    start(["/bin/sh", "-c", flood], (length) => bytes += length);
  }
  const type = async (ms: number): Promise<Figures> => {
    const samples: number[] = [];
    const [begin, before] = [performance.now(), bytes];
    while (performance.now() < begin + ms) {
      await pause(2);
      samples.push(await roundTrips(peer, 1) / 1000);
    }
    return {
      median: median(samples),
      p99: quantile(samples, 0.99),
      speed: (bytes - before) / 1000 / (performance.now() - begin),
    };
  };
  await type(WARM_UP_MS);
  return await type(MEASURE_MS);
}

/** Lets `count` people type at a `script` each, at ten keys a second. */
export async function typists(
  start: Start,
  count: number,
  script: string,
): Promise<Figures> {
  const peers = [];
  while (peers.length < count) peers.push(await connect(start, script));
  // Until the code is compiled, most of the time is the compiler's.
  for (const peer of peers) await roundTrips(peer, 200);
  let keys = 0;
  for (const peer of peers) {
    setInterval(() => {
      peer.write(KEY);
      peer.received(1).then(() => keys++);
    }, KEY_INTERVAL_MS);
    await pause(KEY_INTERVAL_MS / count);
  }
  await pause(WARM_UP_MS);
  const [cpu, before] = [cpuTime(), keys];
  await pause(MEASURE_MS);
  return { cpu: (cpuTime() - cpu) / (keys - before) };
}

/** Runs `work`, and returns the longest gaps that a 1 ms timer saw meanwhile. */
export async function timerGap(work: () => Promise<unknown>): Promise<Figures> {
  const gaps: number[] = [];
  let last = performance.now();
  const tick = (): void => {
    const now = performance.now();
    gaps.push(now - last);
    last = now;
  };
  const timer = setInterval(tick, 1);
  await work();
  clearInterval(timer);
  tick();
  return { p99: quantile(gaps, 0.99) };
}
