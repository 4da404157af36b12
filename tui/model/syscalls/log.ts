// Puts strace's records on a wire.

import { explain, type Explanation } from "../../explain/explanation.ts";
import { formatSize } from "../../explain/calls.ts";
import type { ProcessInfo, Termios } from "../../../mod.ts";
import type { Fact, WireEvent } from "../entries.ts";
import type { Wire } from "../wire.ts";
import { CallDecoder, type Change } from "./calls.ts";
import {
  type CallRecord,
  remember,
  type SignalRecord,
  type StateRecord,
  type StraceRecord,
  type Subject,
  unescape,
} from "./parse.ts";
import { WRAPPERS } from "./tracer.ts";

/** A traced process. Its threads share one of these. */
interface Process {
  readonly pid: number;
  name: string;
  stopped: boolean;
  /** Its last call, and the last signal that it received. */
  lastCall?: string;
  lastSignal?: { signal: string; row: WireEvent };
}

/** A row that later calls or signals can be folded into. */
interface Repeatable {
  readonly row: WireEvent;
  readonly text: string;
  readonly isQuery: boolean;
  count: number;
}

/** The kernel keeps this many bytes of a process's name. */
const NAME_LENGTH = 15;
/** A loop of up to this many different queries is folded. */
const MAX_REPEATABLE = 8;

/** Adds the calls and signals of traced processes to a wire. */
export class SyscallLog {
  readonly #wire: Wire;
  readonly #decoder: CallDecoder;
  readonly #threads = new Map<number, Process>();
  /** The last rows of the wire, if they may repeat. */
  #repeatable: Repeatable[] = [];
  /** The program that was last started. */
  #program: { pid: number; name: string } | undefined;

  /** `terminal` is the one that the program was started on. */
  constructor(wire: Wire, terminal: { name: string; termios: Termios }) {
    this.#wire = wire;
    this.#decoder = new CallDecoder(terminal);
  }

  /** Records that `program` was started under strace. */
  started(program: { pid: number; name: string }): void {
    this.#program = program;
  }

  /** Records modes that the terminal did not get from a traced call. */
  setModes(modes: Termios): void {
    this.#decoder.setModes(modes);
  }

  /**
   * Returns `process` as it would be without strace, which stops it at each traced
   * call, and which the program's process runs first.
   */
  untraced(process: ProcessInfo): ProcessInfo {
    let { pid, name, state } = process;
    if (state === "stopped" && !this.#threads.get(pid)?.stopped) {
      state = "running";
    }
    if (pid === this.#program?.pid && WRAPPERS.includes(name)) {
      name = this.#program.name.slice(0, NAME_LENGTH);
    }
    return { ...process, name, state };
  }

  add(record: StraceRecord): void {
    if (record.type === "call") this.#addCall(record);
    else if (record.type === "signal") this.#addSignal(record);
    else this.#addState(record);
  }

