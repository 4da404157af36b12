// An event that comes through the waiter crosses two threads, which takes longer
// than a program takes to answer a keystroke. So just after real activity, this
// thread looks for the answer itself, briefly, before it leaves it to the waiter.

import { libc } from "../libc.ts";
import { PollSet } from "./poll_set.ts";
import { withinTurn } from "./turn.ts";

/** Something that expects events soon. */
export interface Expectant {
  readonly fd: number;
  readonly wanted: number;
  glanced(events: number, timedOut: boolean): void;
}

/** How long to poll without sleeping. Waking from sleep costs about as much. */
const SPIN_MS = 0.04;
/** How long to sleep after that, as a `struct timespec`. */
const NAP = BigInt64Array.of(0n, 200_000n);
const CAPACITY = 16;

const set = new PollSet(CAPACITY);
const settled = Promise.resolve();
let expectant: Expectant[] = [];

/**
 * Looks for the events of `watch` once the current job is done, and tells it
 * what was seen. Gives false if too many are being looked for already.
 */
export function glance(watch: Expectant): boolean {
  if (expectant.length === CAPACITY) return false;
  if (expectant.push(watch) === 1) settled.then(look);
  return true;
}

function look(): void {
  const watches = expectant;
  expectant = [];
  let live = false;
  watches.forEach(({ fd, wanted }, i) => {
    // poll skips a negative descriptor, and this one may be closed by now.
    set.set(i, wanted === 0 ? -1 : fd, wanted);
    live ||= wanted !== 0;
  });
  const timedOut = live && withinTurn() && !poll(BigInt(watches.length));
  watches.forEach((watch, i) => watch.glanced(set.events(i), timedOut));
}

function poll(count: bigint): boolean {
  const { poll, ppoll } = libc();
  const end = performance.now() + SPIN_MS;
  do {
    if (poll(set.buffer, count, 0) > 0) return true;
  } while (performance.now() < end);
  return ppoll !== null && ppoll(set.buffer, count, NAP, null) > 0;
}
