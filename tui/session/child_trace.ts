import { Timer } from "../../internal/timer.ts";
import type { posix, PtyProcess } from "../../mod.ts";
import { formatCall, isShown } from "../explain/calls.ts";
import { Child } from "../model/child.ts";
import { Tap } from "../model/tap.ts";
import type { Trace } from "./trace.ts";

/** What is known of a child as it starts. */
export interface Start {
  command: readonly string[];
  /** The calls that made its pty and ran it. */
  calls: readonly posix.Call[];
}

/** How often to ask about what the kernel does not announce. */
const SURVEY_MS = 250;

/** Traces a child whose bytes someone else relays, and tells of. */
export class ChildTrace implements Disposable {
  readonly #tap = new Tap();
  readonly #following: Disposable;
  readonly #timer = new Timer().repeat(() => this.survey(), SURVEY_MS);

  constructor(trace: Trace, process: PtyProcess, { command, calls }: Start) {
    const { wire } = this.#tap;
    const child = new Child(command, process);
    this.#following = trace.follow(wire, process.pty);
    for (const { call, result } of calls.filter(isShown).map(formatCall)) {
      wire.note("call", `${call} = ${result}`);
    }
    child.tell(wire);
    this.#tap.attach(process.pty);
    this.survey();
    trace.start({ command });
  }

  /** Takes bytes that are about to be written to the pty. */
  input(bytes: Uint8Array): void {
    this.#whileOpen(() => this.#tap.input(bytes));
  }

  /** Takes bytes that were read from the pty. */
  output(bytes: Uint8Array): void {
    this.#whileOpen(() => this.#tap.output(bytes));
  }

  /** Notes something that was done to the child. */
  note(text: string): void {
    this.#tap.wire.note("process", text);
  }

  /** Notes what has changed, such as the size. */
  survey(): void {
    this.#whileOpen(() => this.#tap.survey());
  }

  [Symbol.dispose](): void {
    this.#timer.clear();
    this.#following[Symbol.dispose]();
  }

  /** A relay closes the pty when it hangs up on the child. */
  #whileOpen(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof Deno.errors.BadResource)) throw error;
      this.#tap.detach();
      action();
    }
  }
}
