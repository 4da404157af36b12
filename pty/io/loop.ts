// The I/O loop, which every pty and child of this thread shares.
//
// While anyone waits, a thread of Deno's pool sleeps until a descriptor is ready.
// Then this thread makes a pass: each ready descriptor gets one read or write.
// Whoever asks for more gets another pass at once, until a slice of time is used
// up. Then the loop pauses on the pool, and the event loop has the thread.

import { Epoll } from "../../ffi/poll/epoll.ts";
import { HUNG_UP, pause, READABLE, yieldCore } from "../../ffi/poll/poll.ts";
import type { Poller } from "../../ffi/poll/poller.ts";
import { Select } from "../../ffi/poll/select.ts";

const SLICE_MS = 0.5;
/** A wait this long has left the thread to the event loop, as a pause does. */
const IDLE_MS = 0.1;
/** How long a pass keeps looking for the answer to a write. */
const SPIN_MS = 0.06;
/** The longest time between two polls of unreferenced watchers. */
const MAX_POLL_MS = 32;

// Taken now, since a user's test may put a fake in its place.
const now = performance.now.bind(performance);
const SETTLED = Promise.resolve();

const watchers = new Map<number, (events: number) => void>();
let poller: Poller | undefined;
/** How many are waiting. */
let holds = 0;
/** The wait on the pool, which keeps Deno alive, and the pass that follows it. */
let turn: Promise<void> | undefined;
let paused: Promise<void> | undefined;
let passQueued = false;
let stalling = false;
/** The number of unreferenced watchers, and the timer that polls them. */
let unreferenced = 0;
let pollTimer: ReturnType<typeof setTimeout> | undefined;

let sliceEnd = 0;
/** The end of the slice for writes, which starts with the first since a pause. */
let writesEnd = 0;
let spinEnd = 0;
/** When anyone last asked for I/O. */
let lastAsked = 0;
/** When a pass last found something. */
let lastFound = 0;
/** The descriptor that was last ready, and how many times running. */
let lastReady = -1;
let streak = 0;

/**
 * Waits for events on a descriptor that someone else owns. Each event that is
 * wanted is reported once, in a pass.
 */
export class Watcher {
  readonly fd: number;
  #wanted = 0;
  /** What the poller has. It lags, since a reader soon wants the same again. */
  #watched = 0;
  #referenced = true;
  #holding = false;

  constructor(fd: number, handler: (events: number) => void) {
    this.fd = fd;
    openPoller();
    watchers.set(fd, (events) => {
      const due = this.#wanted & (events & HUNG_UP ? ~0 : events);
      if (due !== events) this.#watch(this.#wanted);
      this.drop(due);
      if (due !== 0) handler(due);
    });
  }

  /** Whether no other descriptor has been ready since its last turn. */
  get isAlone(): boolean {
    return lastReady === this.fd && streak > 1;
  }

