import { ErrnoError } from "../libc/errno.ts";
import { background, errno, forced, libc } from "../libc/load.ts";
import { epoll, linux } from "../platform/linux.ts";
import { pollfds, READABLE, URGENT } from "./poll.ts";
import { MAX_BATCH, Poller, type Report } from "./poller.ts";

const { EPOLL_CTL_ADD, EPOLL_CTL_DEL, EPOLL_CTL_MOD, EPOLLET } =
  epoll.constants;
const EVENT = epoll.event[Deno.build.arch];

const ready = new Int32Array(new ArrayBuffer(MAX_BATCH * EVENT.size));
const request = new Int32Array(new ArrayBuffer(EVENT.size));

/** The poller for Linux. Idle descriptors add no cost. */
export class Epoll extends Poller {
  readonly #fd: number;
  readonly #watched = new Map<number, number>();
  /** The descriptors that epoll refuses because they are always ready. */
  readonly #files = new Map<number, number>();
  #pollfds: ArrayBuffer | undefined;

  constructor() {
    const wakeUp = libc().eventfd!(0, epoll.constants.EFD_CLOEXEC);
    if (wakeUp === -1) throw epollError("eventfd");
    super([wakeUp, wakeUp]);
    this.#fd = libc().epoll_create1!(epoll.constants.EPOLL_CLOEXEC);
    if (this.#fd !== -1) return;
    const error = epollError("epoll_create1");
    super.close();
    throw error;
  }

  static isAvailable(): boolean {
    return libc().epoll_create1 !== null && !forced("poll");
  }

  set(fd: number, events: number): void {
    if (events === 0) {
      this.#files.delete(fd);
      // Closing does not remove it while a starting child holds a copy.
      if (this.#watched.delete(fd)) this.#control(EPOLL_CTL_DEL, fd, 0);
      return;
    }
    const operation = this.#watched.has(fd) ? EPOLL_CTL_MOD : EPOLL_CTL_ADD;
    if (this.#control(operation, fd, events)) {
      this.#watched.set(fd, events);
    } else if (errno() === linux.errno.EPERM) {
      this.#files.set(fd, events);
      this.wake();
    } else throw epollError("epoll_ctl");
  }

  poll(report: Report, limit: number): boolean {
    const count = libc().epoll_wait!(this.#fd, ready, limit, 0);
    for (let i = 0; i < count; i++) {
      const fd = ready[(i * EVENT.size + EVENT.data) / 4]!;
      const events = ready[(i * EVENT.size + EVENT.events) / 4]!;
      const asked = this.#watched.get(fd) ?? 0;
      // Rearm it, so that a requested event is reported for as long as it lasts.
      if (isEdgeTriggered(asked) && events & asked) this.set(fd, asked);
      report(fd, events);
    }
    if (this.#files.size === 0) return count > 0;
    for (const [fd, events] of [...this.#files]) report(fd, events);
    return true;
  }

  protected block(wakeUp: number): Promise<unknown> {
    // The epoll descriptor is readable while a member is ready. poll takes no event.
    this.#pollfds ??= pollfds([this.#fd, wakeUp], READABLE)
      .buffer as ArrayBuffer;
    return background().poll(this.#pollfds, 2n, this.#files.size > 0 ? 0 : -1);
  }

  override close(): void {
    super.close();
    libc().close(this.#fd);
  }

  #control(operation: number, fd: number, events: number): boolean {
    const extra = isEdgeTriggered(events) ? READABLE | EPOLLET : 0;
    request[EVENT.events / 4] = events | extra;
    request[EVENT.data / 4] = fd;
    return libc().epoll_ctl!(this.#fd, operation, fd, request) === 0;
  }
}

/**
 * On Linux, a stop or start of output wakes only waits for data. So a wait for
 * packet events alone also requests data, edge-triggered so that it does not spin.
 */
function isEdgeTriggered(events: number): boolean {
  return (events & (URGENT | READABLE)) === URGENT;
}

function epollError(syscall: string): ErrnoError {
  return new ErrnoError(syscall, errno(), { action: "wait for a pty" });
}
