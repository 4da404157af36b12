import { posix } from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import type { Wire } from "./wire.ts";

/** What the emulator at a master calls itself. */
export const TERM = "xterm-256color";

/** How long a child may take over its hangup. */
const GRACE_MS = 500;

/** A program that was started on a pair. */
export class Child {
  readonly pid: number;
  readonly command: readonly string[];
  /** The last part of its program's path. */
  readonly name: string;
  /** Settles when it has ended, once `status` is set. */
  readonly ended: Promise<Deno.CommandStatus>;
  /** How it ended, or null while it runs. */
  status: Deno.CommandStatus | null = null;

  constructor(
    command: readonly string[],
    { pid, status }: { pid: number; status: Promise<Deno.CommandStatus> },
  ) {
    this.pid = pid;
    this.command = command;
    this.name = command[0]!.split("/").at(-1)!;
    this.ended = status.then((status) => this.status = status);
  }

  /** How it ended in words, such as `exited with 3`. Empty while it runs. */
  get fate(): string {
    if (this.status === null) return "";
    const { code, signal } = this.status;
    return signal ? `was killed by ${signal}` : `exited with ${code}`;
  }

  /** Notes its start on `wire`, and its end when that comes. */
  tell(wire: Wire): void {
    const { name, pid } = this;
    wire.note("process", `${name} started as ${pid}`);
    this.ended.then(() =>
      wire.note("process", `${name} (${pid}) ${this.fate}`)
    );
  }

  /** Hangs up on it and waits. If it outlasts the grace, its group is killed. */
  async end(): Promise<void> {
    this.#signal("SIGHUP");
    this.#signal("SIGCONT");
    const timer = new Timer().set(() => this.#signal("SIGKILL"), GRACE_MS);
    await this.ended.finally(() => timer.clear());
  }

  #signal(signal: Deno.Signal): void {
    if (this.status === null) attempt(() => posix.killpg(this.pid, signal));
  }
}
