// Runs a program under the system's strace.

import { toBinary } from "../../../internal/ansi.ts";
import { Timer } from "../../../internal/timer.ts";
import { ErrnoError, posix, Pty, RAW } from "../../../mod.ts";
import { StraceParser, type StraceRecord } from "./parse.ts";

const FLAGS = [
  "--follow-forks",
  // Only the traced calls stop the program, so its reads and writes are as fast.
  "--seccomp-bpf",
  // execve and prctl change a process's name, and clone starts its threads.
  "--trace=ioctl,setsid,setpgid,execve,prctl,clone,clone3",
  "--abbrev=execve,clone,clone3",
  "--signal=!SIGCHLD,SIGURG,SIGIO,SIGALRM,SIGVTALRM,SIGPROF",
  "--decode-fds=path,dev",
  "--decode-pids=comm",
  "--quiet=attach,personality",
];

/** The names that a program's process has before the program itself is running. */
export const WRAPPERS: readonly string[] = ["strace", "env"];

/** The longest time between two reads of a quiet log. */
const MAX_POLL_MS = 16;
/** The most that Linux returns from one read of a master. */
const READ_BYTES = 4095;
/** More than a pty can hold, so that one poll reads all that was logged before it. */
const MAX_READS = 8;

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
 * Traces programs and their children, with one strace for each program.
 *
 * strace exits by itself after the last of them. It is never killed, because the
 * traced calls of a process that outlived it would fail with ENOSYS.
 */
export class Tracer implements Disposable {
  /** Called with the records of each read. */
  onRecords: ((records: StraceRecord[]) => void) | undefined;
  // strace needs a path to log to. Unlike a file, a pty holds strace back when the
  // reader is behind. Each stays open until its strace exits, which would otherwise
  // complain on the program's terminal.
  readonly #logs = new Map<Pty, StraceParser>();
  readonly #buffer = new Uint8Array(READ_BYTES);
  readonly #timer = new Timer({ unref: true });

  /**
   * Returns the command that runs `command` under strace. The program is still
   * the spawned process itself, with its own exit status, session and signals.
   */
  wrap(command: readonly string[]): readonly string[] {
    const program = command[0]!;
    // Spawning it then fails with the usual error and exit code.
    if (!isExecutable(program)) return command;
    const log = Pty.open({ termios: RAW });
    this.#logs.set(log, new StraceParser());
    this.#pollAfter(1);
    return [
      "strace",
      ...FLAGS,
      "--daemonize=session",
      `--output=${log.name}`,
      "--",
      // env(1) uses execvp, which runs a script that has no #! line.
      ...program.includes("=") ? [] : ["env", "--"],
      ...command,
    ];
  }

  /**
   * Reads what strace has logged so far, and returns whether there was anything.
   *
   * strace logs a call before it lets the program continue. So if this is called
   * before output is recorded, every call that preceded the output comes first. A
   * stream could not promise that, so the logs are otherwise read on a timer.
   */
  poll(): boolean {
    let found = false;
    for (const [log, parser] of this.#logs) {
      const text = this.#readAvailable(log);
      if (text === "") continue;
      found = true;
      this.onRecords?.(parser.push(text));
    }
    return found;
  }

  [Symbol.dispose](): void {
    this.#timer.clear();
    for (const log of this.#logs.keys()) log.close();
    this.#logs.clear();
  }

  #pollAfter(ms: number): void {
    if (this.#logs.size === 0) return;
    this.#timer.set(() => {
      this.#pollAfter(this.poll() ? 1 : Math.min(ms * 2, MAX_POLL_MS));
    }, ms);
  }

  #readAvailable(log: Pty): string {
    let text = "";
    try {
      // Only a read of an empty queue waits for bytes that the kernel is still passing on.
      for (let reads = 0, short = 0; reads < MAX_READS && short < 2; reads++) {
        const count = posix.read(log.fd, this.#buffer);
        if (count < READ_BYTES) short++;
        text += toBinary(this.#buffer.subarray(0, count));
        // strace has opened the slave, so EIO will now mean that it has exited.
        log.releaseSlave();
      }
    } catch (error) {
      if (!(error instanceof ErrnoError)) throw error;
      if (error.code === "EIO") {
        this.#logs.delete(log);
        log.close();
      }
    }
    return text;
  }
}

function isExecutable(program: string): boolean {
  const paths = program.includes("/")
    ? [program]
    : (Deno.env.get("PATH") ?? "").split(":").map((directory) =>
      `${directory || "."}/${program}`
    );
  return paths.some((path) => {
    try {
      const { isFile, mode } = Deno.statSync(path);
      return isFile && (mode! & 0o111) !== 0;
    } catch {
      return false;
    }
  });
}
