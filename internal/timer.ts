// Bound now, because a user's test may replace them with fakes.
const REAL_TIMERS = {
  setTimeout: setTimeout.bind(globalThis),
  clearTimeout: clearTimeout.bind(globalThis),
};

/**
 * A timeout that can be replaced or cleared. Use it for any timer that may be
 * cleared: up to at least Deno 2.5, a due timer runs despite `clearTimeout`.
 */
export class Timer {
  #id: ReturnType<typeof setTimeout> | undefined;
  readonly #unref: boolean;
  readonly #timers: typeof REAL_TIMERS;

  /**
   * With `real`, a test's fake timers are ignored. With `unref`, a pending callback
   * does not keep the process running. That implies `real`, as it needs Deno's id.
   */
  constructor({ real = false, unref = false } = {}) {
    this.#unref = unref;
    this.#timers = real || unref ? REAL_TIMERS : globalThis;
  }

  /** Whether a callback is pending. */
  get isSet(): boolean {
    return this.#id !== undefined;
  }

  /** Calls `callback` after `ms`, replacing any pending callback. */
  set(callback: () => void, ms = 0): this {
    this.clear();
    const id = this.#id = this.#timers.setTimeout(() => {
      if (this.#id !== id) return;
      this.#id = undefined;
      callback();
    }, ms);
    // A newer Deno returns an object, and ignores the number that it converts to.
    if (this.#unref) Deno.unrefTimer(id as unknown as number);
    return this;
  }

  /** Calls `callback` every `ms`, replacing any pending callback. */
  repeat(callback: () => void, ms: number): this {
    return this.set(() => {
      this.repeat(callback, ms);
      callback();
    }, ms);
  }

  clear(): void {
    if (this.isSet) this.#timers.clearTimeout(this.#id);
    this.#id = undefined;
  }
}

/** Resolves after `ms`, or as soon as `signal` is aborted. Never rejects. */
export function delay(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const finish = (): void => {
      timer.clear();
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const timer = new Timer().set(finish, ms);
    signal?.addEventListener("abort", finish);
  });
}

/** Resolves to the result of `work`, or to undefined if `ms` pass first. */
export function within<T>(
  ms: number,
  work: T | Promise<T>,
): Promise<T | undefined> {
  const late = Promise.withResolvers<undefined>();
  const timer = new Timer().set(() => late.resolve(undefined), ms);
  return Promise.race([work, late.promise]).finally(() => timer.clear());
}
