import { posix, type PtyProcess } from "../../mod.ts";
import { attempt } from "../../internal/attempt.ts";
import { within } from "../../internal/timer.ts";
import { explain } from "../explain/explanation.ts";
import type { Wire } from "./wire.ts";

/** The `TERM` of a program that runs on our emulator. */
export const TERM = "xterm-256color";

/** How long a child has to exit after SIGHUP. */
const GRACE_MS = 500;

/** A process that has just been started. */
export type StartedProcess = Pick<PtyProcess, "pid" | "status">;

/** A program that was started on a pty, whose start and exit are put on the wire. */
export class TrackedChild {
  readonly pid: number;
  readonly command: readonly string[];
  /** The base name of its program. */
  readonly name: string;
  /** Resolves when it has exited, after `status` is set. */
  readonly ended: Promise<Deno.CommandStatus>;
  /** Its exit status, or null while it runs. */
  status: Deno.CommandStatus | null = null;

  /** Records the child's start on `wire`, and later its exit. */
  constructor(
    command: readonly string[],
    { pid, status }: StartedProcess,
    wire: Wire,
  ) {
    this.pid = pid;
    this.command = command;
    this.name = command[0]!.split("/").at(-1)!;
    wire.note("process", `${this.name} started as ${pid}`);
    this.ended = status.then((status) => {
      this.status = status;
      wire.note("process", {
        ...explain(`${this.name} (${pid}) ${this.fate}`),
        signal: status.signal ?? undefined,
      });
      return status;
    });
  }

  /** How it ended, such as `exited with 3`. Empty while it runs. */
  get fate(): string {
    if (this.status === null) return "";
    const { code, signal } = this.status;
    return signal ? `was killed by ${signal}` : `exited with ${code}`;
  }

  /** Sends SIGHUP to its group and waits, then sends SIGKILL after a grace period. */
  async end(): Promise<void> {
    this.#signal("SIGHUP");
    this.#signal("SIGCONT");
    if (!await within(GRACE_MS, this.ended)) this.#signal("SIGKILL");
    await this.ended;
  }

  #signal(signal: Deno.Signal): void {
    if (this.status === null) attempt(() => posix.killpg(this.pid, signal));
  }
}
