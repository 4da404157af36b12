import { attempt } from "../../../internal/attempt.ts";
import { quote } from "../../../internal/strings.ts";
import { posix, type ProcessInfo, type PtyProcess } from "../../../mod.ts";
import { ask } from "../ask.ts";

/** The other processes of a shell's session: its command, and jobs started with `&`. */
export class Children {
  readonly #shell: PtyProcess;
  /** Those that were still there after the last command. */
  #left: ProcessInfo[] = [];
  /** The value of `$!` when there were last none. */
  #finished = 0;

  constructor(shell: PtyProcess) {
    this.#shell = shell;
  }

  /**
   * Call this after each command, with `$!`. Returns a warning if a job has been
   * stopped since the last call.
   */
  check(lastBackground: number): string | undefined {
    // Listing processes is slow, so it waits for the next `&`.
    if (lastBackground === this.#finished) return undefined;
    const known = new Set(this.#left.filter(isStopped).map((one) => one.group));
    this.#left = this.#list();
    if (this.#left.length === 0) this.#finished = lastBackground;
    const job = this.#left.find((one) =>
      isStopped(one) && !known.has(one.group)
    );
    return job &&
      `The background process ${
          quote(job.name)
        } (pid ${job.pid}) was stopped, ` +
        "as happens when a job started with & uses the terminal. Kill it, and " +
        "run it with start(command, { background: true }).";
  }

  /** Signals the members of `group`. */
  signalGroup(group: number | null, signal: Deno.Signal): void {
    signalEach(this.#list().filter((one) => one.group === group), signal);
  }

  /** Sends SIGHUP to the shell and to all of them. Only some shells pass it on. */
  hangUp(): void {
    const children = this.#list();
    // The shell is first, or it would go on to its command's next step.
    this.#shell.kill("SIGHUP");
    if (children.length > 0) return signalEach(children, "SIGHUP");
    // Once the shell has ended, the pty no longer knows its session.
    for (const { pid, group } of this.#left) {
      if (attempt(() => posix.getsid(pid)) !== this.#shell.pid) continue;
      attempt(() => posix.killpg(group, "SIGHUP"));
    }
  }

  #list(): ProcessInfo[] {
    const processes = ask(() => this.#shell.pty.processes) ?? [];
    return processes.filter(({ pid }) => pid !== this.#shell.pid);
  }
}

function isStopped({ state }: ProcessInfo): boolean {
  return state === "stopped";
}

/** Signals those of `processes` that still exist and may be signalled. */
function signalEach(processes: ProcessInfo[], signal: Deno.Signal): void {
  for (const { pid } of processes) attempt(() => posix.kill(pid, signal));
}
