// The one waiter that every pty and child of this thread shares. It occupies a
// thread of Deno's pool, and so keeps Deno alive, only while someone waits. It
// holds descriptors only while someone might.

import { forced, libc } from "../../ffi/libc/load.ts";
import { Epoll } from "../../ffi/poll/epoll.ts";
import { Poll } from "../../ffi/poll/poll.ts";
import type { Poller } from "../../ffi/poll/poller.ts";
import { pendingTurn, startTurn, yieldToEventLoop } from "./turn.ts";

type Handler = (events: number) => void;

const handlers = new Map<number, Handler>();
let poller: Poller | undefined;
let holds = 0;
let running = false;
let asleep = false;

/** Sends the events of `fd` to `handler`, and gives the poller to arm it on. */
export function register(fd: number, handler: Handler): Poller {
  const current = openPoller();
  handlers.set(fd, handler);
  return current;
}

/** Forgets `fd`, before it is closed. */
export function unregister(fd: number): void {
  handlers.delete(fd);
  poller?.remove(fd);
  closeIfUnused();
}

/** Keeps the waiter waiting until the matching {@linkcode release}. */
export function hold(): void {
  openPoller();
  holds++;
  if (!running) run();
}

/** Undoes one {@linkcode hold}. */
export function release(): void {
  if (--holds > 0 || !asleep) return;
  poller!.wake();
  seeOut();
}

/** Whether no one is waiting. */
export function isIdle(): boolean {
  return holds === 0;
}

/** Settles once work that no one waits for any more has come to rest. */
export async function whenIdle(): Promise<void> {
  // Others that are busy with ptys may go on asking for turns for ever.
  if (holds > 0) return;
  await pendingTurn();
  while (asleep && holds === 0) await yieldToEventLoop();
}

function openPoller(): Poller {
  return poller ??= libc().epoll_create1 && !forced("poll")
    ? new Epoll()
    : new Poll();
}

async function run(): Promise<void> {
  running = true;
  while (holds > 0) {
    asleep = true;
    await poller!.wait(dispatch);
    asleep = false;
  }
  running = false;
  closeIfUnused();
}

function dispatch(fd: number, events: number): void {
  asleep = false;
  startTurn();
  try {
    handlers.get(fd)?.(events);
  } catch (error) {
    // The other descriptors of this batch, and of every later one, still wait.
    queueMicrotask(() => reportError(error));
  }
}

/**
 * Deno's leak check gives a call on the pool a few turns of the event loop to
 * come back, however short they are. So that a test may end with a close, the
 * turns are drawn out for as long as a thread that was woken is late.
 */
async function seeOut(): Promise<void> {
  for (let microseconds = 50; microseconds < 60_000; microseconds *= 4) {
    await yieldToEventLoop();
    if (!asleep || holds > 0) return;
    libc().usleep(microseconds);
  }
}

function closeIfUnused(): void {
  if (running || handlers.size > 0) return;
  poller?.close();
  poller = undefined;
}
