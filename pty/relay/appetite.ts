import { close, open } from "../../ffi/calls/io.ts";
import { attempt } from "../../internal/attempt.ts";
import { OPEN_FLAGS } from "../../ffi/calls/pair.ts";
import { platform } from "../../ffi/platform/current.ts";
import type { Termios } from "../../ffi/structs/termios_types.ts";
import { pollNow } from "../../ffi/poll/poll_set.ts";
import { READABLE } from "../../ffi/poll/poller.ts";
import { tryRead, WOULD_BLOCK } from "../../ffi/poll/transfer.ts";
import { yieldToEventLoop } from "../io/turn.ts";
import type { Pty } from "../pty.ts";
import { delay } from "./delay.ts";

/** A moment at which a program is ready for input. */
export interface Opening {
  modes: Readonly<Termios>;
  /** Whether it was seen waiting in read(2), rather than taken to be ready. */
  reading: boolean;
}

/** How long a program may take to set its modes before it is typed at anyway. */
const START_MS = 1000;
/** The same, once it has set them or is known to wait in poll(2). */
const SETTLE_MS = 50;
/** How many times over a program gets that, if it is still busy starting. */
const EXTENSIONS = 10;
/** One look can miss a busy script between two of its processes. */
const CALM_LOOKS = 4;
/** How often to look without sleeping. A busy reader is back in microseconds. */
const QUICK_LOOKS = 20;
const SLOWEST_MS = 100;
const NOTHING = new Uint8Array(new ArrayBuffer(1), 0, 0);

/**
 * Tells when a program wants input. What is typed sooner may be flushed, as by a
 * password prompt, or be taken under modes that it was not meant for. Nothing
 * announces that a program has read its input, so this has to look.
 */
export class Appetite {
  readonly #pty: Pty;
  readonly #signal: AbortSignal;
  #canonical = true;
  /** Whether the last wait under these modes ran out, with no reader seen. */
  #unseen = false;

  constructor(pty: Pty, signal: AbortSignal) {
    this.#pty = pty;
    this.#signal = signal;
  }

  /** Waits until it is time to type `what`. Gives null if the signal aborts. */
  async wait(what: "data" | "end"): Promise<Opening | null> {
    let idleSince: number | undefined;
    let extensions = 0;
    let calm = 0;
    for (let looks = 0; !this.#signal.aborted; looks++) {
      const state = look(this.#pty.name);
      const modes = this.#pty.termios;
      if (modes.ICANON !== this.#canonical) {
        this.#canonical = modes.ICANON;
        this.#unseen = false;
        idleSince = undefined;
      }
      if (state === "reading") {
        this.#unseen = false;
        return { modes, reading: true };
      }
      const now = performance.now();
      if (
        state === "idle" && now - (idleSince ??= now) >= this.#patience(what)
      ) {
        if (!this.#unseen && extensions < EXTENSIONS && this.#isBusy()) {
          extensions++;
          calm = 0;
          idleSince = now;
        } else if (this.#unseen || ++calm === CALM_LOOKS) {
          this.#unseen = true;
          return { modes, reading: false };
        }
      }
      const ms = Math.min((looks - QUICK_LOOKS) / 2, SLOWEST_MS);
      await (ms < 0 ? yieldToEventLoop() : delay(ms, this.#signal));
    }
    return null;
  }

  #isBusy(): boolean {
    return this.#pty.processes.some(({ state }) => state === "running");
  }

  #patience(what: "data" | "end"): number {
    if (this.#unseen) return what === "data" ? 0 : SETTLE_MS;
    return this.#canonical ? START_MS : SETTLE_MS;
  }
}

function look(name: string): "unread" | "reading" | "idle" {
  // A program can keep others from opening its terminal, with TIOCEXCL.
  const flags = OPEN_FLAGS | platform.constants.O_NONBLOCK;
  const slave = attempt(() => open(name, flags));
  if (slave === null) return "idle";
  try {
    // The queue's depth would not count an end of file that is waiting.
    if (pollNow(slave, READABLE) !== 0) return "unread";
    // Linux lets one reader in at a time, and turns away even a read of nothing.
    return tryRead(slave, NOTHING) === WOULD_BLOCK ? "reading" : "idle";
  } finally {
    close(slave);
  }
}
