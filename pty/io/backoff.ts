/** Tells when a shortcut that keeps failing is worth another try. */
export class Backoff {
  #misses = 0;
  #skip = 0;

  /** Whether to try it this time. */
  allows(): boolean {
    return this.#skip-- <= 0;
  }

  /** Notes how a try went. Each miss from the third on doubles the skips, to 16. */
  note(missed: boolean): void {
    this.#misses = missed ? Math.min(this.#misses + 1, 7) : 0;
    this.#skip = (1 << this.#misses) >> 3;
  }
}
