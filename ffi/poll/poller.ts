import { libc } from "../libc/load.ts";

/** Called with the events that a descriptor is ready for. */
export type Report = (fd: number, events: number) => void;

/** The maximum number of descriptors that one poll reports. */
export const MAX_BATCH = 64;

// An eventfd needs writes of eight bytes, which also work for a pipe.
const TOKEN = new BigUint64Array(new ArrayBuffer(8)).fill(1n);

/** A level-triggered set of descriptors. */
export abstract class Poller {
  readonly #wakeUp: readonly [read: number, write: number];
  #waiting = false;
  #woken = false;

  /** Takes ownership of the two ends of a pipe, or of one eventfd as both. */
  constructor(wakeUp: readonly [read: number, write: number]) {
    this.#wakeUp = wakeUp;
  }

  /** Whether a wait is in progress. */
  get isWaiting(): boolean {
    return this.#waiting;
  }

  /** Watches `fd` for `events`. Pass 0 before closing `fd`. */
  abstract set(fd: number, events: number): void;

  /**
   * Reports up to `limit` ready descriptors, and returns whether there were any.
   * The next poll starts with those that were left out.
   */
  abstract poll(report: Report, limit: number): boolean;

  /** Blocks a thread of Deno's pool until the set or `wakeUp` is ready. */
  protected abstract block(wakeUp: number): Promise<unknown>;

  /** Resolves when a descriptor may be ready, or on {@linkcode Poller.wake}. */
  async wait(): Promise<void> {
    const [reader] = this.#wakeUp;
    this.#waiting = true;
    await this.block(reader);
    if (this.#woken) libc().read(reader, TOKEN, 8n);
    this.#waiting = this.#woken = false;
  }

  /** Ends the wait in progress, if there is one. */
  wake(): void {
    if (!this.#waiting || this.#woken) return;
    this.#woken = true;
    libc().write(this.#wakeUp[1], TOKEN, 8n);
  }

  /** Closes the poller's own descriptors. No wait may be in progress. */
  close(): void {
    for (const fd of new Set(this.#wakeUp)) libc().close(fd);
  }
}
