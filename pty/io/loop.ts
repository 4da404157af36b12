// The I/O loop, shared by every pty and child of this thread.
//
// While anything is waiting, a thread of Deno's blocking pool sleeps until a file
// descriptor is ready. This thread then makes a pass, in which each ready
// descriptor is read or written once. A request for more starts another pass at
// once, until the time slice is used up. The loop then pauses, so that Deno's
// event loop can serve timers and sockets.

import { Epoll } from "../../ffi/poll/epoll.ts";
import {
  HUNG_UP,
  pause,
  pollNow,
  READABLE,
  URGENT,
  yieldCore,
} from "../../ffi/poll/poll.ts";
import { MAX_BATCH, type Poller } from "../../ffi/poll/poller.ts";
import { Select } from "../../ffi/poll/select.ts";
import { Timer } from "../../internal/timer.ts";

const SLICE_MS = 2;
/** A task that outlasts its slice by this much had slow readers. */
const OVERRUN_MS = 1;
/** After this long with nothing to run, Deno has polled its timers and sockets. */
const IDLE_MS = 0.05;
/** The maximum number of sleeps in one pause. */
const MAX_SLEEPS = 3;
/** How long a pass keeps polling for the reply to a write. */
const SPIN_MS = 0.06;
/** The maximum time between two polls of unreferenced watchers. */
const MAX_POLL_MS = 32;

// Bound now, because a user's test may replace it with a fake.
const now = performance.now.bind(performance);
const RESOLVED = Promise.resolve();
const taskCell = new Int32Array(new SharedArrayBuffer(4));

const watchers = new Map<number, (events: number) => void>();
let poller: Poller | undefined;
/** The number of waits that keep Deno alive. */
let holds = 0;
/** The wait on the pool, which keeps Deno alive, and the pass that follows it. */
let turn: Promise<void> | undefined;
let paused: Promise<void> | undefined;
let passQueued = false;
let stalling = false;
/** The number of unreferenced watchers, which `pollTimer` serves. */
let unreferenced = 0;
const pollTimer = new Timer({ unref: true });

let sliceEnd = 0;
/** The end of the slice for writes, which starts at the first write after a pause. */
let writesEnd = 0;
let spinEnd = 0;
/** When the task of the last pass or pause ended, or `Infinity` until it has. */
let idleSince = 0;
/** The maximum number of descriptors in a pass. Slow readers lower it. */
let batch = MAX_BATCH;
/** When a pass last found a ready descriptor. */
let lastFound = 0;
/** The descriptor that was last ready, and how many times in a row. */
let lastReady = -1;
let streak = 0;
/** The watcher of the last write, until its reply has been served. */
let lastWritten: Watcher | undefined;
let servedReply = false;

/**
 * Waits for events on a file descriptor, without owning it. Each wanted event is
 * reported once, during a pass.
 */
export class Watcher {
  readonly fd: number;
  #wanted = 0;
  /** The poller's events. They are removed late, since a reader soon asks again. */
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

  /** Whether no other descriptor has been ready since this one last was. */
  get isAlone(): boolean {
    return lastReady === this.fd && streak > 1;
  }

