import type {
  ProcessInfo,
  Pty,
  QueueDepths,
  Termios,
  WindowSize,
} from "../../../mod.ts";
import { attempt } from "../../../internal/attempt.ts";
import { formatSize } from "../explain/calls.ts";
import { listModes } from "../explain/characters.ts";
import { type ModeName, modeNames } from "../explain/modes.ts";
import { readSlaveFile, type SlaveFile } from "./slave_file.ts";
import type { Wire } from "./wire.ts";

const HIGHLIGHT_MS = 3000;

/**
 * What the kernel last said about a pair. It announces none of this, so it is
 * asked, and each difference goes on the wire.
 */
export class Readings {
  /** The modes. They stay as they last were once the master is closed. */
  modes: Termios | null = null;
  size: WindowSize | null = null;
  file: SlaveFile | null = null;
  /** Null while measuring them would disturb the pair. */
  queues: QueueDepths | null = null;
  session: number | null = null;
  foregroundGroup: number | null = null;
  processes: ProcessInfo[] = [];
  /** The modes that changed in the last few seconds, and when. */
  readonly changed = new Map<ModeName, number>();
  readonly #wire: Wire;

  constructor(wire: Wire) {
    this.#wire = wire;
  }

  /** The first live process of the foreground group. */
  get foregroundProcess(): ProcessInfo | undefined {
    return this.processes.find(({ group, state }) =>
      group === this.foregroundGroup && state !== "zombie"
    );
  }

  /** The foreground group in words, such as `group 851 (cat)`. */
  get foreground(): string | null {
    if (this.foregroundGroup === null) return null;
    const name = this.foregroundProcess?.name;
    return `group ${this.foregroundGroup}${name ? ` (${name})` : ""}`;
  }

  /** Reads what is cheap enough for each transfer. `by` made any change. */
  glance(pty: Pty, by?: string): void {
    const group = pty.foregroundGroup;
    if (group !== this.foregroundGroup) {
      this.foregroundGroup = group;
      this.#readProcesses(pty);
      const { foreground } = this;
      if (foreground) {
        this.#wire.note("process", `${foreground} has the foreground`);
      }
    }
    this.#readModes(pty, by);
  }

  /** Reads everything. The queues take a descriptor of the slave to measure. */
  survey(pty: Pty, { queues }: { queues: boolean }): void {
    this.glance(pty);
    this.readSize(pty);
    this.#readProcesses(pty);
    this.file = attempt(() => readSlaveFile(pty.fd));
    this.queues = queues ? attempt(() => pty.queues) : null;
    for (const [name, time] of this.changed) {
      if (performance.now() - time > HIGHLIGHT_MS) this.changed.delete(name);
    }
  }

  readSize(pty: Pty): void {
    const before = this.size && formatSize(this.size);
    this.size = attempt(() => pty.size) ?? this.size;
    const after = this.size && formatSize(this.size);
    if (before === null || before === after) return;
    const signal = this.foreground ? `: SIGWINCH for ${this.foreground}` : "";
    this.#wire.note("resize", `window ${before} → ${after}${signal}`);
  }

  /** Forgets what only an open master can tell. */
  clear(): void {
    this.file =
      this.queues =
      this.session =
      this.foregroundGroup =
        null;
    this.processes = [];
    this.changed.clear();
  }

  #readModes(pty: Pty, by: string | undefined): void {
    const before = this.modes;
    const after = this.modes = attempt(() => pty.termios) ?? before;
    if (before === null || after === null) return;
    const differs = (name: string): boolean =>
      before[name as ModeName] !== after[name as ModeName];
    if (!Object.keys(after).some(differs)) return;
    const names = modeNames(after).filter(differs);
    for (const name of names) this.changed.set(name, performance.now());
    const list = listModes(Object.fromEntries(names.map((n) => [n, after[n]])));
    this.#wire.note("modes", by ? `${list}: set by ${by}` : list);
  }

  #readProcesses(pty: Pty): void {
    const before = new Map(
      this.processes.map(({ pid, state }) => [pid, state]),
    );
    this.session = pty.session;
    this.processes = pty.processes;
    for (const { pid, name, state } of this.processes) {
      const stopped = state === "stopped";
      if (stopped === (before.get(pid) === "stopped") || state === "zombie") {
        continue;
      }
      this.#wire.note(
        "process",
        `${pid} (${name}) ${stopped ? "stopped" : "continued"}`,
      );
    }
  }
}
