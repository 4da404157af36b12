import { within } from "../../../internal/timer.ts";
import { INT_MAX } from "../../../internal/validate.ts";

/** The position in a playback, which can be paused. One caller waits at a time. */
export class Clock implements Disposable {
  /** The time of position 0. Each pause moves it later. */
  #origin = performance.now();
  /** The position in milliseconds, while it is paused. */
  #pausedAt: number | undefined;
  #steps = 0;
  #stopped = false;
  #wake = (): void => {};

  /**
   * Waits for a position. Waits are measured from the start, so their errors do
   * not add up. Returns false if the clock is disposed of.
   */
  async reach(seconds: number): Promise<boolean> {
    const target = seconds * 1000;
    while (!this.#stopped) {
      if (this.#pausedAt === undefined) {
        const left = this.#origin + target - performance.now();
        if (left <= 0) return true;
        await this.#sleep(left);
      } else if (this.#steps > 0) {
        this.#steps--;
        this.#pausedAt = target;
        return true;
      } else {
        await this.#sleep(Infinity);
      }
    }
    return false;
  }

  /** Pauses or resumes. */
  toggle(): void {
    const now = performance.now();
    if (this.#pausedAt === undefined) {
      this.#pausedAt = now - this.#origin;
    } else {
      this.#origin = now - this.#pausedAt;
      this.#pausedAt = undefined;
      this.#steps = 0;
    }
    this.#wake();
  }

  /** Excludes the last `ms` from the playback, as if it had been paused. */
  skip(ms: number): void {
    this.#origin += ms;
  }

  /** While paused, jumps to the next position that is waited for. */
  step(): void {
    if (this.#pausedAt !== undefined) this.#steps++;
    this.#wake();
  }

  [Symbol.dispose](): void {
    this.#stopped = true;
    this.#wake();
  }

  async #sleep(ms: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#wake = resolve;
    // A longer timer would fire at once.
    await within(Math.min(ms, INT_MAX), promise);
  }
}
