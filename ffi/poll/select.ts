import { pipe } from "../calls/io.ts";
import { background, libc } from "../libc/load.ts";
import { HUNG_UP, READABLE, URGENT, WRITABLE } from "./poll.ts";
import { Poller, type Report } from "./poller.ts";

/** What select's three sets stand for. To it, a hang-up is something to read. */
const SETS = [READABLE | HUNG_UP, WRITABLE, URGENT] as const;
/** A `struct timeval` of zero. */
const AT_ONCE = new ArrayBuffer(16);

type FdSet = Uint8Array<ArrayBuffer>;

/**
 * The portable poller. It is not poll(2) or kqueue, since on macOS those refuse
 * most devices, and cannot tell a packet's event from plain output.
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

  poll(report: Report): boolean {
    const entries = [...this.#watched];
    const [limit, ...sets] = fdSets(entries);
    // A failure leaves the sets full. Trying them all finds the one at fault.
    if (libc().select(limit, ...sets, AT_ONCE) === 0) return false;
    for (const [fd, asked] of entries) {
      const events = SETS.reduce(
        (all, bits, i) => sets[i]![fd >> 3]! & bit(fd) ? all | bits : all,
        0,
      );
      if (events !== 0) report(fd, events & asked);
    }
    return true;
  }

  protected block(wakeUp: number): Promise<unknown> {
    const sets = fdSets([...this.#watched, [wakeUp, READABLE]]);
    return background().select(...sets, null);
  }
}

/** select's first four arguments, for pairs of a descriptor and its events. */
function fdSets(
  entries: readonly (readonly [number, number])[],
): [number, FdSet, FdSet, FdSet] {
  const limit = entries.reduce((most, [fd]) => Math.max(most, fd + 1), 0);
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

function bit(fd: number): number {
  return 1 << (fd & 7);
}
