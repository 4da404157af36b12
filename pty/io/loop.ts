// The I/O loop, which every pty and child of this thread shares.
//
// While anyone waits, one thread of Deno's pool sleeps until a descriptor is
// ready. Its return, through the event loop, starts a slice of time with a pass:
// each ready descriptor gets one read or write. Whoever then asks for more gets
// another pass at once, until the slice is over. After that they wait for the
// pool's next return, and so the event loop turns.

import { Epoll } from "../../ffi/poll/epoll.ts";
import { HUNG_UP, yieldCore } from "../../ffi/poll/poll.ts";
import type { Poller } from "../../ffi/poll/poller.ts";
import { Select } from "../../ffi/poll/select.ts";

const SLICE_MS = 0.25;
/** How long a pass keeps looking for the answer to a write. */
const SPIN_MS = 0.06;

// Taken now, since a user's test may put a fake in its place.
const now = performance.now.bind(performance);
const CELL = new Int32Array(new SharedArrayBuffer(4));
const SETTLED = Promise.resolve();

const watchers = new Map<number, (events: number) => void>();
let poller: Poller | undefined;
/** How many are waiting. */
let holds = 0;
/** The wait on the pool, and the pass that follows it. It keeps Deno alive. */
let turn: Promise<void> | undefined;
let sliceEnd = 0;
let spinEnd = 0;
let passQueued = false;
/** When a pass last found something. */
let lastEvent = 0;
/** How many writes there have been since the slice ended. */
let lateWrites = 0;
let stalling = false;

/**
 * Waits for events on a descriptor that someone else owns. Each event that is
 * wanted is reported once, in a pass, and is a hint: the handler just tries.
 */
export class Watcher {
  readonly fd: number;
  #wanted = 0;
  /** What the poller has. A busy reader wants the same again, so it lags. */
  #watched = 0;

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

  /** Asks for `events`. */
  want(events: number): void {
    if ((events & ~this.#wanted) === 0) return;
    if (events & ~this.#watched) this.#watch(this.#wanted | events);
    if (this.#wanted === 0) hold();
    this.#wanted |= events;
    queuePass();
  }

  /** Stops waiting for `events`. */
  drop(events: number): void {
    if ((events & this.#wanted) === 0) return;
    this.#wanted &= ~events;
    if (this.#wanted === 0) release();
  }

  /** Stops for good. Call it before closing the descriptor. */
  close(): void {
    this.drop(~0);
    this.#watch(0);
    watchers.delete(this.fd);
    closeIfUnused();
  }

  #watch(events: number): void {
    if (events !== this.#watched) poller!.set(this.fd, events);
    this.#watched = events;
  }
}

/** Keeps Deno alive until the matching {@linkcode release}. */
export function hold(): void {
  nextTurn();
  holds++;
}

/** Undoes one {@linkcode hold}. */
export function release(): void {
  if (--holds === 0) wake();
}

/** Settles once a wait that no one needs any more has left the pool. */
export async function whenIdle(): Promise<void> {
  while (holds === 0 && turn) await turn;
}

/** Whether there is time for more I/O before the event loop has to turn. */
export function withinSlice(): boolean {
  return now() < sliceEnd;
}

/**
 * Notes a write, and settles when its caller may go on to the next.
 *
 * One that follows straight on a read is part of a conversation, so its answer
 * is worth a short spin. A typist's is not.
 */
export function afterWrite(): Promise<void> {
  const time = now();
  if (time < lastEvent + SPIN_MS) {
    lastEvent = 0;
    spinEnd = time + SPIN_MS;
    // The pool's thread would wake for each answer too, and compete for a core.
    poller?.wake();
    queuePass();
  }
  return time < sliceEnd || lateWrites++ === 0 ? SETTLED : yieldToEventLoop();
}

/** Settles once the event loop has turned, with no timer that a test could fake. */
export function yieldToEventLoop(): Promise<void> {
  const turned = nextTurn();
  wake();
  return turned;
}

function nextTurn(): Promise<void> {
  return turn ??= openPoller().wait().then(() => {
    sliceEnd = now() + SLICE_MS;
    lateWrites = 0;
    pass();
    turn = undefined;
    if (holds > 0) nextTurn();
    else closeIfUnused();
  });
}

function queuePass(): void {
  if (passQueued || !withinSlice()) return;
  passQueued = true;
  SETTLED.then(() => {
    passQueued = false;
    if (holds > 0) pass();
  });
}

function pass(): void {
  while (!poller!.poll(dispatch)) {
    if (now() >= spinEnd) return;
    // The program may be waiting for this very core.
    yieldCore();
  }
  lastEvent = now();
  spinEnd = 0;
}

function dispatch(fd: number, events: number): void {
  try {
    watchers.get(fd)?.(events);
  } catch (error) {
    // The other descriptors of this pass, and of every later one, still wait.
    queueMicrotask(() => reportError(error));
  }
}

function wake(): void {
  poller!.wake();
  if (holds === 0 && !stalling) stallLeakCheck();
}

/**
 * Deno's leak check gives a call on the pool sixteen turns of the event loop to
 * come back, however short they are. So that a test may end with a close, they
 * are drawn out while no one waits and the thread that was woken is late.
 */
async function stallLeakCheck(): Promise<void> {
  const isLate = (): boolean => holds === 0 && poller?.isWaiting === true;
  stalling = true;
  for (let ms = SPIN_MS / 4; ms < 100 && isLate(); ms *= 4) {
    // Unlike a timer or a message, this turn is itself no leak.
    const { value } = Atomics.waitAsync(CELL, 0, 0);
    Atomics.notify(CELL, 0);
    await value;
    for (const end = now() + ms; isLate() && now() < end;) yieldCore();
  }
  stalling = false;
}

function openPoller(): Poller {
  return poller ??= Epoll.isAvailable() ? new Epoll() : new Select();
}

function closeIfUnused(): void {
  if (turn || watchers.size > 0) return;
  poller?.close();
  poller = undefined;
}
