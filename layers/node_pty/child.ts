import process from "node:process";
import { ignoreRejection } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import { record, text } from "../../internal/validate.ts";
import {
  ErrnoError,
  posix,
  type Pty,
  type PtyProcess,
  spawn,
  type SpawnOptions,
  type Termios,
} from "../../mod.ts";
import type { TerminalSettings } from "./options.ts";
import { Socket } from "./socket.ts";
import { Terminal } from "./terminal.ts";
import type { IPtyForkOptions } from "./types.ts";

/** Variables that describe this process's terminal, and so are not inherited. */
// deno-fmt-ignore
const OUTER_TERMINAL_VARIABLES = [
  "TMUX", "TMUX_PANE", "STY", "WINDOW", "WINDOWID", "TERMCAP", "COLUMNS", "LINES",
];

/** The modes in which node-pty differs from the system's defaults. */
const MODES: Partial<Termios> = {
  BRKINT: true,
  ECHOK: true,
  HUPCL: true,
  IMAXBEL: true,
  IXANY: true,
  VEOL: 0xff,
  VEOL2: 0xff,
};

/** The messages of perror(3) for common failures, which callers match on. */
const PERROR_MESSAGES: Readonly<Record<string, string>> = {
  EACCES: "Permission denied",
  ENOENT: "No such file or directory",
  ENOTDIR: "Not a directory",
};

/** How long after the child's exit node-pty waits for the output to end. */
const LINGER_MS = 200;

/** A child and its terminal, as `spawn` returns them. */
export class ChildTerminal extends Terminal {
  readonly pid: number;
  readonly #child: PtyProcess;

  constructor(
    settings: TerminalSettings,
    args: readonly string[],
    options: IPtyForkOptions,
  ) {
    const child = launch(settings, args, options);
    const { pty } = child;
    const deadline = new AbortController();
    const socket = new Socket({
      readable: outputOf(child.readable, pty, deadline.signal),
      write: (data) => pty.write(data),
      close: () => pty.close(),
    }, settings.encoding);
    super(pty, socket, settings);
    this.pid = child.pid;
    this.#child = child;
    emitExit(child, socket, deadline);
  }

  kill(signal?: string): void {
    try {
      this.#child.kill((signal || "SIGHUP") as Deno.Signal);
    } catch (error) {
      const refused = error instanceof ErrnoError ||
        error instanceof TypeError || error instanceof RangeError;
      if (!refused) throw error;
    }
  }
}

/** Yields all of the child's output, and then its descendants' until `deadline`. */
async function* outputOf(
  readable: PtyProcess["readable"],
  pty: Pty,
  deadline: AbortSignal,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  yield* readable;
  if (deadline.aborted || pty.closed) return;
  const reader = pty.readable.getReader();
  deadline.addEventListener("abort", () => ignoreRejection(reader.cancel()));
  for (let next; !(next = await reader.read()).done;) yield next.value;
}

async function emitExit(
  child: PtyProcess,
  socket: Socket,
  deadline: AbortController,
): Promise<void> {
  const { code, signal } = await child.status;
  const timer = new Timer().set(() => {
    deadline.abort();
    socket.ignorePauses();
  }, LINGER_MS);
  await socket.whenClosed;
  timer.clear();
  socket.emit("exit", ...(signal === null ? [code, 0] : [0, code - 128]));
}

/** Starts a child with the same environment, directory and modes as node-pty. */
function launch(
  { file, size }: TerminalSettings,
  args: readonly string[],
  // Not a copy, which would lose a `uid` inherited from the object's prototype.
  options: IPtyForkOptions,
): PtyProcess {
  const cwd = options.cwd ? text("cwd", options.cwd) : undefined;
  const env = environment(options.env);
  env.PWD = cwd ?? posix.getcwd();
  env.TERM = text("name", options.name || env.TERM || "xterm");
  const { encoding = "utf8" } = options;
  const common = {
    size,
    termios: { ...MODES, IUTF8: encoding === "utf8" },
    clearEnv: true,
    // node-pty ignores either id if it is alone, which leaves the child privileged.
    uid: idOf(options.uid),
    gid: idOf(options.gid),
  };
  try {
    return spawn(file, { ...common, args, cwd, env });
  } catch (error) {
    if (!(error instanceof ErrnoError)) throw error;
    return failInChild(error, common);
  }
}

/** node-pty fails after its fork, so its callers expect a pid and an exit event. */
function failInChild(error: ErrnoError, options: SpawnOptions): PtyProcess {
  const call = { chdir: "chdir(2)", posix_spawn: "execvp(3)" }[error.syscall];
  if (call === undefined) throw error;
  const message = `${call} failed.: ${
    PERROR_MESSAGES[error.code] ?? error.message
  }`;
  const args = ["-c", 'printf "%s\\n" "$0"; exit 1', message];
  return spawn("/bin/sh", { ...options, args });
}

function environment(env: IPtyForkOptions["env"]): Record<string, string> {
  if (env && env !== process.env) {
    return Object.fromEntries(
      Object.entries(record("env", env)).map(([k, value]) => [k, `${value}`]),
    );
  }
  // Listing process.env would need --allow-env.
  const inherited = posix.environ();
  for (const name of OUTER_TERMINAL_VARIABLES) delete inherited[name];
  return inherited;
}

/** node-pty treats null and -1 as no id. */
function idOf(id: number | undefined): number | undefined {
  return id === null || id === -1 ? undefined : id;
}
