import { libc } from "../libc/load.ts";

/** Takes the events that hold for a descriptor. */
export type Report = (fd: number, events: number) => void;

/** The maximum number of descriptors that one poll reports. */
export const MAX_BATCH = 64;

// An eventfd takes eight bytes, and a pipe does not mind.
const TOKEN = new BigUint64Array(new ArrayBuffer(8)).fill(1n);

/** A level-triggered set of descriptors. */
export abstract class Poller {
  readonly #wakeUp: readonly [read: number, write: number];
  #waiting = false;
  #woken = false;

  /** Takes over the two ends of a pipe, or an eventfd as both. */
  constructor(wakeUp: readonly [read: number, write: number]) {
    this.#wakeUp = wakeUp;
  }

  /** Whether a wait is under way. */
  get isWaiting(): boolean {
    return this.#waiting;
  }

  /** Watches `fd` for `events`. Pass 0 before closing it. */
  abstract set(fd: number, events: number): void;

  /** Reports each descriptor that is ready now, and gives whether any was. */
  abstract poll(report: Report, limit: number): boolean;

  /** Blocks a thread of Deno's pool until the set is ready or `wakeUp` readable. */
  protected abstract block(wakeUp: number): Promise<unknown>;

  /** Settles when a descriptor may be ready, or on {@linkcode Poller.wake}. */
  async wait(): Promise<void> {
    const [reader] = this.#wakeUp;
    this.#waiting = true;
    await this.block(reader);
    if (this.#woken) libc().read(reader, TOKEN, 8n);
    this.#waiting = this.#woken = false;
  }

  /** Ends the wait that is under way, if there is one. */
  wake(): void {
    if (!this.#waiting || this.#woken) return;
    this.#woken = true;
    libc().write(this.#wakeUp[1], TOKEN, 8n);
  }

  /** Closes its own descriptors. No wait may be under way. */
  close(): void {
    for (const fd of new Set(this.#wakeUp)) libc().close(fd);
  }
}
