import {
  type ChildOptions,
  posix,
  type ProcessInfo,
  type Pty,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { Inspector } from "../inspector/state/inspector.ts";
import type { Pair } from "../inspector/state/pair.ts";
import type { Transfer } from "../inspector/state/wire.ts";
import { quote } from "./words.ts";

/** The size of every lesson's pty, so that no result depends on the screen. */
export const SIZE: WindowSize = { columns: 38, rows: 12 };

/** Options for a {@linkcode Lab}. */
export interface LabOptions {
  /** Called whenever the pair may look different. */
  onChange?(): void;
  /** How long to wait for the kernel, in milliseconds. */
  deadline?: number;
}

/** What had crossed the pair at some moment. */
export interface Traffic {
  /** All that was read from the master, which is what a screen is sent. */
  readonly shown: string;
  /** Each of the lesson's own reads of the slave. An empty one is end of file. */
  readonly reads: readonly string[];
}

/** No event says that nothing will happen, so it is given this long to. */
const QUIET_MS = 100;
const LAST_BYTES = 60;

/** The pair of one experiment, and what a lesson asks of it. */
export class Lab implements Traffic, AsyncDisposable {
  readonly pair: Pair;
  readonly #inspector: Inspector;
  readonly #deadline: number;
  readonly #moments: Traffic[] = [];
  /** A pty cannot list a session once its leader has gone. */
  readonly #seen = new Set<number>();

  constructor({ onChange, deadline = 10_000 }: LabOptions = {}) {
    this.#inspector = new Inspector({
      size: SIZE,
      onChange: () => {
        for (const { pid } of this.pair.readings.processes) this.#seen.add(pid);
        onChange?.();
      },
    });
    this.#deadline = deadline;
    this.pair = this.#inspector.current;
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

  /** The program's fate, such as `exited with 0`, or `is still running`. */
  get fate(): string {
    return this.pair.child?.fate || "is still running";
  }

  /** Whether the program has ended and all of its output has been read. */
  get finished(): boolean {
    return !this.pair.running && this.pair.hungUp;
  }

  /** The entries of one kind on the wire. */
  transfers(kind: Transfer["kind"]): Transfer[] {
    return this.pair.wire.entries.filter((entry): entry is Transfer =>
      entry.kind === kind
    );
  }

  /** The live process of the pty's session that is called `name`. */
  process(name: string): ProcessInfo | undefined {
    return this.pty.processes.find((process) =>
      process.name === name && process.state !== "zombie"
    );
  }

  /** What had crossed the pair by the end of a step, counted from 1. */
  after(step: number): Traffic {
    const moment = this.#moments[step];
    if (moment) return moment;
    throw new RangeError(`Cannot look at step ${step}: it has not been taken`);
  }

  /** Opens both ends. The lesson reads the slave until a program runs on it. */
  open(modes?: Partial<Termios>): void {
    this.pair.open();
    if (modes) this.pair.setModes(modes);
  }

  /** Runs a program, free of the learner's own settings. It opens the pair if need be. */
  run(command: readonly string[], options: ChildOptions = {}): void {
    if (this.pair.name === null) this.open();
    const env = {
      PATH: Deno.env.get("PATH") ?? "/usr/bin:/bin",
      TERM: "xterm-256color",
      PS1: "$ ",
      HISTFILE: "/dev/null",
    };
    this.pair.spawn(command, { clearEnv: true, env, ...options });
  }

  /** Waits until `holds`, and throws if the deadline passes first. */
  async until(holds: () => unknown): Promise<void> {
    const timeout = this.#deadline;
    let failure: Error | undefined;
    // It is called from timers too, where an error would end the program.
    const check = (): unknown => {
      try {
        return holds();
      } catch (error) {
        return failure = error as Error;
      }
    };
    const held = await this.#inspector.until(check, { timeout });
    if (failure) throw failure;
    if (held) return;
    throw new Error(
      `What the lesson waits for did not happen in ${timeout / 1000} s. The ` +
        `screen was last sent ${quote(this.shown.slice(-LAST_BYTES))}.`,
    );
  }

  /** Ends the setup or a step: lets stragglers arrive, and notes the traffic. */
  async settle(): Promise<void> {
    await this.#inspector.until(() => false, { timeout: QUIET_MS });
    this.pair.sample();
    this.#moments.push({ shown: this.shown, reads: this.reads });
  }

  /** Kills all of the session but its leader, since a hangup may miss them. */
  killJobs(): void {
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
    await this.#inspector[Symbol.asyncDispose]();
  }
}
