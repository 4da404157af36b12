import {
  isWaitingForInput,
  type ProcessInfo,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { type ProcessFiles, processFiles } from "../../pty/terminals/mod.ts";
import { formatSize } from "../explain/calls.ts";
import { listModes } from "../explain/characters.ts";
import {
  explain,
  type Explanation,
  type ModeName,
} from "../explain/explanation.ts";
import { modeNames, styleOf } from "../explain/modes.ts";
import type { Fact } from "./entries.ts";
import type { SlaveFile } from "./slave_file.ts";

/** How many bytes wait in a terminal. Null where that cannot be measured. */
export interface Queues {
  readonly input: number | null;
  readonly output: number | null;
  readonly unwritten?: number;
}

/** A source of readings, such as a `Pty`. */
export interface ReadingSource {
  /** The slave's path. */
  readonly name: string;
  readonly termios: Termios | null;
  readonly size: WindowSize | null;
  readonly queues: Queues | null;
  readonly session: number | null;
  readonly foregroundGroup: number | null;
  readonly processes: ProcessInfo[];
}

/** Called with each difference between two readings. */
export type Note = (
  kind: "modes" | "resize" | "process",
  change: Explanation,
  fact?: Fact,
) => void;

const HIGHLIGHT_MS = 3000;
/** Checking whether a process waits for input can take a millisecond. */
const MAX_CHECKED = 8;
/** Reading a process's files takes a call for each, so it is done less often. */
const [FILES_MS, MAX_FILES_READ] = [400, 16];
/** Line editors turn these keys off and on with ICANON, which is not worth listing. */
const ROUTINE_KEYS: readonly ModeName[] = ["VLNEXT", "VDISCARD", "VDSUSP"];

/**
 * The last known state of a terminal. The kernel announces no change to it, so it
 * is polled, and each difference is reported.
 */
export class Readings {
  /** The slave's path. */
  name: string | null = null;
  /** The modes. The object is replaced only when one of them changes. */
  modes: Termios | null = null;
  size: WindowSize | null = null;
  /** Null while measuring them would disturb the terminal. */
  queues: Queues | null = null;
  session: number | null = null;
  foregroundGroup: number | null = null;
  processes: ProcessInfo[] = [];
  /** The stdio and the masters of the first few processes, by pid. */
  files: Readonly<Record<number, ProcessFiles>> = {};
  /** The other processes that have the slave open, while there is no session. */
  holders: readonly ProcessInfo[] = [];
  /** The speed in bits per second, if a program has set one. */
  speed: number | null = null;
  /** The pids of the foreground group that are blocked on the terminal. */
  waiting: number[] = [];
  /** The modes that changed in the last few seconds, and when. */
  readonly changed = new Map<ModeName, number>();
  /** Whether output is stopped, as by Ctrl-S. Set by the holder of the master. */
  stopped = false;
  /** The slave's file. Set by the holder of the master. */
  file: SlaveFile | null = null;
  /** Whether the terminal is closed, so that `modes` are its last ones. */
  closed = false;
  /** Set under a tracer, to hide what tracing does to a process. */
  untraced: (process: ProcessInfo) => ProcessInfo = (process) => process;
  readonly #note: Note;
  #lastSpeed: number | null = null;
  #filesReadAt = -Infinity;

  constructor(note: Note) {
    this.#note = note;
  }

  /** The first live process of the foreground group. */
  get foregroundProcess(): ProcessInfo | undefined {
    return this.processes.find(({ group, state }) =>
      group === this.foregroundGroup && state !== "zombie"
    );
  }

  /** The process most likely to receive input. In a pipeline it need not be the first. */
  get reader(): ProcessInfo | undefined {
    return this.processes.find(({ pid }) => this.waiting.includes(pid)) ??
      this.foregroundProcess;
  }

  /** The foreground group as text, such as `group 851 (cat)`. */
  get foreground(): string | null {
    if (this.foregroundGroup === null) return null;
    const name = this.foregroundProcess?.name;
    return `group ${this.foregroundGroup}${name ? ` (${name})` : ""}`;
  }

  /** Reads what is cheap enough for each transfer. Any change is attributed to `author`. */
  refresh(terminal: ReadingSource, author?: string): void {
    const group = terminal.foregroundGroup;
    if (group !== this.foregroundGroup) {
      this.foregroundGroup = group;
      this.waiting = [];
      this.readProcesses(terminal);
      const { foreground } = this;
      if (foreground) {
        this.#note("process", explain(`${foreground} has the foreground`), [
          "foreground",
          String(group),
        ]);
      }
    }
    this.#readModes(terminal, author);
  }

  /** Reads everything. Measuring the queues briefly opens the slave. */
  survey(terminal: ReadingSource, { queues = true } = {}): void {
    this.refresh(terminal);
    this.readSize(terminal);
    this.readProcesses(terminal);
    this.#readFiles();
    this.name = terminal.name;
    this.queues = queues ? attempt(() => terminal.queues) : null;
    this.waiting = this.processes
      .filter(({ group, state }) =>
        group === this.foregroundGroup && state === "sleeping"
      )
      .slice(0, MAX_CHECKED).map(({ pid }) => pid)
      .filter((pid) => isWaitingForInput(pid, terminal.name));
    for (const [name, time] of this.changed) {
      if (performance.now() - time > HIGHLIGHT_MS) this.changed.delete(name);
    }
  }

  readSize(terminal: ReadingSource): void {
    const before = this.size && formatSize(this.size);
    this.size = attempt(() => terminal.size) ?? this.size;
    const after = this.size && formatSize(this.size);
    if (before === null || before === after) return;
    const text = `window ${before} → ${after}`;
    this.#note(
      "resize",
      this.foreground === null ? explain(text) : {
        ...explain(`${text}: SIGWINCH for ${this.foreground}`),
        signal: "SIGWINCH",
      },
      ["size", after!],
    );
  }

  readProcesses(terminal: ReadingSource): void {
    const known = new Map(this.processes.map((p) => [p.pid, p]));
    this.session = terminal.session;
    this.processes = terminal.processes.map(this.untraced);
    for (const { pid, name, state } of this.processes) {
      if (state === "zombie") continue;
      const before = known.get(pid);
      const stopped = state === "stopped";
      // A shell gives a job the foreground before the job's exec.
      if (before && before.name !== name && pid === this.foregroundGroup) {
        this.#note(
          "process",
          explain(`${pid} (${before.name}) is now ${name}`),
          [`name ${pid}`, name],
        );
      }
      if (stopped === (before?.state === "stopped")) continue;
      const change = stopped ? "stopped" : "continued";
      this.#note("process", explain(`${pid} (${name}) ${change}`), [
        `stopped ${pid}`,
        String(stopped),
      ]);
    }
  }

  /** Records the terminal's speed. The first reading is the system's default. */
  setSpeed(speed: number | null): void {
    if (speed === null || speed === (this.#lastSpeed ??= speed)) return;
    this.speed = this.#lastSpeed = speed;
    this.#note(
      "modes",
      explain(`speed ${speed} baud (a pty is no slower for it)`),
    );
  }

  /** Records the other processes that have the slave open. Returns whether they changed. */
  setHolders(holders: readonly ProcessInfo[]): boolean {
    const changes = (from: typeof holders, to: typeof holders, verb: string) =>
      from.filter(({ pid }) => !to.some((other) => other.pid === pid))
        .map(({ pid, name }) => `${name} (${pid}) ${verb} the slave`);
    const notes = [
      ...changes(this.holders, holders, "closed"),
      ...changes(holders, this.holders, "opened"),
    ];
    this.holders = holders;
    for (const text of notes) this.#note("process", explain(text));
    return notes.length > 0;
  }

  /** Clears the state that only an open terminal has. */
  clear(): void {
    this.closed = true;
    this.file = this.queues = null;
    this.session = this.foregroundGroup = null;
    this.processes = [];
    this.holders = [];
    this.waiting = [];
    this.changed.clear();
  }

  #readFiles(): void {
    if (performance.now() - this.#filesReadAt < FILES_MS) return;
    this.#filesReadAt = performance.now();
    const isBehind = ({ group }: ProcessInfo): number =>
      Number(group !== this.foregroundGroup);
    this.files = Object.fromEntries(
      this.processes.toSorted((a, b) => isBehind(a) - isBehind(b))
        .slice(0, MAX_FILES_READ).map(({ pid }) => [pid, processFiles(pid)]),
    );
  }

  #readModes(terminal: ReadingSource, author: string | undefined): void {
    const after = attempt(() => terminal.termios);
    const before = this.modes ??= after;
    if (before === null || after === null) return;
    const differs = (name: string): boolean =>
      before[name as ModeName] !== after[name as ModeName];
    if (!Object.keys(after).some(differs)) return;
    this.modes = after;
    const all = modeNames(after).filter(differs);
    const names = all.filter((name) =>
      !(differs("ICANON") && ROUTINE_KEYS.includes(name))
    );
    for (const name of names) this.changed.set(name, performance.now());
    const list = listModes(Object.fromEntries(names.map((n) => [n, after[n]])));
    const style = styleOf(after);
    const now = style === styleOf(before) ? "" : ` (now ${style})`;
    const by = author ? `: set by ${author}` : "";
    this.#note("modes", explain(`${list}${now}${by}`, ...all), [
      "modes",
      JSON.stringify(after),
    ]);
  }
}
