import type { Pty, PtyEvent } from "../../mod.ts";
import { attempt, unlessClosed } from "../../internal/attempt.ts";
import { explain, type Explanation } from "../explain/explanation.ts";
import type { InputContext } from "../explain/input.ts";
import { Readings } from "./readings.ts";
import { Wire } from "./wire.ts";

const FLOW_EVENTS: Readonly<
  Record<Exclude<PtyEvent, `${string}Flushed`>, Explanation>
> = {
  outputStopped: explain("output stopped: writers to the slave now block"),
  outputStarted: explain("output restarted"),
  flowControlOff: explain("^S and ^Q no longer stop and start output"),
  flowControlOn: explain("^S and ^Q stop and start output again"),
  modesChanged: explain("the modes were set under EXTPROC", "EXTPROC"),
};

/**
 * Records what happens at a master on a wire. It does no I/O: its owner reads
 * and writes the master, and passes the bytes in.
 */
export class MasterMonitor {
  readonly wire: Wire = new Wire();
  readonly readings: Readings = new Readings((kind, explanation) => {
    if (!this.muted) this.wire.note(kind, explanation);
  });
  /** While true, changes of modes, size and processes are not added to the wire. */
  muted = false;
  /** The master, from `attach` until it is closed. */
  pty: Pty | null = null;

  /** Starts monitoring `pty`, which keeps Deno alive until `pty` is closed. */
  attach(pty: Pty, onEvent?: () => void): void {
    this.pty = pty;
    const listening = attempt(() =>
      pty.onEvent((event) => {
        this.#noteEvent(event);
        onEvent?.();
      })
    );
    if (listening) return;
    const text = "no packet mode here: flushes and stopped output are not seen";
    this.wire.note("flow", text);
  }

  /** Stops monitoring, because the master is closed. */
  detach(): void {
    this.pty = null;
    this.readings.clear();
  }

  /** Records bytes that are about to be written, as the answer to `query` if given. */
  input(bytes: Uint8Array, query?: string): void {
    const { ISIG, VINTR, VQUIT, VSUSP } = this.readings.modes ?? {};
    // The explanation names the signalled process, which may have called exec.
    if (ISIG && [VINTR, VQUIT, VSUSP].some((key) => bytes.includes(key!))) {
      this.#read((pty) => this.readings.readProcesses(pty));
    }
    const context = this.refresh();
    if (context) this.wire.input(bytes, context, query);
  }

  /** Records bytes that were read. `emulated` means that our emulator receives them. */
  output(bytes: Uint8Array, options?: { emulated: boolean }): void {
    const context = this.refresh();
    if (context) this.wire.output(bytes, context, options);
  }

  /** Reads the modes and the foreground group. Any change is attributed to `author`. */
  refresh(author?: string): InputContext | null {
    this.#read((pty) => this.readings.refresh(pty, author));
    const { modes, foreground } = this.readings;
    return modes && { modes, foreground };
  }

  /** Reads everything. Measuring the queues briefly opens the slave. */
  survey(options?: { queues: boolean }): void {
    this.#read((pty) => this.readings.survey(pty, options));
    const { queues, stopped } = this.readings;
    if (queues === null) return;
    this.wire.setQueues({
      input: (queues.input ?? 0) + (queues.unwritten ?? 0),
      drained: queues.output === 0 && !stopped,
    });
  }

  #noteEvent(event: PtyEvent): void {
    if (event === "inputFlushed") return this.wire.flushed("input");
    if (event === "outputFlushed") return this.wire.flushed("output");
    if (event === "outputStopped" || event === "outputStarted") {
      this.readings.stopped = event === "outputStopped";
    } else {
      // The other events result from a change of modes, which is listed first.
      this.refresh();
    }
    this.wire.note("flow", FLOW_EVENTS[event]);
  }

  #read(read: (pty: Pty) => void): void {
    const { pty, readings: { modes } } = this;
    // A relay closes the master when it hangs up on its child.
    if (pty && unlessClosed(() => read(pty)) === null) this.detach();
    if (modes && modes !== this.readings.modes) this.wire.modesReplaced(modes);
  }
}
