import { libc } from "../libc/load.ts";
import { platform } from "../platform/current.ts";

const LAYOUT = platform.structs["struct pollfd"];
const timespec = new BigInt64Array(new ArrayBuffer(16));

/** An array of `struct pollfd`. */
export class PollSet {
  readonly buffer: Uint8Array<ArrayBuffer>;
  readonly #view: DataView;

  constructor(capacity: number) {
    this.buffer = new Uint8Array(new ArrayBuffer(capacity * LAYOUT.size));
    this.#view = new DataView(this.buffer.buffer);
  }

  /** Makes entry `index` ask for `events` on `fd`. */
  set(index: number, fd: number, events: number): void {
    const base = index * LAYOUT.size;
    this.#view.setInt32(base + LAYOUT.fd, fd, true);
    this.#view.setInt16(base + LAYOUT.events, events, true);
    this.report(index, 0);
  }

  /**
   * Gives whether any of the first `count` entries has events, now or within
   * `waitMs`. Under 1 ms, that needs ppoll(2), or else there is no wait.
   */
  poll(count: number, waitMs = 0): boolean {
    const c = libc();
    if (waitMs === 0 || waitMs >= 1 || c.ppoll === null) {
      return c.poll(this.buffer, BigInt(count), Math.floor(waitMs)) > 0;
    }
    timespec[1] = BigInt(Math.floor(waitMs * 1e6));
    return c.ppoll(this.buffer, BigInt(count), timespec, null) > 0;
  }

  /** Reports `events` for entry `index`, as a poll would. */
  report(index: number, events: number): void {
    this.#view.setInt16(index * LAYOUT.size + LAYOUT.revents, events, true);
  }

  /** The events that were reported for entry `index`. */
  events(index: number): number {
    return this.#view.getInt16(index * LAYOUT.size + LAYOUT.revents, true);
  }
}

const single = new PollSet(1);

/** Which of `events` hold for `fd` now, or within `waitMs`, and whether it is hung up. */
export function pollNow(fd: number, events: number, waitMs = 0): number {
  single.set(0, fd, events);
  single.poll(1, waitMs);
  return single.events(0);
}
