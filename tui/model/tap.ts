import type { Pty, PtyEvent } from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import type { InputContext } from "../explain/input.ts";
import { Readings } from "./readings.ts";
import { Wire } from "./wire.ts";

const EVENTS: Readonly<Record<Exclude<PtyEvent, `${string}Flushed`>, string>> =
  {
    outputStopped: "output stopped: writers to the slave now block",
    outputStarted: "output restarted",
    flowControlOff: "^S and ^Q no longer stop and start output",
    flowControlOn: "^S and ^Q stop and start output again",
    modesChanged: "the modes were set under EXTPROC",
  };

/** Puts what happens at a master on a wire. Its owner does the reading and writing. */
export class Tap {
  readonly wire: Wire = new Wire();
  readonly readings: Readings = new Readings((kind, text) => {
    if (!this.muted) this.wire.note(kind, text);
  });
  /** While on, changes of modes, size and processes are no news. */
  muted = false;
  /** The master, from `attach` until `detach`. */
  pty: Pty | null = null;

  /** Starts to follow `pty`, which keeps Deno alive until it is closed. */
  attach(pty: Pty, onEvent?: () => void): void {
    this.pty = pty;
    const listening = attempt(() =>
      pty.onEvent((event) => {
        if (event === "outputStopped" || event === "outputStarted") {
          this.readings.stopped = event === "outputStopped";
        }
        // These follow from a change of modes, which should be listed first.
        if (/^(flowControl|modes)/.test(event)) this.refresh();
        if (event === "inputFlushed") this.wire.flushed("input");
        else if (event === "outputFlushed") this.wire.flushed("output");
        else this.wire.note("flow", EVENTS[event]);
        onEvent?.();
      })
    );
    if (listening) return;
    const text = "no packet mode here: flushes and stopped output are not seen";
    this.wire.note("flow", text);
  }

  detach(): void {
    this.pty = null;
    this.readings.clear();
  }

  /** Notes bytes that are about to be written, in answer to `query` if given. */
  input(bytes: Uint8Array, query?: string): void {
    const { ISIG, VINTR, VQUIT, VSUSP } = this.readings.modes ?? {};
    // The reason names who is signalled, who may have become another program.
    if (ISIG && [VINTR, VQUIT, VSUSP].some((key) => bytes.includes(key!))) {
      this.#read((pty) => this.readings.readProcesses(pty));
    }
    const context = this.refresh();
    if (context) this.wire.input(bytes, context, query);
  }

  /** Notes bytes that were read, for our own emulator if `emulated`. */
  output(bytes: Uint8Array, options?: { emulated: boolean }): void {
    const context = this.refresh();
    if (context) this.wire.output(bytes, context, options);
  }

  /** Reads the modes and the foreground group. `by` made any change. */
  refresh(by?: string): InputContext | null {
    this.#read((pty) => this.readings.refresh(pty, by));
    const { modes, foreground } = this.readings;
    return modes && { modes, foreground };
  }

  /** Reads everything. The queues take a descriptor of the slave to measure. */
  survey(options?: { queues: boolean }): void {
    this.#read((pty) => this.readings.survey(pty, options));
    const { queues, stopped } = this.readings;
    if (queues === null) return;
    this.wire.measured({
      input: (queues.input ?? 0) + (queues.unwritten ?? 0),
      drained: queues.output === 0 && !stopped,
    });
  }

  #read(read: (pty: Pty) => void): void {
    const { modes } = this.readings;
    if (this.pty) read(this.pty);
    if (modes && modes !== this.readings.modes) this.wire.replaced(modes);
  }
}
