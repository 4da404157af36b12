import { ignoreRejection } from "../../internal/attempt.ts";
import { Timer } from "../../internal/timer.ts";
import { ErrnoError, type PtyProcess } from "../../mod.ts";
import type { Settings } from "./options.ts";
import { Socket } from "./socket.ts";
import { Terminal } from "./terminal.ts";

/** How long after the child's exit node-pty waits for the output to end. */
const LINGER_MS = 200;

/** The terminal of a child, as `spawn` gives it. */
export class ChildTerminal extends Terminal {
  readonly pid: number;
  readonly #child: PtyProcess;

  constructor(child: PtyProcess, settings: Settings) {
    const { pty } = child;
    const deadline = new AbortController();
    const socket = new Socket({
      readable: outputOf(child, deadline.signal),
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
function outputOf(
  child: PtyProcess,
  deadline: AbortSignal,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const { readable, pty } = child;
  return async function* (): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    yield* readable;
    if (deadline.aborted || pty.closed) return;
    const reader = pty.readable.getReader();
    deadline.addEventListener("abort", () => ignoreRejection(reader.cancel()));
    for (let next; !(next = await reader.read()).done;) yield next.value;
  }();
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
