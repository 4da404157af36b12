import {
  type ChildOptions,
  posix,
  type ProcessInfo,
  type Pty,
  type Termios,
  type WindowSize,
} from "../../../mod.ts";
import { attempt } from "../../../internal/attempt.ts";
import type { Cell } from "../../../layers/emulator/mod.ts";
import { quoteBytes } from "../../explain/tokens.ts";
import type { Pair } from "../../model/pair.ts";
import { PairList } from "../../model/pair_list.ts";
import type { Transfer } from "../../model/entries.ts";
import { fromBinary } from "../../../internal/ansi.ts";
import type { StepRecord } from "./evidence.ts";

/** The size of every lesson's pty, so that no result depends on the screen. */
export const SIZE: WindowSize = { columns: 28, rows: 12 };

/** Options for a {@linkcode Lab}. */
export interface LabOptions {
  /** Called whenever the pair may look different. */
  onChange?(): void;
  /** How long to wait for the kernel, in milliseconds. */
  deadline?: number;
}

/** What had crossed the pair at some moment. */
export interface Snapshot {
  /** All that was read from the master, which is what a screen is sent. */
  readonly shown: string;
  /** Each of the lesson's own reads of the slave. An empty one is end of file. */
  readonly reads: readonly string[];
}

/** Where a step starts on the wire, and what the lesson noted in it. */
interface StepStart {
  /** The time of the last entry on the wire before it. */
  readonly time: number;
  readonly notes: string[];
}

/** How long to wait after a step, since no event says that nothing happened. */
const QUIET_MS = 100;
/** How much of the output a timeout's message quotes. */
const LAST_BYTES = 60;

/** The pair of one experiment, with the operations that lessons use. */
export class Lab implements Snapshot, AsyncDisposable {
  readonly pair: Pair;
  /** Whether this is macOS, where some outcomes differ. */
  readonly macos: boolean = Deno.build.os === "darwin";
  /** The modes that {@linkcode Lab.open} found, before a lesson changed any. */
  usualModes: Termios | undefined;
  /** The second pty, once {@linkcode Lab.nest} has opened it. */
  inner: Lab | undefined;
  readonly #steps: StepStart[] = [{ time: -1, notes: [] }];
  readonly #pairs: PairList;
  readonly #options: Required<LabOptions>;
  readonly #snapshots: Snapshot[] = [];
  /** The session's pids, which a pty cannot list once the leader has exited. */
  readonly #seen = new Set<number>();
  /** The reads of the slave that have been written to the inner pty. */
  readonly #relayed = new WeakSet<Transfer>();
  #relaying = true;

