import { platform } from "../platform/current.ts";

const { POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLPRI } =
  platform.constants;

// Events are poll(2)'s bits. epoll's are the same.
export const READABLE: number = POLLIN;
export const WRITABLE: number = POLLOUT;
/** A master in packet mode has an event to read. */
export const URGENT: number = POLLPRI;
/** The other end is gone. It is reported whether or not it was asked for. */
export const HUNG_UP: number = POLLHUP | POLLERR | POLLNVAL;

/** A way to wait for many descriptors on one thread of Deno's pool. */
export interface Poller {
  /**
   * Asks for one report of `events` on `fd`, in place of any earlier request.
   * Gives false for a descriptor that is always ready, such as a file.
   */
  arm(fd: number, events: number): boolean;
  /** Forgets `fd`, which is about to be closed. */
  remove(fd: number): void;
  /** Waits for events or a wake-up. A report may be stale, so it is a hint. */
  wait(report: (fd: number, events: number) => void): Promise<void>;
  /** Ends the wait that is under way. */
  wake(): void;
  /** Closes its descriptors. No wait may be under way. */
  close(): void;
}
