import { libc } from "../libc.ts";
import { platform } from "../platform/current.ts";

const LAYOUT = platform.structs["struct pollfd"];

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
    this.#view.setInt16(base + LAYOUT.revents, 0, true);
  }

  /** The events that were reported for entry `index`. */
  events(index: number): number {
    return this.#view.getInt16(index * LAYOUT.size + LAYOUT.revents, true);
  }
}

const single = new PollSet(1);

/** Which of `events` hold for `fd` now, or within `waitMs`, and whether it is hung up. */
export function eventsNow(fd: number, events: number, waitMs = 0): number {
  single.set(0, fd, events);
  libc().poll(single.buffer, 1n, waitMs);
  return single.events(0);
}
