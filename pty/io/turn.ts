// Reads and writes are synchronous and their promises settle as microtasks, so a
// loop over a busy pty would never let timers or other I/O run. Each turn of the
// event loop therefore gets a budget.

const BUDGET_MS = 3;
/** How long the shortest timer takes to fall due. */
const TIMER_MS = 1;

// Taken now, since a user's test may put a fake in its place.
const abortAfter = AbortSignal.timeout.bind(AbortSignal);

/** Aborts once the event loop has turned. Unlike a timer, it cannot leak. */
let marker: AbortSignal | undefined;
let planting = false;
let plantedAt = 0;
let deadline = 0;
let next: Promise<void> | undefined;

/** Whether I/O may go on without first letting the event loop run. */
export function withinTurn(): boolean {
  const now = performance.now();
  if (now < deadline) return true;
  if (planting || marker?.aborted === false) return false;
  deadline = now + BUDGET_MS;
  plantMarker();
  return true;
}

/** Settles after the microtasks that follow on from this one, `depth` deep. */
export async function microtasks(depth: number): Promise<void> {
  while (--depth > 0) await undefined;
}

/** Renews the budget. Call it only straight from the event loop. */
export function startTurn(): void {
  deadline = performance.now() + BUDGET_MS;
}

/** What {@linkcode yieldToEventLoop} last gave, if that has not settled. */
export function pendingTurn(): Promise<void> | undefined {
  return next;
}

/** Settles once the event loop has run, with a fresh budget. */
export function yieldToEventLoop(): Promise<void> {
  return next ??= new Promise((resolve) => {
    const done = (): void => {
      next = undefined;
      startTurn();
      resolve();
    };
    // A message takes microseconds, and the shortest timer a millisecond.
    onMessage(() => {
      // An older Deno delivers some thirty in a row before a timer that is due.
      const late = marker?.aborted === false &&
        performance.now() > plantedAt + TIMER_MS;
      if (late) marker!.addEventListener("abort", done);
      else done();
    });
  });
}

async function plantMarker(): Promise<void> {
  planting = true;
  // It takes as long as a keystroke's round trip, so let that finish first.
  await microtasks(24);
  marker = abortAfter(0);
  plantedAt = performance.now();
  planting = false;
}

function onMessage(listener: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = (): void => {
    port1.close();
    port2.close();
    listener();
  };
  // Once CommonJS is loaded, a port starts to listen a microtask later, and takes
  // a message that is there by then without any turn of the event loop.
  microtasks(4).then(() => port2.postMessage(null));
}
