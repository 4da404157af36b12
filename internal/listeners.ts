import { callback } from "./validate.ts";

/** A set of callbacks. If one throws, the others and the caller are unaffected. */
export class Listeners<T> {
  readonly #entries = new Set<{ listener: (value: T) => void }>();
  readonly #onEmpty: (() => void) | undefined;

  /** `onEmpty` is called whenever the last listener is removed. */
  constructor(onEmpty?: () => void) {
    this.#onEmpty = onEmpty;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** Adds `listener` until the result is disposed of. */
  add(listener: (value: T) => void): Disposable {
    const entry = { listener: callback("listener", listener) };
    this.#entries.add(entry);
    return {
      [Symbol.dispose]: (): void => {
        if (this.#entries.delete(entry) && this.size === 0) this.#onEmpty?.();
      },
    };
  }

  /** Calls each listener. An exception is reported later, as an uncaught error. */
  emit(value: T): void {
    for (const { listener } of [...this.#entries]) {
      try {
        listener(value);
      } catch (error) {
        queueMicrotask(() => reportError(error));
      }
    }
  }
}
