// Reads and writes are synchronous and their promises settle as microtasks, so a
// loop over a busy pty would never let timers or other I/O run. Each turn of the
// event loop therefore gets a budget.

const BUDGET_MS = 3;

/** Aborts once the event loop has turned. Unlike a timer, it cannot leak. */
let marker: { readonly aborted: boolean } = { aborted: true };
let deadline = 0;
let next: Promise<void> | undefined;

/** Whether I/O may go on without first letting the event loop run. */
export function withinTurn(): boolean {
  const now = performance.now();
  if (now < deadline) return true;
  if (!marker.aborted) return false;
  deadline = now + BUDGET_MS;
  plantMarker();
  return true;
}

async function plantMarker(): Promise<void> {
  marker = { aborted: false };
  // It takes as long as a keystroke's round trip, so let that finish first.
  await microtasks(24);
  marker = AbortSignal.timeout(0);
}

/** Settles after the microtasks that follow on from this one, `depth` deep. */
export async function microtasks(depth: number): Promise<void> {
  while (--depth > 0) await undefined;
}

/** Renews the budget. Call it only straight from the event loop. */
export function startTurn(): void {
  deadline = performance.now() + BUDGET_MS;
}

/** What {@linkcode nextTurn} last gave, if that has not settled. */
export function pendingTurn(): Promise<void> | undefined {
  return next;
}

/** Settles once the event loop has run, with a fresh budget. */
export function nextTurn(): Promise<void> {
  // A message takes microseconds, and the shortest timer a millisecond.
  return next ??= new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      port2.close();
      next = undefined;
      startTurn();
      resolve();
    };
    port2.postMessage(null);
  });
}