  #addCall(record: CallRecord): void {
    const process = this.#processOf(record);
    // A short-lived thread has gone before /proc can say whose it is.
    const started = threadStartedBy(record);
    if (started) remember(this.#threads, started, process);
    const name = record.thread === process.pid && newNameIn(record);
    if (name) {
      process.name = name;
      this.#wire.observed([`name ${process.pid}`, name]);
    }
    const call = this.#decoder.decode(record, process.pid);
    if (call === undefined) return;
    // Debian's tcsetattr reads the modes back, to see whether they were set.
    const isCheck = call.name === "tcgetattr" &&
      process.lastCall === "tcsetattr";
    process.lastCall = call.name;
    if (isCheck) return;

    const { change = {} } = call;
    if (change.modes) this.#wire.modesReplaced(change.modes.before);
    const fact = factOf(change);
    if (fact) this.#wire.observed(fact);

    const remarks = call.remarks.length ? ` -- ${call.remarks.join(", ")}` : "";
    const text = `${labelOf(process)} ${call.text}${remarks}`;
    const explanation = explain(text, ...call.modes);
    this.#addRow(
      { kind: "syscall", call: call.name, explanation },
      call.isQuery,
    );
  }

  /** Adds a row, or counts it in an earlier one if only queries lie between the two. */
  #addRow(event: Omit<WireEvent, "time">, isQuery = false): WireEvent {
    const { text } = event.explanation;
    const last = this.#repeatable.at(-1);
    const continues = last?.row === this.#wire.entries.at(-1) &&
      (last?.text === text || (isQuery && last?.isQuery));
    this.#repeatable = continues
      ? this.#repeatable.filter(({ row }) => this.#wire.isOpen(row))
        .slice(-MAX_REPEATABLE)
      : [];
    const same = this.#repeatable.find((earlier) => earlier.text === text);
    if (same) {
      reword(same.row, `${text} ×${++same.count}`);
      return same.row;
    }
    const row = this.#wire.addEvent(event);
    this.#repeatable.push({ row, text, isQuery, count: 1 });
    return row;
  }

  #addSignal(record: SignalRecord): void {
    const { signal, sender } = record;
    const process = this.#processOf(record);
    const from = sender === null ? "the kernel" : labelOf(
      this.#threads.get(sender.thread) ?? { ...sender, pid: sender.thread },
    );
    if (sender === null) this.#wire.delivered(signal, labelOf(process));
    const row = this.#addSignalRow(process, signal, ` from ${from}`);
    process.lastSignal = { signal, row };
    if (signal !== "SIGCONT" || !process.stopped) return;
    this.#setStopped(process, false);
    this.#addOutcome(row, "continued");
  }

  #addState({ type, signal, ...subject }: StateRecord): void {
    const process = this.#processOf(subject);
    if (type === "ended") this.#threads.delete(subject.thread);
    // Each thread reports the state of its whole process.
    if (signal === null || subject.thread !== process.pid) return;
    if (type === "stopped") this.#setStopped(process, true);
    const outcome = type === "stopped" ? "stopped" : "killed";
    const last = process.lastSignal;
    if (last?.signal === signal && this.#wire.isOpen(last.row)) {
      this.#addOutcome(last.row, outcome);
    } else this.#addSignalRow(process, signal, `; ${outcome}`);
  }

  #addSignalRow(process: Process, signal: string, rest: string): WireEvent {
    const explanation: Explanation = {
      ...explain(`${labelOf(process)} ${signal}${rest}`),
      signal: signal as Deno.Signal,
    };
    return this.#addRow({ kind: "signal", explanation });
  }

  #addOutcome(row: WireEvent, outcome: string): void {
    reword(row, `${row.explanation.text}; ${outcome}`);
    this.#repeatable = [];
  }

  #setStopped(process: Process, stopped: boolean): void {
    process.stopped = stopped;
    this.#wire.observed([`stopped ${process.pid}`, String(stopped)]);
  }

  #processOf({ thread, name }: Subject): Process {
    const known = this.#threads.get(thread);
    if (known) return known;
    const pid = pidOf(thread);
    const process = this.#threads.get(pid) ?? { pid, name, stopped: false };
    remember(this.#threads, thread, process);
    return process;
  }
}

/** Returns the name that a call gives its process, if it changes the name. */
function newNameIn({ syscall, args, result }: CallRecord): string | undefined {
  const [, text] = /^(?:PR_SET_NAME, )?"((?:[^"\\]|\\.)*)"/.exec(args) ?? [];
  if (text === undefined || result !== "0") return undefined;
  const name = syscall === "execve" ? text.split("/").at(-1)! : text;
  return unescape(name).slice(0, NAME_LENGTH);
}

/** Returns the id of the thread that a call starts, or 0 if it starts none. */
function threadStartedBy({ syscall, args, result }: CallRecord): number {
  const isThread = syscall.startsWith("clone") && args.includes("CLONE_THREAD");
  return isThread && Number(result) || 0;
}

function labelOf({ name, pid }: { name: string; pid: number }): string {
  return name ? `${name} (${pid})` : `process ${pid}`;
}

function reword(row: WireEvent, text: string): void {
  row.explanation = { ...row.explanation, text };
}

function factOf({ modes, size, foregroundGroup }: Change): Fact | undefined {
  if (modes) return ["modes", JSON.stringify(modes.after)];
  if (size) return ["size", formatSize(size)];
  return foregroundGroup ? ["foreground", String(foregroundGroup)] : undefined;
}

/** Returns the process that `thread` belongs to, or `thread` if it has gone. */
function pidOf(thread: number): number {
  try {
    const status = Deno.readTextFileSync(`/proc/${thread}/status`);
    return Number(/^Tgid:\s*(\d+)/m.exec(status)?.[1] ?? thread);
  } catch {
    return thread;
  }
}