  constructor({ onChange = () => {}, deadline = 10_000 }: LabOptions = {}) {
    this.#pairs = new PairList({
      size: SIZE,
      onChange: () => {
        for (const { pid } of this.pair.readings.processes) this.#seen.add(pid);
        if (this.inner) queueMicrotask(() => this.#relayInput());
        onChange();
      },
    });
    this.#options = { onChange, deadline };
    this.pair = this.#pairs.current;
  }

  /** The master. */
  get pty(): Pty {
    if (this.pair.pty) return this.pair.pty;
    throw new Error("Cannot use the master: it is not open");
  }

  get shown(): string {
    return this.transfers("output").map(({ data }) => data).join("");
  }

  get reads(): string[] {
    return this.transfers("read").map(({ data }) => data);
  }

  /** How the program ended, such as `exited with 0`, or `is still running`. */
  get fate(): string {
    return this.pair.child?.fate || "is still running";
  }

  /** Whether the program has ended and all of its output has been read. */
  get finished(): boolean {
    return !this.pair.running && this.pair.hungUp;
  }

  /** The colour of the text in the screen's first cell. */
  get firstColour(): Cell["foreground"] {
    return this.pair.emulator.cell({ row: 0, column: 0 }).foreground;
  }

  /** The step that is under way, counted from 1. The setup is 0. */
  get step(): number {
    return this.#steps.length - 1;
  }

  /** Starts the record of another step. */
  nextStep(): void {
    const time = this.pair.wire.entries.at(-1)?.time ?? -1;
    this.#steps.push({ time, notes: [] });
    this.inner?.nextStep();
  }

  /** Returns what happened in a step. The calls that set the pair up are left out. */
  record(step: number): StepRecord {
    const { time: start, notes } = this.#steps[step]!;
    const end = this.#steps[step + 1]?.time ?? Infinity;
    const entries = this.pair.wire.entries.filter(({ time, kind }) =>
      time > start && time <= end && (step > 0 || kind !== "call")
    );
    return { entries, notes };
  }

  /** Adds a reading that is not on the wire to the evidence. */
  note(text: string): void {
    this.#steps.at(-1)!.notes.push(text);
  }

  /** Returns the entries of one kind on the wire. */
  transfers(kind: Transfer["kind"]): Transfer[] {
    return this.pair.wire.entries.filter((entry): entry is Transfer =>
      entry.kind === kind
    );
  }

  /** Returns the live process of the pty's session that is called `name`. */
  process(name: string): ProcessInfo | undefined {
    return this.pty.processes.find((process) =>
      process.name === name && process.state !== "zombie"
    );
  }

  /** Returns what had crossed the pair by the end of a step, counted from 1. */
  after(step: number): Snapshot {
    const snapshot = this.#snapshots[step];
    if (snapshot) return snapshot;
    throw new RangeError(`Cannot look at step ${step}: it has not been taken`);
  }

  /** Returns what the screen was sent during a step, counted from 1. */
  shownInStep(step: number): string {
    const { shown } = this.#snapshots[step] ?? this;
    return shown.slice(this.after(step - 1).shown.length);
  }

  /** Opens both ends. The lesson reads the slave until a program runs on it. */
  open(modes?: Partial<Termios>): void {
    this.pair.open();
    this.usualModes = this.pty.termios;
    if (modes) this.pair.setModes(modes);
  }

  /** Runs a program in a fixed environment, and first opens the pair if needed. */
  run(command: readonly string[], options: ChildOptions = {}): void {
    if (this.pair.name === null) this.open();
    const env = {
      PATH: Deno.env.get("PATH") ?? "/usr/bin:/bin",
      TERM: "xterm-256color",
      PS1: "$ ",
      HISTFILE: "/dev/null",
      // macOS's ls has no colour without this.
      CLICOLOR: "1",
      // macOS's sh advertises zsh without this.
      BASH_SILENCE_DEPRECATION_WARNING: "1",
    };
    this.pair.spawn(command, { clearEnv: true, env, ...options });
  }

  /**
   * Opens a second pty and returns its lab. The lesson then copies bytes between
   * this pair's slave and that pair's master, as ssh does.
   */
  nest(): Lab {
    const inner = this.inner = new Lab(this.#options);
    inner.open();
    inner.pair.transcript = {
      output: (bytes) => this.pair.slave && this.pair.type(bytes, "slave"),
      input() {},
      resize() {},
    };
    return inner;
  }

  /** Whether input is being copied to the inner pty. Until then, it is held. */
  get relaying(): boolean {
    return this.#relaying;
  }

  set relaying(on: boolean) {
    this.#relaying = on;
    this.#relayInput();
  }

  #relayInput(): void {
    if (!this.#relaying || !this.inner?.pair.pty) return;
    for (const read of this.transfers("read")) {
      if (this.#relayed.has(read)) continue;
      this.#relayed.add(read);
      this.inner.pair.type(fromBinary(read.data));
    }
  }

  /** Waits until `holds` returns true, and throws if the deadline passes first. */
  async until(holds: () => unknown): Promise<void> {
    const timeout = this.#options.deadline;
    let failure: Error | undefined;
    // This also runs in timers, where a thrown error would end the process.
    const check = (): unknown => {
      try {
        return holds();
      } catch (error) {
        return failure = error as Error;
      }
    };
    const held = await this.#pairs.until(check, { timeout });
    if (failure) throw failure;
    if (held) return;
    throw new Error(
      `What the lesson waits for did not happen in ${timeout / 1000} s. The ` +
        `screen was last sent ${quoteBytes(this.shown.slice(-LAST_BYTES))}.`,
    );
  }

  /** Ends the setup or a step: waits for late output, and takes a snapshot. */
  async settle(): Promise<void> {
    await this.inner?.settle();
    await this.#pairs.until(() => false, { timeout: QUIET_MS });
    this.pair.sample();
    await this.#pairs.until(() => !this.#outputDue);
    this.#snapshots.push({ shown: this.shown, reads: this.reads });
  }

  /** Whether output is on its way. On a busy machine, it can outlast any pause. */
  get #outputDue(): boolean {
    const { pty, reading, readings: { queues, stopped }, wire } = this.pair;
    if (!pty || !queues || !reading.master || stopped) return false;
    return wire.echoDue || Boolean(queues.output);
  }

  /** Kills the session's processes except its leader, since SIGHUP may miss them. */
  killJobs(): void {
    this.inner?.killJobs();
    const leader = this.pair.child?.pid;
    for (const { pid } of this.pair.pty?.processes ?? []) this.#seen.add(pid);
    for (const pid of this.#seen) {
      if (pid === leader) continue;
      attempt(() => posix.getsid(pid) === leader && posix.kill(pid, "SIGKILL"));
    }
  }

  /** Ends every process of the session, and closes the pair. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.killJobs();
    await this.inner?.[Symbol.asyncDispose]();
    await this.#pairs[Symbol.asyncDispose]();
  }
}
