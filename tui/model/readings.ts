import {
  isWaitingForInput,
  type ProcessInfo,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { formatSize } from "../explain/calls.ts";
import { listModes } from "../explain/characters.ts";
import { type ModeName, modeNames, styleOf } from "../explain/modes.ts";
import type { SlaveFile } from "./slave_file.ts";

/** How many bytes wait in a terminal. Null where that cannot be measured. */
export interface Queues {
  readonly input: number | null;
  readonly output: number | null;
  readonly unwritten?: number;
}

/** A terminal that can be asked about, such as a `Pty`. */
export interface Terminal {
  /** The slave's path. */
  readonly name: string;
  readonly termios: Termios | null;
  readonly size: WindowSize | null;
  readonly queues: Queues | null;
  readonly session: number | null;
  readonly foregroundGroup: number | null;
  readonly processes: ProcessInfo[];
}

/** Hears of a difference between two readings, in words. */
export type Note = (kind: "modes" | "resize" | "process", text: string) => void;

const HIGHLIGHT_MS = 3000;
/** Asking a process whether it waits can take a millisecond. */
const MOST_ASKED = 8;

/**
 * What the kernel last said about a terminal. It announces none of this, so it
 * is asked, and each difference is noted.
 */
export class Readings {
  /** The modes. The object is replaced only when one of them changes. */
  modes: Termios | null = null;
  size: WindowSize | null = null;
  /** Null while measuring them would disturb the terminal. */
  queues: Queues | null = null;
  session: number | null = null;
  foregroundGroup: number | null = null;
  processes: ProcessInfo[] = [];
  /** The pids of the foreground group that are blocked on the terminal. */
  waiting: number[] = [];
  /** The modes that changed in the last few seconds, and when. */
  readonly changed = new Map<ModeName, number>();
  /** Whether output is stopped, as by Ctrl-S. Set by whoever can tell. */
  stopped = false;
  /** The slave's file. Set by whoever holds the master. */
  file: SlaveFile | null = null;
  /** Whether the terminal is gone, and the modes are only its last. */
  closed = false;
  readonly #note: Note;

  constructor(note: Note) {
    this.#note = note;
  }

  /** The first live process of the foreground group. */
  get foregroundProcess(): ProcessInfo | undefined {
    return this.processes.find(({ group, state }) =>
      group === this.foregroundGroup && state !== "zombie"
    );
  }

  /** Who is likeliest to get what is typed. In a pipeline it need not be the first. */
  get reader(): ProcessInfo | undefined {
    return this.processes.find(({ pid }) => this.waiting.includes(pid)) ??
      this.foregroundProcess;
  }

  /** The foreground group in words, such as `group 851 (cat)`. */
  get foreground(): string | null {
    if (this.foregroundGroup === null) return null;
    const name = this.foregroundProcess?.name;
    return `group ${this.foregroundGroup}${name ? ` (${name})` : ""}`;
  }

  /** Reads what is cheap enough for each transfer. `by` made any change. */
  refresh(terminal: Terminal, by?: string): void {
    const group = terminal.foregroundGroup;
    if (group !== this.foregroundGroup) {
      this.foregroundGroup = group;
      this.waiting = [];
      this.readProcesses(terminal);
      const { foreground } = this;
      if (foreground) this.#note("process", `${foreground} has the foreground`);
    }
    this.#readModes(terminal, by);
  }

  /** Reads everything. The queues take a descriptor of the slave to measure. */
  survey(terminal: Terminal, { queues = true } = {}): void {
    this.refresh(terminal);
    this.readSize(terminal);
    this.readProcesses(terminal);
    this.queues = queues ? attempt(() => terminal.queues) : null;
    this.waiting = this.processes
      .filter(({ group, state }) =>
        group === this.foregroundGroup && state === "sleeping"
      )
      .slice(0, MOST_ASKED).map(({ pid }) => pid)
      .filter((pid) => isWaitingForInput(pid, terminal.name));
    for (const [name, time] of this.changed) {
      if (performance.now() - time > HIGHLIGHT_MS) this.changed.delete(name);
    }
  }

  readSize(terminal: Terminal): void {
    const before = this.size && formatSize(this.size);
    this.size = attempt(() => terminal.size) ?? this.size;
    const after = this.size && formatSize(this.size);
    if (before === null || before === after) return;
    const signal = this.foreground ? `: SIGWINCH for ${this.foreground}` : "";
    this.#note("resize", `window ${before} → ${after}${signal}`);
  }

  readProcesses(terminal: Terminal): void {
    const known = new Map(this.processes.map((p) => [p.pid, p]));
    this.session = terminal.session;
    this.processes = terminal.processes;
    for (const { pid, name, state } of this.processes) {
      if (state === "zombie") continue;
      const before = known.get(pid);
      const stopped = state === "stopped";
      // A shell gives a job the foreground before the job's exec.
      if (before && before.name !== name && pid === this.foregroundGroup) {
        this.#note("process", `${pid} (${before.name}) is now ${name}`);
      }
      if (stopped === (before?.state === "stopped")) continue;
      const change = stopped ? "stopped" : "continued";
      this.#note("process", `${pid} (${name}) ${change}`);
    }
  }

  /** Forgets what only an open terminal can tell. */
  clear(): void {
    this.closed = true;
    this.file = this.queues = null;
    this.session = this.foregroundGroup = null;
    this.processes = [];
    this.waiting = [];
    this.changed.clear();
  }

  #readModes(terminal: Terminal, by: string | undefined): void {
    const after = attempt(() => terminal.termios);
    const before = this.modes ??= after;
    if (before === null || after === null) return;
    const differs = (name: string): boolean =>
      before[name as ModeName] !== after[name as ModeName];
    if (!Object.keys(after).some(differs)) return;
    this.modes = after;
    const names = modeNames(after).filter(differs);
    for (const name of names) this.changed.set(name, performance.now());
    const list = listModes(Object.fromEntries(names.map((n) => [n, after[n]])));
    const style = styleOf(after);
    const now = style === styleOf(before) ? "" : ` (now ${style})`;
    this.#note("modes", `${list}${now}${by ? `: set by ${by}` : ""}`);
  }
}
