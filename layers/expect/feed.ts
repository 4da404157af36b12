import { Timer } from "../../internal/timer.ts";
import type { PtyProcess } from "../../mod.ts";
import { Frames } from "./frames.ts";

/** Where a {@linkcode Feed} puts the output. */
export interface Store {
  isFull(): boolean;
  accept(text: string): void;
  /** Drops the output that is over the store's limit. */
  makeRoom(): void;
  /** Returns a promise while accepted output is still being processed. */
  busy?(): Promise<void> | undefined;
}

/** Receives output as it is read. Reading pauses for any promise that it returns. */
type Observer = (text: string) => Promise<void> | undefined;

/** Options for {@linkcode Feed.until}. */
interface UntilOptions {
  timeout: number;
  signal?: AbortSignal;
  /** Whether to check on a timer too, for a change that has no event, such as a mode. */
  poll?: boolean;
}

/** Polls start a millisecond apart, and slow down to this. */
const SLOWEST_POLL_MS = 40;

/**
 * Reads a child's output as text into a store, and rechecks the pending waits. A
 * full store pauses reading, unless a wait or a write needs the child to continue.
 * A busy store pauses both reading and checks.
 */
export class Feed {
  /** Resolves once all output is read and the child has exited, or reading has failed. */
  readonly done: Promise<void>;
  readonly #store: Store;
  readonly #waits = new Set<() => void>();
  readonly #frames = new Frames((text) => this.#deliver(text));
  #demand = 0;
  #lastOutput = 0;
  #resume: (() => void) | undefined;
  #status: Deno.CommandStatus | null = null;
  #failure: { error: unknown } | undefined;

  constructor(child: PtyProcess, store: Store, observe?: Observer) {
    if (child.readable.locked) {
      throw new TypeError(
        "Cannot drive the child: its output is being read already",
      );
    }
    this.#store = store;
    this.done = this.#read(child, observe)
      .catch((error) => void (this.#failure = { error }))
      .then(() => this.#wake());
  }

  /** The child's exit status, or null until all of its output is read. */
  get status(): Deno.CommandStatus | null {
    return this.#status;
  }

  /** When output was last stored, by `performance.now()`. */
  get lastOutput(): number {
    return this.#lastOutput;
  }

  /** Whether the child is in the middle of a synchronized update. */
  get frame(): Pick<Frames, "open" | "torn"> {
    return this.#frames;
  }

  /** Keeps reading until `work` settles, even if the store is full. */
  flowUntil(work: Promise<unknown>): void {
    this.#demand++;
    this.#resume?.();
    const settled = (): void => void this.#demand--;
    work.then(settled, settled);
  }

  /** Reads the rest of the output, even if the store is full. */
  finish(): Promise<void> {
    this.flowUntil(this.done);
    return this.done;
  }

  /**
   * Resolves to the first defined result of `check`, which is called now and after
   * each chunk. A poll passes true: every chunk read from the pty has then been
   * delivered. Resolves to undefined at the timeout, or once the child has exited.
   */
  until<T>(
    check: (polled: boolean) => T | undefined,
    { timeout, signal, poll }: UntilOptions,
  ): Promise<T | undefined> {
    const { promise, resolve, reject } = Promise.withResolvers<T | undefined>();
    const [timer, ticker] = [new Timer(), new Timer()];
    const stop = (): void => {
      this.#waits.delete(recheck);
      signal?.removeEventListener("abort", recheck);
      timer.clear();
      ticker.clear();
    };
    const recheck = (): void => runCheck(false);
    const runCheck = (polled: boolean): void => {
      try {
        signal?.throwIfAborted();
        const found = this.#store.busy?.() ? undefined : check(polled);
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
      runCheck(true);
    };

    // Timers come first: Deno runs microtasks inside a process's first
    // setTimeout, and a wait that ended there could not clear it.
    if (timeout < Infinity) timer.set(expire, timeout);
    if (poll) ticker.set(tick, 1);
    signal?.addEventListener("abort", recheck);
    this.#waits.add(recheck);
    recheck();
    this.#resume?.();
    return promise;
  }

  get #needed(): boolean {
    return this.#demand > 0 || this.#waits.size > 0;
  }

  async #read(child: PtyProcess, observe?: Observer): Promise<void> {
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    const push = (text: string): Promise<void> | undefined => {
      const pause = text === "" ? undefined : observe?.(text);
      this.#frames.push(text);
      return pause;
    };
    try {
      for await (const chunk of child.readable) {
        const pause = push(decoder.decode(chunk, { stream: true }));
        if (pause) await pause;
        if (this.#store.busy?.()) await this.#store.busy();
        while (this.#store.isFull() && !this.#needed) {
          await new Promise<void>((resolve) => this.#resume = resolve);
        }
      }
    } finally {
      push(decoder.decode());
      this.#frames.flush();
      await this.#store.busy?.();
    }
    this.#status = await child.status;
  }

  #deliver(text: string): void {
    if (text !== "") {
      this.#store.accept(text);
      this.#lastOutput = performance.now();
    }
    const busy = this.#store.busy?.();
    // The read loop reports a failure.
    if (busy) return void busy.then(() => this.#deliver(""), () => {});
    this.#wake();
    if (this.#needed) this.#store.makeRoom();
  }

  #wake(): void {
    for (const recheck of [...this.#waits]) recheck();
  }
}
