import { Backoff } from "./backoff.ts";
import { glance } from "./glance.ts";
import { HUNG_UP, type Poller } from "../../ffi/poll/poller.ts";
import { yieldToEventLoop } from "./turn.ts";
import { hold, register, release, unregister } from "./loop.ts";

/**
 * Waits for events on a descriptor that someone else owns. Each event that is
 * wanted is reported once, and may be stale, so the handler just tries again.
 */
export class Watcher {
  readonly fd: number;
  readonly #poller: Poller;
  readonly #handler: (events: number) => void;
  readonly #spins = new Backoff();
  #wanted = 0;
  #armed = 0;
  #glancing = false;
  #soon = false;
  /** How many more glances may sleep for what is wanted. */
  #naps = 0;

  constructor(fd: number, handler: (events: number) => void) {
    this.fd = fd;
    this.#handler = handler;
    this.#poller = register(fd, (events) => {
      this.#setArmed(0);
      this.#report(events);
    });
  }

  /** The events that have been asked for and not yet reported. */
  get wanted(): number {
    return this.#wanted;
  }

  /** Whether they are worth more than one look. */
  get soon(): boolean {
    return this.#soon;
  }

  /** Whether they are worth a millisecond's sleep. */
  get patient(): boolean {
    return this.#naps > 0 && this.#wanted !== 0;
  }

  /** Asks for `events`, and lets this thread sleep for up to `ms` to see them. */
  wantWithin(events: number, ms: number): void {
    this.#naps = ms;
    this.want(events);
  }

  /** Asks for `events`. `soon` says that they are likely within microseconds. */
  want(events: number, soon = false): void {
    this.#wanted |= events;
    if (soon && !this.#soon) this.#soon = this.#spins.allows();
    if (this.#soon || this.#wanted !== this.#armed) {
      this.#glancing ||= glance(this);
    }
    this.#arm();
  }

  /** Stops waiting for `events`. */
  drop(events: number): void {
    if ((this.#wanted & events) === 0) return;
    this.#wanted &= ~events;
    this.#arm();
  }

  /** Takes what a glance saw. */
  glanced(events: number, wasted: boolean): void {
    if (this.#soon) this.#spins.note(wasted);
    this.#soon = false;
    if (this.#naps > 0) this.#naps--;
    this.#glancing = events === 0 && this.patient && glance(this);
    this.#report(events);
  }

  /** Stops for good. Call it before closing the descriptor. */
  close(): void {
    this.#wanted = 0;
    this.#setArmed(0);
    unregister(this.fd);
  }

  #report(events: number): void {
    const due = this.#wanted & (events & HUNG_UP ? ~0 : events);
    this.#wanted &= ~due;
    if (due !== 0) this.#handler(due);
    this.#arm();
  }

  #arm(): void {
    // During a glance the pool's thread would wake too, and compete for a core.
    const events = this.#glancing ? 0 : this.#wanted;
    if (events === this.#armed) return;
    if (this.#poller.arm(this.fd, events)) this.#setArmed(events);
    else yieldToEventLoop().then(() => this.#report(events));
  }

  #setArmed(events: number): void {
    if (events !== 0 && this.#armed === 0) hold();
    if (events === 0 && this.#armed !== 0) release();
    this.#armed = events;
  }
}
