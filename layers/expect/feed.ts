import type { PtyProcess } from "../../mod.ts";

/** Where a {@linkcode Feed} puts the output. */
export interface Store {
  isFull(): boolean;
  accept(text: string): void;
  /** Drops what is over its limit. */
  makeRoom(): void;
}

/** When a wait gives up, and how often it checks without new output. */
interface Limits {
  timeout: number;
  signal?: AbortSignal;
  interval?: number;
}

/**
 * Reads a child's output as text, and wakes those who wait on it. A full store
 * holds the child back, unless someone needs the child to go on.
 */
export class Feed {
  readonly #store: Store;
  readonly #waits = new Set<() => void>();
  readonly #done: Promise<void>;
  #demand = 0;
  #resume: (() => void) | undefined;
  #status: Deno.CommandStatus | null = null;
  #failure: { error: unknown } | undefined;

  constructor(child: PtyProcess, store: Store) {
    if (child.readable.locked) {
      throw new TypeError(
        "Cannot drive the child: its output is being read already",
      );
    }
    this.#store = store;
    this.#done = this.#read(child)
      .catch((error) => void (this.#failure = { error }))
      .then(() => this.#wake());
  }

  /** How the child ended, once all that it wrote is read. */
  get status(): Deno.CommandStatus | null {
    return this.#status;
  }

  /** Reads on, full or not, until `work` has settled. */
  flowUntil(work: Promise<unknown>): void {
    this.#demand++;
    this.#resume?.();
    const settled = (): void => void this.#demand--;
    work.then(settled, settled);
  }

  /** Settles once all of the output is read. */
  finish(): Promise<void> {
    this.flowUntil(this.#done);
    return this.#done;
  }

  /**
   * Gives the first result of `check`, which is called now and after each chunk.
   * Gives undefined if time runs out or the child ends without one.
   */
  until<T>(
    check: () => T | undefined,
    { timeout, signal, interval }: Limits,
  ): Promise<T | undefined> {
    const { promise, resolve, reject } = Promise.withResolvers<T | undefined>();
    const stop = (): void => {
      this.#waits.delete(attempt);
      signal?.removeEventListener("abort", attempt);
      clearTimeout(timer);
      clearInterval(ticker);
    };
    const attempt = (): void => {
      try {
        signal?.throwIfAborted();
        const found = check();
        if (found === undefined && this.#failure) throw this.#failure.error;
        if (found === undefined && this.#status === null) return;
        resolve(found);
      } catch (error) {
        reject(error);
      }
      stop();
    };
    const expire = (): void => {
      resolve(undefined);
      stop();
    };

    // Timers come first: Deno runs microtasks inside a process's first
    // setTimeout, and a wait that ended there could not clear it.
    const timer = timeout < Infinity ? setTimeout(expire, timeout) : undefined;
    const ticker = interval ? setInterval(attempt, interval) : undefined;
    signal?.addEventListener("abort", attempt);
    this.#waits.add(attempt);
    attempt();
    this.#resume?.();
    return promise;
  }

  get #needed(): boolean {
    return this.#demand > 0 || this.#waits.size > 0;
  }

  async #read(child: PtyProcess): Promise<void> {
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    try {
      for await (const chunk of child.readable) {
        this.#deliver(decoder.decode(chunk, { stream: true }));
        while (this.#store.isFull() && !this.#needed) {
          await new Promise<void>((resolve) => this.#resume = resolve);
        }
      }
    } finally {
      this.#deliver(decoder.decode());
    }
    this.#status = await child.status;
  }

  #deliver(text: string): void {
    if (text === "") return;
    this.#store.accept(text);
    this.#wake();
    if (this.#needed) this.#store.makeRoom();
  }

  #wake(): void {
    for (const attempt of [...this.#waits]) attempt();
  }
}
