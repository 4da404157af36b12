// Runs a program under the system's strace.

import { toBinary } from "../../../internal/ansi.ts";
import { within } from "../../../internal/timer.ts";
import { Pty, RAW } from "../../../mod.ts";
import { StraceParser, type StraceRecord } from "./parse.ts";

const FLAGS = [
  "--follow-forks",
  // Only the traced calls stop the program, so its reads and writes are as fast.
  "--seccomp-bpf",
  // execve and prctl change a process's name.
  "--trace=ioctl,setsid,setpgid,execve,prctl",
  "--abbrev=execve",
  "--signal=!SIGCHLD,SIGURG,SIGIO,SIGALRM,SIGVTALRM,SIGPROF",
  "--decode-fds=path,dev",
  "--decode-pids=comm",
  "--quiet=attach,personality",
];

/** How long strace may take to log the end of a program that has been reaped. */
const LAST_LINE_MS = 1000;

/** Throws an error that names the cause if strace cannot trace a program here. */
export async function assertCanTrace(): Promise<void> {
  const failure = (reason: string, cause?: unknown): Error =>
    new Error(`Cannot use --syscalls: ${reason}`, { cause });
  if (Deno.build.os !== "linux") {
    throw failure("it needs strace, which runs only on Linux");
  }
  let trial: Deno.CommandOutput;
  try {
    trial = await new Deno.Command("strace", {
      args: [...FLAGS, "--output=/dev/null", "--", "env", "true"],
      env: { LC_ALL: "C" },
    }).output();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw failure("strace is not in PATH. Install the strace package", error);
  }
  if (trial.success) return;
  const complaint = new TextDecoder().decode(trial.stderr).trim().split("\n")
    .findLast((line) => !line.startsWith("Try "));
  throw failure(
    /ptrace/i.test(complaint ?? "")
      ? "ptrace is refused, as it is under a debugger, in some containers, " +
        `and where kernel.yama.ptrace_scope is 2 or 3 (${complaint})`
      : `it needs strace 6.1 or later, and this one failed (${complaint})`,
  );
}

/**
 * Traces one program and its children.
 *
 * strace exits by itself after the last of them. It is never killed, because the
 * traced calls of a process that outlived it would fail with ENOSYS.
 */
export class Tracer implements Disposable {
  // strace needs a path to log to. Unlike a file, a pty holds strace back when
  // the reader is behind. Unlike a FIFO, it can be read without blocking a thread.
  readonly #log = Pty.open({ termios: RAW });
  #programEnded: PromiseWithResolvers<void> | undefined;

  /**
   * Returns the command that runs `command` under strace. The program is still
   * the spawned process itself, with its own exit status, session and signals.
   */
  wrap(command: readonly string[]): readonly string[] {
    const program = command[0]!;
    // Spawning it then fails with the usual error and exit code.
    if (!isExecutable(program)) return command;
    return [
      "strace",
      ...FLAGS,
      "--daemonize=session",
      `--output=${this.#log.name}`,
      "--",
      // env(1) uses execvp, which runs a script that has no #! line.
      ...program.includes("=") ? [] : ["env", "--"],
      ...command,
    ];
  }

  /** Passes the log's records to `onRecords`, until the tracer is disposed of. */
  async read(onRecords: (records: StraceRecord[]) => void): Promise<void> {
    const parser = new StraceParser();
    const ended = this.#programEnded = Promise.withResolvers();
    let pid: number | undefined;
    for await (const chunk of this.#log.readable) {
      const records = parser.push(toBinary(chunk));
      onRecords(records);
      pid ??= records[0]?.thread;
      if (
        records.some(({ type, thread }) => type === "ended" && thread === pid)
      ) {
        ended.resolve();
      }
    }
  }

  /** Call this after the program is reaped. Resolves once its log has been read. */
  async finish(): Promise<void> {
    await within(LAST_LINE_MS, this.#programEnded?.promise);
  }

  [Symbol.dispose](): void {
    this.#log.close();
  }
}

function isExecutable(program: string): boolean {
  const paths = program.includes("/")
    ? [program]
    : (Deno.env.get("PATH") ?? "").split(":").map((d) => `${d}/${program}`);
  return paths.some((path) => {
    try {
      const { isFile, mode } = Deno.statSync(path);
      return isFile && (mode! & 0o111) !== 0;
    } catch {
      return false;
    }
  });
}
