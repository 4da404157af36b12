import { pipe } from "../calls/io.ts";
import { background, libc } from "../libc/load.ts";
import { HUNG_UP, READABLE, URGENT, WRITABLE } from "./poll.ts";
import { Poller, type Report } from "./poller.ts";

/** The events of select's three sets. select reports a hangup as readable. */
const SETS = [READABLE | HUNG_UP, WRITABLE, URGENT] as const;
/**
 * How often to look for packet events. A stop of output does not wake select, and
 * on macOS neither does a flush of input.
 */
const EVENT_POLL_MS = 20;
const AT_ONCE = timeval(0);

type FdSet = Uint8Array<ArrayBuffer>;

/**
 * The portable poller. It uses select(2) because on macOS, poll(2) and kqueue refuse
 * most devices, and cannot distinguish a packet event from output.
 */
export class Select extends Poller {
  readonly #watched = new Map<number, number>();

  constructor() {
    super(pipe());
  }

  set(fd: number, events: number): void {
    if (events === 0) this.#watched.delete(fd);
    else this.#watched.set(fd, events);
    // A wait has its own copy of the set, and holds those files open.
    this.wake();
  }

  poll(report: Report, limit: number): boolean {
    const entries = [...this.#watched];
    const [nfds, ...sets] = fdSets(entries);
    // A failure leaves the sets full. Reporting them all exposes the bad one.
    if (libc().select(nfds, ...sets, AT_ONCE) === 0) return false;
    for (const [fd, asked] of entries) {
      const events = SETS.reduce(
        (all, bits, i) => sets[i]![fd >> 3]! & bit(fd) ? all | bits : all,
        0,
      );
      if (events === 0) continue;
      // Move it to the back, so that the next poll starts with the others.
      const current = this.#watched.get(fd);
      if (this.#watched.delete(fd)) this.#watched.set(fd, current!);
      report(fd, events & asked);
      if (--limit === 0) break;
    }
    return true;
  }

  protected block(wakeUp: number): Promise<unknown> {
    const sets = fdSets([...this.#watched, [wakeUp, READABLE]]);
    const urgent = [...this.#watched.values()].some((bits) => bits & URGENT);
    return background().select(...sets, urgent ? timeval(EVENT_POLL_MS) : null);
  }
}

/** Returns select's first four arguments, for descriptors and their events. */
function fdSets(
  entries: readonly (readonly [number, number])[],
): [number, FdSet, FdSet, FdSet] {
  const limit = entries.reduce((max, [fd]) => Math.max(max, fd + 1), 0);
  const fill = (bits: number): FdSet => {
    // The kernel copies whole words.
    const set = new Uint8Array(new ArrayBuffer((limit >> 6) * 8 + 8));
    for (const [fd, events] of entries) {
      if (events & bits) set[fd >> 3]! |= bit(fd);
    }
    return set;
  };
  return [limit, fill(SETS[0]), fill(SETS[1]), fill(SETS[2])];
}

/** Returns a `struct timeval` of less than a second. Linux's select changes it. */
function timeval(ms: number): ArrayBuffer {
  const buffer = new ArrayBuffer(16);
  new DataView(buffer).setInt32(8, ms * 1000, true);
  return buffer;
}

function bit(fd: number): number {
  return 1 << (fd & 7);
}
