import { ErrnoError } from "../libc/errno.ts";
import { background, errno, libc } from "../libc/load.ts";
import { epoll, linux } from "../platform/linux.ts";
import { HUNG_UP, type Poller, READABLE, URGENT } from "./poller.ts";

const { constants } = epoll;
const LAYOUT = epoll.event[Deno.build.arch];
const BATCH = 256;
const ONE = BigUint64Array.of(1n);

// One poller exists at a time. The pool's thread writes here, so it must outlive
// any wait.
const ready = new Int32Array(BATCH * LAYOUT.size / 4);
const counter = new ArrayBuffer(8);
const request = new Int32Array(new ArrayBuffer(LAYOUT.size));

/** Linux's poller. The cost of a wait does not grow with the idle descriptors. */
export class Epoll implements Poller {
  readonly #fd: number;
  readonly #wakeUp: number;
  /** The events last asked for, by descriptor. */
  readonly #asked = new Map<number, number>();
  #wakeable = false;

  constructor() {
    const { close, epoll_create1, eventfd } = libc();
    const { EFD_CLOEXEC, EFD_NONBLOCK } = constants;
    this.#fd = epoll_create1!(constants.EPOLL_CLOEXEC);
    if (this.#fd === -1) throw failure("epoll_create1");
    this.#wakeUp = eventfd!(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (this.#wakeUp === -1) {
      const error = failure("eventfd");
      close(this.#fd);
      throw error;
    }
  }

  arm(fd: number, events: number): boolean {
    const { EPOLL_CTL_ADD, EPOLL_CTL_MOD, EPOLLET, EPOLLONESHOT } = constants;
    const operation = this.#asked.has(fd) ? EPOLL_CTL_MOD : EPOLL_CTL_ADD;
    const mask = isUrgentOnly(events) ? READABLE | EPOLLET : EPOLLONESHOT;
    if (this.#control(operation, fd, events | mask)) {
      this.#asked.set(fd, events);
      return true;
    }
    if (errno() === linux.errno.EPERM) return false;
    throw failure("epoll_ctl");
  }

  remove(fd: number): void {
    // Closing is not enough while a child that is starting holds a copy.
    if (this.#asked.delete(fd)) this.#control(constants.EPOLL_CTL_DEL, fd, 0);
  }

  async wait(report: (fd: number, events: number) => void): Promise<void> {
    this.#wakeable ||= this.#control(
      constants.EPOLL_CTL_ADD,
      this.#wakeUp,
      READABLE,
    );
    // A signal gives -1, and the caller waits again.
    const count = await background().epoll_wait!(this.#fd, ready, BATCH, -1);
    for (let i = 0; i < count; i++) {
      const fd = ready[(i * LAYOUT.size + LAYOUT.data) / 4]!;
      const events = ready[(i * LAYOUT.size + LAYOUT.events) / 4]!;
      const asked = this.#asked.get(fd) ?? 0;
      if (fd === this.#wakeUp) {
        libc().read(fd, counter, 8n);
      } else if (!isUrgentOnly(asked)) {
        report(fd, events);
      } else if (events & (asked | HUNG_UP)) {
        this.arm(fd, 0);
        report(fd, events);
      }
    }
  }

  wake(): void {
    libc().write(this.#wakeUp, ONE, 8n);
  }

  close(): void {
    libc().close(this.#wakeUp);
    libc().close(this.#fd);
  }

  #control(operation: number, fd: number, events: number): boolean {
    request[LAYOUT.events / 4] = events;
    request[LAYOUT.data / 4] = fd;
    return libc().epoll_ctl!(this.#fd, operation, fd, request) === 0;
  }
}

/**
 * Linux announces a stop or start of output only to those who wait for data. So
 * one who does not must ask for data too, by edge so that it is not repeated.
 */
function isUrgentOnly(events: number): boolean {
  return (events & (URGENT | READABLE)) === URGENT;
}

function failure(syscall: string): ErrnoError {
  return new ErrnoError(syscall, errno(), { action: "wait for a pty" });
}
