import { posix, type Pty, type PtyEvent } from "../../mod.ts";
import { isOrphanedGroup } from "../../pty/terminals/mod.ts";
import { attempt, unlessClosed } from "../../internal/attempt.ts";
import { explain, type Explanation } from "../explain/explanation.ts";
import type { InputContext, KeyEncoding } from "../explain/input.ts";
import { type StartedProcess, TrackedChild } from "./child.ts";
import { Readings } from "./readings.ts";
import { SyscallLog } from "./syscalls/log.ts";
import type { Tracer } from "./syscalls/tracer.ts";
import { Wire } from "./wire.ts";

const IS_LINUX = Deno.build.os === "linux";

const FLOW_EVENTS: Readonly<
  Record<Exclude<PtyEvent, `${string}Flushed`>, Explanation>
> = {
  outputStopped: explain(
    IS_LINUX
      ? "output stopped: writers to the slave now block"
      : "output stopped: writes to the slave are now queued",
  ),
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
  readonly readings: Readings = new Readings((...change) => {
    if (!this.muted) this.wire.note(...change);
  });
  /** While true, changes of modes, size and processes are not added to the wire. */
  muted = false;
  /** The master, from `attach` until it is closed. */
  pty: Pty | null = null;
  #traced: { tracer: Tracer; log: SyscallLog } | undefined;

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

  /** Adds the calls and signals that `tracer` sees to the wire. */
  follow(tracer: Tracer, onChange?: () => void): void {
    if (this.#traced?.tracer === tracer) return;
    const log = new SyscallLog(this.wire, this.pty!);
    this.#traced = { tracer, log };
    this.readings.untraced = (process) => log.untraced(process);
    tracer.onRecords = (records) => {
      for (const record of records) log.add(record);
      onChange?.();
    };
  }

  /** Records the start of a child, and its exit after its last traced call. */
  addChild(command: readonly string[], process: StartedProcess): TrackedChild {
    const status = process.status.finally(() => this.#traced?.tracer.poll());
    const child = new TrackedChild(
      command,
      { pid: process.pid, status },
      this.wire,
    );
    this.#traced?.log.started(child);
    return child;
  }

  /** Stops monitoring, because the master is closed. */
  detach(): void {
    this.pty = null;
    this.readings.clear();
  }

  /** Records bytes that are about to be written: keys, or the answer to `query`. */
  input(
    bytes: Uint8Array,
    { query, keyboard }: { query?: string; keyboard?: KeyEncoding } = {},
  ): void {
    const { readings } = this;
    const { ISIG, VINTR, VQUIT, VSUSP } = readings.modes ?? {};
    const sends = (key?: number): boolean => !!ISIG && bytes.includes(key!);
    // The explanation names the signalled process, which may have called exec.
    if ([VINTR, VQUIT, VSUSP].some(sends)) {
      this.#read((pty) => readings.readProcesses(pty));
    }
    const context = this.refresh();
    if (context === null) return;
    const group = readings.foregroundGroup;
    const orphaned = sends(VSUSP) && !!group && isOrphanedGroup(group);
    this.wire.input(bytes, { ...context, orphaned, keyboard }, query);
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
    if (author && modes) this.#traced?.log.setModes(modes);
    return modes && { modes, foreground };
  }

  /** Reads everything. Measuring the queues briefly opens the slave. */
  survey(options?: { queues: boolean }): void {
    this.#read((pty) => {
      this.readings.survey(pty, options);
      this.readings.setSpeed(posix.baudRate(pty.fd));
    });
    const { queues, stopped } = this.readings;
    if (queues === null) return;
    this.wire.setQueues({
      input: (queues.input ?? 0) + (queues.unwritten ?? 0),
      drained: queues.output === 0 && !stopped,
    });
  }

  #noteEvent(event: PtyEvent): void {
    this.#traced?.tracer.poll();
    if (event === "inputFlushed") return this.wire.flushed("input");
    if (event === "outputFlushed") {
      this.wire.flushed("output");
      // On the BSDs, flushing output also restarts it, and no event says so.
      if (!IS_LINUX && this.readings.stopped) this.#noteEvent("outputStarted");
      return;
    }
    if (event === "outputStopped" || event === "outputStarted") {
      this.readings.stopped = event === "outputStopped";
    } else {
      // The other events result from a change of modes, which is listed first.
      this.refresh();
    }
    this.wire.note("flow", FLOW_EVENTS[event]);
  }

  #read(read: (pty: Pty) => void): void {
    this.#traced?.tracer.poll();
    const { pty, readings: { modes } } = this;
    // A relay closes the master when it hangs up on its child.
    if (pty && unlessClosed(() => read(pty)) === null) this.detach();
    if (modes && modes !== this.readings.modes) this.wire.modesReplaced(modes);
  }
}
