import { setNonBlocking } from "../calls/control.ts";
import { pipe } from "../calls/io.ts";
import { background, libc } from "../libc/load.ts";
import { PollSet } from "./poll_set.ts";
import { type Poller, READABLE } from "./poller.ts";

/** The portable poller: poll(2), started again whenever its set changes. */
export class Poll implements Poller {
  readonly #wakeUp = pipe();
  readonly #armed = new Map<number, number>();
  /** Whether a wait is under way that no one has woken yet. */
  #asleep = false;

  constructor() {
    this.#wakeUp.forEach(setNonBlocking);
  }

  arm(fd: number, events: number): boolean {
    if (events === 0) {
      // The wait may still report it once, which does no harm.
      this.#armed.delete(fd);
    } else {
      this.#armed.set(fd, events);
      this.wake();
    }
    return true;
  }

  remove(fd: number): void {
    this.#armed.delete(fd);
    // A wait holds its files open, which would put off a master's hangup.
    this.wake();
  }

  async wait(report: (fd: number, events: number) => void): Promise<void> {
    const [reader] = this.#wakeUp;
    const entries = [...this.#armed, [reader, READABLE] as const];
    const set = new PollSet(entries.length);
    entries.forEach(([fd, events], i) => set.set(i, fd, events));
    this.#asleep = true;
    await background().poll(set.buffer, BigInt(entries.length), -1);
    this.#asleep = false;
    entries.forEach(([fd], i) => {
      const events = set.events(i);
      if (events === 0) return;
      if (fd === reader) libc().read(fd, new Uint8Array(64), 64n);
      else if (this.#armed.delete(fd)) report(fd, events);
    });
  }

  wake(): void {
    if (!this.#asleep) return;
    this.#asleep = false;
    libc().write(this.#wakeUp[1], new Uint8Array(1), 1n);
  }

  close(): void {
    for (const fd of this.#wakeUp) libc().close(fd);
  }
}
