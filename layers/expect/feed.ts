import { Timer } from "../../internal/timer.ts";
import type { PtyProcess } from "../../mod.ts";
import { Frames } from "./frames.ts";

/** Where a {@linkcode Feed} puts the output. */
export interface Store {
  isFull(): boolean;
  accept(text: string): void;
  /** Drops what is over its limit. */
  makeRoom(): void;
}

/** When a wait gives up, and whether it checks without new output. */
interface Limits {
  timeout: number;
  signal?: AbortSignal;
  /** For what the kernel has no event for, such as a change of modes. */
  poll?: boolean;
}

/** Polls start a millisecond apart, and slow down to this. */
const SLOWEST_POLL_MS = 40;

/**
 * Reads a child's output as text, and wakes those who wait on it. A full store
 * holds the child back, unless someone needs the child to go on.
 */
export class Feed {
  readonly #store: Store;
  readonly #waits = new Set<() => void>();
  readonly #frames = new Frames((text) => this.#deliver(text));
  readonly #done: Promise<void>;
  #demand = 0;
  #lastOutput = 0;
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

  /** When output was last stored, by `performance.now()`. */
  get lastOutput(): number {
    return this.#lastOutput;
  }

  /** Whether the child is in the middle of drawing. */
  get frame(): Pick<Frames, "open" | "torn"> {
    return this.#frames;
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
   * A poll calls it with true; no chunk is then on its way from the pty to us.
   * Gives undefined if time runs out or the child ends without one.
   */
  until<T>(
    check: (polled: boolean) => T | undefined,
    { timeout, signal, poll }: Limits,
  ): Promise<T | undefined> {
    const { promise, resolve, reject } = Promise.withResolvers<T | undefined>();
    const [timer, ticker] = [new Timer(), new Timer()];
    const stop = (): void => {
      this.#waits.delete(attempt);
      signal?.removeEventListener("abort", attempt);
      timer.clear();
      ticker.clear();
    };
    const attempt = (): void => look(false);
    const look = (polled: boolean): void => {
      try {
        signal?.throwIfAborted();
        const found = check(polled);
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
    const start = performance.now();
    const tick = (): void => {
      const delay = Math.min((performance.now() - start) / 8, SLOWEST_POLL_MS);
      ticker.set(tick, Math.ceil(delay));
      look(true);
    };

    // Timers come first: Deno runs microtasks inside a process's first
    // setTimeout, and a wait that ended there could not clear it.
    if (timeout < Infinity) timer.set(expire, timeout);
    if (poll) ticker.set(tick, 1);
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
        this.#frames.push(decoder.decode(chunk, { stream: true }));
        while (this.#store.isFull() && !this.#needed) {
          await new Promise<void>((resolve) => this.#resume = resolve);
        }
      }
    } finally {
      this.#frames.push(decoder.decode());
      this.#frames.flush();
    }
    this.#status = await child.status;
  }

  #deliver(text: string): void {
    if (text !== "") {
      this.#store.accept(text);
      this.#lastOutput = performance.now();
    }
    this.#wake();
    if (this.#needed) this.#store.makeRoom();
  }

  #wake(): void {
    for (const attempt of [...this.#waits]) attempt();
  }
}