  /** Asks for `events`. */
  want(events: number): void {
    if ((events & ~this.#wanted) === 0) return;
    if (events & ~this.#watched) this.#watch(this.#wanted | events);
    this.#setWanted(this.#wanted | events);
    queuePass();
  }

  /** Stops waiting for `events`. */
  drop(events: number): void {
    if (events & this.#wanted) this.#setWanted(this.#wanted & ~events);
  }

  /** Sets whether a wait for `READABLE` keeps Deno alive, as it does at first. */
  setReferenced(referenced: boolean): void {
    if (referenced === this.#referenced) return;
    this.#referenced = referenced;
    this.#setWanted(this.#wanted);
    unreferenced += referenced ? -1 : 1;
    schedulePoll(1);
  }

  /** Stops for good. Call it before closing the descriptor. */
  close(): void {
    this.drop(~0);
    this.setReferenced(true);
    this.#watch(0);
    watchers.delete(this.fd);
    closeIfUnused();
  }

  #setWanted(wanted: number): void {
    this.#wanted = wanted;
    const holding = (this.#referenced ? wanted : wanted & ~READABLE) !== 0;
    if (holding === this.#holding) return;
    this.#holding = holding;
    if (holding) hold();
    else release();
  }

  #watch(events: number): void {
    if (events !== this.#watched) poller!.set(this.fd, events);
    this.#watched = events;
  }
}

/** Keeps Deno alive until the matching {@linkcode release}. */
export function hold(): void {
  openPoller();
  turn ??= takeTurn();
  holds++;
}

/** Undoes one {@linkcode hold}. */
export function release(): void {
  if (--holds > 0) return;
  poller!.wake();
  stallLeakCheck();
}

/** Settles once a wait that no one needs any more has left the pool. */
export async function whenIdle(): Promise<void> {
  while (holds === 0 && (turn || paused)) await (turn ?? paused);
}

/** Whether there is time for more I/O before the event loop has to turn. */
export function withinSlice(): boolean {
  return (lastAsked = now()) < sliceEnd;
}

/**
 * Notes a write, and settles when its caller may go on to the next.
 *
 * One that follows straight on a read is part of a conversation, so its answer
 * is worth a short spin. A typist's is not.
 */
export function afterWrite(): Promise<void> {
  const time = now();
  if (time < lastFound + SPIN_MS) {
    lastFound = 0;
    spinEnd = time + SPIN_MS;
    // The pool's thread would wake for each answer too, and compete for a core.
    poller?.wake();
    queuePass();
  }
  writesEnd ||= time + SLICE_MS;
  return time < writesEnd ? SETTLED : yieldToEventLoop();
}

/**
 * Settles with a new slice, after a pause with no timer that a test could fake.
 * Nothing shorter will do: Deno looks at its sockets only when it has nothing
 * else to do, and a wait that ends at once may settle with no turn at all.
 */
export function yieldToEventLoop(): Promise<void> {
  paused ??= pause().then(() => {
    paused = undefined;
    startSlice();
  });
  stallLeakCheck();
  return paused;
}

async function takeTurn(): Promise<void> {
  const ready = poller!.wait();
  lastAsked = now();
  await ready;
  if (now() > lastAsked + IDLE_MS) startSlice();
  else if (!withinSlice() && holds > 0) await yieldToEventLoop();
  pass();
  turn = holds > 0 ? takeTurn() : undefined;
  closeIfUnused();
}

/**
 * A wait on the pool always keeps Deno alive. So while only unreferenced watchers
 * are waiting, a timer polls them, less often the longer they are idle.
 */
function schedulePoll(ms: number): void {
  if (pollTimer !== undefined) clearTimeout(pollTimer);
  pollTimer = undefined;
  if (unreferenced === 0) return;
  pollTimer = setTimeout(() => {
    if (unreferenced === 0) return;
    if (turn) return schedulePoll(MAX_POLL_MS);
    startSlice();
    schedulePoll(poller!.poll(dispatch) ? 1 : Math.min(ms * 2, MAX_POLL_MS));
  }, ms);
  Deno.unrefTimer(pollTimer);
}

function startSlice(): void {
  sliceEnd = now() + SLICE_MS;
  writesEnd = 0;
}

function queuePass(): void {
  if (!withinSlice() || passQueued) return;
  passQueued = true;
  SETTLED.then(() => {
    passQueued = false;
    if (holds + unreferenced > 0) pass();
  });
}

function pass(): void {
  while (!poller!.poll(dispatch)) {
    if (now() >= spinEnd) return;
    // The program may be waiting for this very core.
    yieldCore();
  }
  lastFound = now();
  spinEnd = 0;
}

function dispatch(fd: number, events: number): void {
  streak = fd === lastReady ? streak + 1 : 1;
  lastReady = fd;
  try {
    watchers.get(fd)?.(events);
  } catch (error) {
    // The other descriptors of this pass, and of every later one, still wait.
    queueMicrotask(() => reportError(error));
  }
}

function isAbandoned(): boolean {
  return holds === 0 && (paused !== undefined || poller?.isWaiting === true);
}

/**
 * Deno's leak check gives a call on the pool sixteen turns of the event loop to
 * come back, however short they are. So that a test may end with a close, they
 * are drawn out while no one waits and the thread that was woken is late.
 */
async function stallLeakCheck(): Promise<void> {
  if (stalling || !isAbandoned()) return;
  const cell = new Int32Array(new SharedArrayBuffer(4));
  stalling = true;
  for (let ms = SPIN_MS / 4; ms < 100 && isAbandoned(); ms *= 4) {
    // One turn. Unlike a timer or a message, it is no leak itself.
    const { value } = Atomics.waitAsync(cell, 0, 0);
    Atomics.notify(cell, 0);
    await value;
    for (const end = now() + ms; isAbandoned() && now() < end;) yieldCore();
  }
  stalling = false;
}

function openPoller(): void {
  poller ??= Epoll.isAvailable() ? new Epoll() : new Select();
}

function closeIfUnused(): void {
  if (turn || watchers.size > 0) return;
  poller?.close();
  poller = undefined;
}