  get wantsToRead(): boolean {
    return (this.#wanted & READABLE) !== 0;
  }

  /** Starts waiting for `events`. */
  want(events: number): void {
    if ((events & ~this.#wanted) === 0) return;
    if (events & ~this.#watched) this.#watch(this.#wanted | events);
    this.#setWanted(this.#wanted | events);
    queuePass();
  }

  /** Stops waiting for `events`. */
  drop(events: number): void {
    if ((events & this.#wanted) === 0) return;
    this.#setWanted(this.#wanted & ~events);
    // select wakes periodically for as long as this event is watched.
    if (events & URGENT) this.#watch(this.#wanted);
  }

  /** Sets whether a wait for `READABLE` keeps Deno alive, as it does by default. */
  setReferenced(referenced: boolean): void {
    if (referenced === this.#referenced) return;
    this.#referenced = referenced;
    this.#setWanted(this.#wanted);
    unreferenced += referenced ? -1 : 1;
    schedulePoll(1);
  }

  /** Stops permanently. Call this before closing the descriptor. */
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

/** Resolves once a wait that is no longer needed has returned from the pool. */
export async function whenIdle(): Promise<void> {
  while (holds === 0 && (turn || paused)) await (turn ?? paused);
}

/** Returns whether there is time for more I/O before the next pause. */
export function withinSlice(): boolean {
  return now() < sliceEnd;
}

/**
 * Records a write, and resolves when the caller may write again.
 *
 * A write that directly follows a read comes from a program, not a typist, so its
 * reply is worth a short spin.
 */
export function afterWrite(watcher: Watcher): Promise<void> {
  const time = now();
  lastWritten = watcher;
  if (time < lastFound + SPIN_MS) {
    lastFound = 0;
    spinEnd = time + SPIN_MS;
    // The pool's thread would wake for each reply too, and compete for a core.
    poller?.wake();
    queuePass();
  }
  writesEnd ||= time + SLICE_MS;
  return time < writesEnd ? RESOLVED : yieldToEventLoop();
}

/** Pauses so that Deno can serve timers and sockets, and then starts a new slice. */
export function yieldToEventLoop(): Promise<void> {
  paused ??= sleepUntilIdle().then(() => {
    paused = undefined;
    startSlice();
  });
  stallLeakCheck();
  return paused;
}

/**
 * Deno polls its sockets only when it has nothing else to run, so this sleeps on
 * the pool. A timer would take longer, and a test could fake it. On a crowded
 * machine a sleep can end before this thread is idle, and is then repeated.
 */
async function sleepUntilIdle(): Promise<void> {
  for (let sleeps = 0; sleeps < MAX_SLEEPS; sleeps++) {
    const sleep = pause();
    noteEndOfTask();
    await sleep;
    // A sleep that is over before its call returns resolves within this very task.
    const yielded = idleSince !== Infinity;
    if (holds === 0 ? yielded : wasIdle()) return;
  }
}

async function takeTurn(): Promise<void> {
  await poller!.wait();
  if (wasIdle()) startSlice();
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
  if (unreferenced === 0) return pollTimer.clear();
  pollTimer.set(() => {
    if (turn) return schedulePoll(MAX_POLL_MS);
    startSlice();
    schedulePoll(pass() ? 1 : Math.min(ms * 2, MAX_POLL_MS));
  }, ms);
}

function startSlice(): void {
  sliceEnd = now() + SLICE_MS;
  writesEnd = 0;
}

function queuePass(): void {
  if (passQueued || !withinSlice()) return;
  passQueued = true;
  RESOLVED.then(() => {
    passQueued = false;
    if (holds + unreferenced > 0) pass();
  });
}

/** Serves the ready descriptors. Returns whether there were any. */
function pass(): boolean {
  const start = now();
  while (!serveReply() && !poller!.poll(dispatch, batch)) {
    if (now() >= spinEnd) return false;
    // The child may be waiting for this very core.
    yieldCore();
  }
  lastFound = now();
  spinEnd = 0;
  // With no turn the flood is unreferenced, and a new task would keep Deno alive.
  if (turn && idleSince !== Infinity) adaptBatch(start);
  return true;
}

/** Serves the echo of a key ahead of the floods, but never in two passes in a row. */
function serveReply(): boolean {
  if (servedReply) return servedReply = false;
  if (!lastWritten?.wantsToRead || lastWritten.fd === lastReady) return false;
  const { fd } = lastWritten;
  if ((pollNow(fd, READABLE) & READABLE) === 0) return false;
  servedReply = true;
  lastWritten = undefined;
  dispatch(fd, READABLE);
  return true;
}

function dispatch(fd: number, events: number): void {
  streak = fd === lastReady ? streak + 1 : 1;
  lastReady = fd;
  try {
    watchers.get(fd)?.(events);
  } catch (error) {
    // The other descriptors must still be served, in this pass and later ones.
    queueMicrotask(() => reportError(error));
  }
}

/** A pass cannot be interrupted, so slow readers are served fewer at a time. */
async function adaptBatch(start: number): Promise<void> {
  await noteEndOfTask();
  const slow = now() - start > SLICE_MS + OVERRUN_MS;
  batch = slow ? Math.ceil(batch / 2) : Math.min(batch * 2, MAX_BATCH);
}

/**
 * Readers process their chunks in microtasks, even after they have asked for the
 * next. So only the time from the next task on counts as idle.
 */
async function noteEndOfTask(): Promise<void> {
  idleSince = Infinity;
  await nextTask();
  idleSince = now();
}

function wasIdle(): boolean {
  return now() > idleSince + IDLE_MS;
}

/** Resolves in a new task. Unlike a timer or a message, it never counts as a leak. */
function nextTask(): unknown {
  const { value } = Atomics.waitAsync(taskCell, 0, 0);
  Atomics.notify(taskCell, 0);
  return value;
}

/** Whether a call is still on the pool although nothing is waiting for it. */
function isAbandoned(): boolean {
  return holds === 0 && (paused !== undefined || poller?.isWaiting === true);
}

/**
 * Deno's leak check allows a call on the pool sixteen turns of the event loop to
 * return, however short they are. So that a test may end with a close, this
 * lengthens those turns while an abandoned call is late.
 */
async function stallLeakCheck(): Promise<void> {
  if (stalling || !isAbandoned()) return;
  stalling = true;
  for (let ms = SPIN_MS / 4; ms < 100 && isAbandoned(); ms *= 4) {
    await nextTask();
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
