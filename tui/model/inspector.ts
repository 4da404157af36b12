import { Timer } from "../../internal/timer.ts";
import type { WindowSize } from "../../mod.ts";
import { type Theme, validTheme } from "../../layers/emulator/theme.ts";
import { Pair } from "./pair.ts";

/** Options for an {@linkcode Inspector}. */
export interface InspectorOptions {
  /** The size of each pair's terminal. Defaults to 80×24. */
  size?: WindowSize;
  /** Called whenever anything may look different. */
  onChange?(): void;
  /** Called with each new pair. What it gives is disposed of once that has closed. */
  onPair?(pair: Pair): Disposable | undefined;
}

/** The kernel is asked this soon after a change, and then less and less often. */
const [BUSY_MS, IDLE_MS] = [30, 480];

/** The pairs that are being inspected. It needs no terminal. */
export class Inspector implements AsyncDisposable {
  readonly pairs: Pair[] = [];
  /** The pair on show. There is always one, though it may have nothing open. */
  current: Pair;
  readonly #onChange: () => void;
  readonly #onPair: InspectorOptions["onPair"];
  readonly #followers = new WeakMap<Pair, Disposable | undefined>();
  readonly #waiting = new Set<() => void>();
  readonly #closing = new Set<Promise<void>>();
  #size: WindowSize;
  #theme = validTheme();
  #turn = 0;
  readonly #timer = new Timer();
  #pace: number | "disposed" = IDLE_MS;

  constructor(
    { size = { columns: 80, rows: 24 }, onChange, onPair }: InspectorOptions =
      {},
  ) {
    this.#size = size;
    this.#onChange = onChange ?? (() => {});
    this.#onPair = onPair;
    this.current = this.add();
    this.#schedule(IDLE_MS);
  }

  /** The colours that programs are told, if they ask. */
  get theme(): Theme {
    return this.#theme;
  }

  set theme(theme: Theme) {
    this.#theme = theme;
    for (const { emulator } of this.pairs) emulator.theme = theme;
  }

  /** Adds a pair with nothing open, and makes it the current one. */
  add(): Pair {
    const pair = new Pair({
      size: this.#size,
      onChange: () => this.#changed(),
    });
    pair.emulator.theme = this.#theme;
    this.#followers.set(pair, this.#onPair?.(pair));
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
    const closing = this.#close(pair)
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
        timer.clear();
        this.#waiting.delete(check);
        resolve(result);
      };
      const check = (): void => {
        if (this.#pace === "disposed") settle(false);
        else if (holds()) settle(true);
      };
      const timer = new Timer().set(() => settle(Boolean(holds())), timeout);
      this.#waiting.add(check);
      this.#hurry();
      check();
    });
  }

  /** Closes every pair, and waits for their children. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#pace = "disposed";
    this.#timer.clear();
    this.#check();
    await Promise.all([
      ...this.#closing,
      ...this.pairs.splice(0).map((pair) => this.#close(pair)),
    ]);
  }

  async #close(pair: Pair): Promise<void> {
    using _ = this.#followers.get(pair);
    await pair[Symbol.asyncDispose]();
  }

  #changed(): void {
    if (this.#pace === "disposed") return;
    this.#hurry();
    // A pair may be in the middle of a change.
    if (this.#waiting.size > 0) queueMicrotask(() => this.#check());
    this.#onChange();
  }

  #hurry(): void {
    if (this.#pace !== "disposed" && this.#pace > BUSY_MS) {
      this.#schedule(BUSY_MS);
    }
  }

  #check(): void {
    for (const check of this.#waiting) check();
  }

  #schedule(pace: number): void {
    this.#pace = pace;
    this.#timer.set(() => {
      const awaited = this.#waiting.size > 0;
      this.#schedule(awaited ? BUSY_MS : Math.min(2 * pace, IDLE_MS));
      // The pairs that are not on show take turns, so that many cost no more than two.
      const other = this.pairs[this.#turn++ % this.pairs.length]!;
      const due = awaited ? this.pairs : new Set([this.current, other]);
      for (const pair of due) pair.sample();
      this.#check();
    }, pace);
  }
}
