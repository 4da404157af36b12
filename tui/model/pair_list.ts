import { Timer, within } from "../../internal/timer.ts";
import type { WindowSize } from "../../mod.ts";
import { Pair } from "./pair.ts";

/** Options for a {@linkcode PairList}. */
export interface PairListOptions {
  /** The size of each pair's terminal. Defaults to 80×24. */
  size?: WindowSize;
  /** Called whenever anything may look different. */
  onChange?(): void;
  /** Called with each new pair. The result is disposed of after that pair closes. */
  onPair?(pair: Pair): Disposable | undefined;
}

/** The polling interval just after a change, and the longest that it backs off to. */
const [BUSY_MS, IDLE_MS] = [30, 480];

/** The open pairs, and the timer that polls them. It needs no screen. */
export class PairList implements AsyncDisposable {
  readonly all: Pair[] = [];
  /** The selected pair. There is always one, though both its ends may be closed. */
  current: Pair;
  readonly #onChange: () => void;
  readonly #onPair: PairListOptions["onPair"];
  readonly #attachments = new WeakMap<Pair, Disposable | undefined>();
  readonly #waiting = new Set<() => void>();
  readonly #closing = new Set<Promise<void>>();
  #size: WindowSize;
  #turn = 0;
  readonly #timer = new Timer();
  #interval: number | "disposed" = IDLE_MS;

  constructor(
    { size = { columns: 80, rows: 24 }, onChange, onPair }: PairListOptions =
      {},
  ) {
    this.#size = size;
    this.#onChange = onChange ?? (() => {});
    this.#onPair = onPair;
    this.current = this.add();
    this.#schedule(IDLE_MS);
  }

  /** Adds a pair with nothing open, and makes it the current one. */
  add(): Pair {
    const pair = new Pair(this.#size, () => this.#changed());
    this.#attachments.set(pair, this.#onPair?.(pair));
    this.all.push(pair);
    return this.current = pair;
  }

  /** Returns the current pair if it has never had a master, or else adds one. */
  unused(): Pair {
    return this.current.name === null ? this.current : this.add();
  }

  /** Closes and removes `pair`. Resolves when its child has exited. */
  remove(pair: Pair): Promise<void> {
    const index = this.all.indexOf(pair);
    if (index === -1) return Promise.resolve();
    this.all.splice(index, 1);
    if (this.current === pair) {
      this.current = this.all[Math.max(0, index - 1)] ?? this.add();
    }
    const closing = this.#close(pair)
      .finally(() => this.#closing.delete(closing));
    this.#closing.add(closing);
    return closing;
  }

  /** Sets the size of every pair, including those that are added later. */
  resize(size: WindowSize): void {
    this.#size = size;
    for (const pair of this.all) pair.resize(size);
  }

  /** Resolves to true once `condition` holds, or to false after `timeout` ms. */
  async until(
    condition: () => unknown,
    { timeout = 5000 } = {},
  ): Promise<boolean> {
    const { promise, resolve } = Promise.withResolvers<boolean>();
    const check = (): void => {
      if (this.#interval === "disposed") resolve(false);
      else if (condition()) resolve(true);
    };
    this.#waiting.add(check);
    this.#pollSoon();
    check();
    const result = await within(timeout, promise);
    this.#waiting.delete(check);
    return result ?? Boolean(condition());
  }

  /** Closes every pair, and waits for their children. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#interval = "disposed";
    this.#timer.clear();
    this.#check();
    await Promise.all([
      ...this.#closing,
      ...this.all.splice(0).map((pair) => this.#close(pair)),
    ]);
  }

  async #close(pair: Pair): Promise<void> {
    using _ = this.#attachments.get(pair);
    await pair[Symbol.asyncDispose]();
  }

  #changed(): void {
    if (this.#interval === "disposed") return;
    this.#pollSoon();
    // A pair may be in the middle of a change.
    if (this.#waiting.size > 0) queueMicrotask(() => this.#check());
    this.#onChange();
  }

  #pollSoon(): void {
    if (this.#interval !== "disposed" && this.#interval > BUSY_MS) {
      this.#schedule(BUSY_MS);
    }
  }

  #check(): void {
    for (const check of this.#waiting) check();
  }

  #schedule(interval: number): void {
    this.#interval = interval;
    this.#timer.set(() => {
      const awaited = this.#waiting.size > 0;
      this.#schedule(awaited ? BUSY_MS : Math.min(2 * interval, IDLE_MS));
      // Unselected pairs take turns, so that at most two pairs are polled each time.
      const other = this.all[this.#turn++ % this.all.length]!;
      const due = awaited ? this.all : new Set([this.current, other]);
      for (const pair of due) pair.poll();
      this.#check();
    }, interval);
  }
}
