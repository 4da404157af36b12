// The one waiter that every pty and child of this thread shares. It occupies a
// thread of Deno's pool, and so keeps Deno alive, only while someone waits. It
// holds descriptors only while someone might.

import { forced, libc } from "../libc.ts";
import { Epoll } from "./epoll.ts";
import { Poll } from "./poll.ts";
import type { Poller } from "./poller.ts";
import { startTurn } from "./turn.ts";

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
  if (asleep && holds === 0) awaitReturn();
  closeIfUnused();
}

/** Keeps the waiter waiting until the matching {@linkcode release}. */
export function hold(): void {
  openPoller();
  holds++;
  if (running) return;
  running = true;
  queueMicrotask(run);
}

/** Undoes one {@linkcode hold}. */
export function release(): void {
  if (--holds === 0 && asleep) poller!.wake();
}

function openPoller(): Poller {
  return poller ??= libc().epoll_create1 && !forced("poll")
    ? new Epoll()
    : new Poll();
}

async function run(): Promise<void> {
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
  handlers.get(fd)?.(events);
}

/**
 * Gives the thread that was just woken the time to come back. Deno's leak check
 * does not, so on a busy machine it would fail a test that ends with a close.
 */
function awaitReturn(): void {
  const end = performance.now() + 50;
  while (!poller!.returned && performance.now() < end) libc().usleep(20);
}

function closeIfUnused(): void {
  if (running || handlers.size > 0) return;
  poller?.close();
  poller = undefined;
}
