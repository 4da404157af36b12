// An event that comes through the waiter crosses two threads, which takes longer
// than a program takes to answer a keystroke. So this thread looks for it first:
// once, or just after real activity for a fraction of a millisecond.

import { libc } from "../libc.ts";
import { PollSet } from "./poll_set.ts";
import { microtasks, withinTurn } from "./turn.ts";

/** Something that wants events. */
export interface Expectant {
  readonly fd: number;
  readonly wanted: number;
  /** Whether they are likely within microseconds, and so worth lingering for. */
  readonly soon: boolean;
  /** Takes what was seen. `wasted` says that lingering did not pay. */
  glanced(events: number, wasted: boolean): void;
}

/** How long to poll without sleeping. An idle core takes about that to wake. */
const SPIN_MS = 0.1;
/** A bound that holds even if a user's test has frozen the clock. */
const MOST_SPINS = 200;
/** How long to sleep after that, as a `struct timespec`. */
const NAP = BigInt64Array.of(0n, 200_000n);
/** Longer than this, and the core went to another process: the machine is busy. */
const TOO_LONG_MS = 1;
/** How many microtasks to let by first, in which a reader may write again. */
const TICKS = 8;
const CAPACITY = 16;

const set = new PollSet(CAPACITY);
let expectant: Expectant[] = [];

/**
 * Looks for the events of `watch` in a moment, and tells it what was seen. Gives
 * false if too many are being looked for already.
 */
export function glance(watch: Expectant): boolean {
  if (expectant.length === CAPACITY) return false;
  if (expectant.push(watch) === 1) microtasks(TICKS).then(look);
  return true;
}

function look(): void {
  const watches = expectant;
  expectant = [];
  let soon = false;
  watches.forEach((watch, i) => {
    // poll skips a negative descriptor, and this one may be closed by now.
    set.set(i, watch.wanted === 0 ? -1 : watch.fd, watch.wanted);
    soon ||= watch.soon && watch.wanted !== 0;
  });
  const count = BigInt(watches.length);
  let wasted = false;
  if (soon && withinTurn()) wasted = !linger(count);
  else libc().poll(set.buffer, count, 0);
  watches.forEach((watch, i) => watch.glanced(set.events(i), wasted));
}

/** Gives whether an event came in good time. */
function linger(count: bigint): boolean {
  const c = libc();
  const begin = performance.now();
  for (let spins = 0; spins < MOST_SPINS; spins++) {
    // The program may be waiting for this very core.
    c.sched_yield();
    const ready = c.poll(set.buffer, count, 0) > 0;
    const elapsed = performance.now() - begin;
    if (ready) return elapsed < TOO_LONG_MS;
    if (elapsed > SPIN_MS) break;
  }
  return c.ppoll !== null && c.ppoll(set.buffer, count, NAP, null) > 0;
}
