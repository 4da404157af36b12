import type { WindowSize } from "../../../mod.ts";
import { Pair } from "./pair.ts";

/** Options for an {@linkcode Inspector}. */
export interface InspectorOptions {
  /** The size of each pair's terminal. Defaults to 80×24. */
  size?: WindowSize;
  /** Called whenever anything may look different. */
  onChange?(): void;
}

/** How often the kernel is asked while nothing happens, and just after something has. */
const [IDLE_MS, BUSY_MS] = [250, 30];

/** The pairs that are being inspected. It needs no terminal. */
export class Inspector implements AsyncDisposable {
  readonly pairs: Pair[] = [];
  /** The pair on show. There is always one, though it may have nothing open. */
  current: Pair;
  readonly #onChange: () => void;
  readonly #waiting = new Set<() => void>();
  readonly #closing = new Set<Promise<void>>();
  #size: WindowSize;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #pace: number | "disposed" = IDLE_MS;

  constructor(
    { size = { columns: 80, rows: 24 }, onChange }: InspectorOptions = {},
  ) {
    this.#size = size;
    this.#onChange = onChange ?? (() => {});
    this.current = this.add();
    this.#schedule(IDLE_MS);
  }

  /** Adds a pair with nothing open, and makes it the current one. */
  add(): Pair {
    const pair = new Pair({
      size: this.#size,
      onChange: () => this.#changed(),
    });
    this.pairs.push(pair);
    return this.current = pair;
  }

  /** The current pair if it has never had a master, or else a new one. */
  unused(): Pair {
    return this.current.name === null ? this.current : this.add();
  }

  /** Closes `pair` and forgets it. It settles when its child has ended. */
  remove(pair: Pair): Promise<void> {
    const index = this.pairs.indexOf(pair);
    if (index === -1) return Promise.resolve();
    this.pairs.splice(index, 1);
    if (this.current === pair) {
      this.current = this.pairs[Math.max(0, index - 1)] ?? this.add();
    }
    const closing = pair[Symbol.asyncDispose]()
      .finally(() => this.#closing.delete(closing));
    this.#closing.add(closing);
    return closing;
  }

  /** Gives every pair's terminal this size, and each later pair's too. */
  resize(size: WindowSize): void {
    this.#size = size;
    for (const pair of this.pairs) pair.resize(size);
  }

  /** Waits until `holds`, and gives false if `timeout` ms pass first. */
  until(holds: () => unknown, { timeout = 5000 } = {}): Promise<boolean> {
    return new Promise((resolve) => {
      const settle = (result: boolean): void => {
        clearTimeout(timer);
        this.#waiting.delete(check);
        resolve(result);
      };
      const check = (): void => {
        if (this.#pace === "disposed") settle(false);
        else if (holds()) settle(true);
      };
      const timer = setTimeout(() => settle(Boolean(holds())), timeout);
      this.#waiting.add(check);
      check();
    });
  }

  /** Closes every pair, and waits for their children. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#pace = "disposed";
    clearTimeout(this.#timer);
    this.#check();
    await Promise.all([
      ...this.#closing,
      ...this.pairs.splice(0).map((pair) => pair[Symbol.asyncDispose]()),
    ]);
  }

  #changed(): void {
    if (this.#pace === "disposed") return;
    if (this.#pace === IDLE_MS) this.#schedule(BUSY_MS);
    // A pair may be in the middle of a change.
    if (this.#waiting.size > 0) queueMicrotask(() => this.#check());
    this.#onChange();
  }

  #check(): void {
    for (const check of this.#waiting) check();
  }

  #schedule(pace: number): void {
    clearTimeout(this.#timer);
    this.#pace = pace;
    this.#timer = setTimeout(() => {
      this.#schedule(IDLE_MS);
      for (const pair of this.pairs) pair.sample();
      this.#check();
    }, pace);
  }
}
