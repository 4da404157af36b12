/**
 * One call at a time, for later. Use it for any timer that may be cleared: up to
 * Deno 2.5 at least, one that is due runs in spite of `clearTimeout`.
 */
export class Timer {
  #id: ReturnType<typeof setTimeout> | undefined;

  /** Whether a call is still to come. */
  get isSet(): boolean {
    return this.#id !== undefined;
  }

  /** Calls `callback` after `ms`, in place of what was set before. */
  set(callback: () => void, ms = 0): this {
    this.clear();
    const id = this.#id = setTimeout(() => {
      if (this.#id !== id) return;
      this.#id = undefined;
      callback();
    }, ms);
    return this;
  }

  /** Calls `callback` every `ms`, in place of what was set before. */
  repeat(callback: () => void, ms: number): this {
    return this.set(() => {
      this.repeat(callback, ms);
      callback();
    }, ms);
  }

  clear(): void {
    if (this.isSet) clearTimeout(this.#id);
    this.#id = undefined;
  }
}

/** Gives what `work` gives, or undefined if `ms` pass first. */
export function within<T>(
  ms: number,
  work: T | Promise<T>,
): Promise<T | undefined> {
  const late = Promise.withResolvers<undefined>();
  const timer = new Timer().set(() => late.resolve(undefined), ms);
  return Promise.race([work, late.promise]).finally(() => timer.clear());
}
