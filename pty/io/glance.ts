// An event that comes through the waiter crosses two threads, which takes longer
// than a program takes to answer a keystroke. So this thread looks for it first:
// once, or just after real activity for a short while.

import { libc } from "../../ffi/libc/load.ts";
import { platform } from "../../ffi/platform/current.ts";
import { PollSet } from "../../ffi/poll/poll_set.ts";
import { READABLE } from "../../ffi/poll/poller.ts";
import { microtasks, withinTurn, yieldToEventLoop } from "./turn.ts";

/** Something that wants events. */
export interface Expectant {
  readonly fd: number;
  readonly wanted: number;
  /** Whether they are likely within microseconds, and so worth spinning for. */
  readonly soon: boolean;
  /** Whether they are worth a millisecond's sleep. */
  readonly patient: boolean;
  /** Takes what was seen. `wasted` says that spinning did not pay. */
  glanced(events: number, wasted: boolean): void;
}

/** How long to look without sleeping. An idle core takes about that to wake. */
const SPIN_MS = 0.1;
/** A bound that holds even if a user's test has frozen the clock. */
const MOST_SPINS = 200;
/** How long to sleep after that. */
const NAP_MS = 0.2;
/** Longer than this, and the core went to another process: the machine is busy. */
const TOO_LONG_MS = 1;
/** How many microtasks to let by first, in which a reader may write again. */
const TICKS = 8;
const CAPACITY = 16;
const FIONREAD = BigInt(platform.constants.FIONREAD);

const set = new PollSet(CAPACITY);
const queued = new Int32Array(new ArrayBuffer(4));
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
  let soon = false;
  let patient = false;
  watches.forEach((watch, i) => {
    // poll skips a negative descriptor, and this one may be closed by now.
    set.set(i, watch.wanted === 0 ? -1 : watch.fd, watch.wanted);
    soon ||= watch.soon && watch.wanted !== 0;
    patient ||= watch.patient;
  });
  if (patient && !withinTurn()) return void yieldToEventLoop().then(look);
  expectant = [];
  let wasted = false;
  if (soon && withinTurn()) wasted = !spin(watches);
  else set.poll(watches.length, patient ? 1 : 0);
  watches.forEach((watch, i) => watch.glanced(set.events(i), wasted));
}

/** Gives whether an event came in good time. */
function spin(watches: readonly Expectant[]): boolean {
  const { fd, wanted } = watches[0]!;
  const counting = watches.length === 1 && wanted === READABLE &&
    platform.outputQueueRequest === "FIONREAD";
  const begin = performance.now();
  for (let spins = 0; spins < MOST_SPINS; spins++) {
    // The program may be waiting for this very core.
    libc().sched_yield();
    const ready = counting ? hasQueued(fd) : set.poll(watches.length);
    const elapsed = performance.now() - begin;
    if (ready) return elapsed < TOO_LONG_MS;
    if (elapsed > SPIN_MS) break;
  }
  return set.poll(watches.length, NAP_MS);
}

/**
 * Linux hands a pty's bytes across on a worker thread. A poll sleeps until that
 * has finished and must be woken, whereas a count of the queue does not.
 */
function hasQueued(fd: number): boolean {
  const result = libc().ioctl(fd, FIONREAD, queued, 0n, 0n, 0n, 0n, 0n, queued);
  if (result === -1 || queued[0] === 0) return false;
  set.report(0, READABLE);
  return true;
}
