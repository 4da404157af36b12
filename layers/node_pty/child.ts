import { Timer } from "../../internal/timer.ts";
import { ErrnoError, type PtyProcess } from "../../mod.ts";
import type { Settings } from "./options.ts";
import { Socket } from "./socket.ts";
import { Terminal } from "./terminal.ts";

/** How long node-pty lets a pause put off the exit event. */
const PAUSED_EXIT_MS = 200;

/** The terminal of a child, as `spawn` gives it. */
export class ChildTerminal extends Terminal {
  readonly pid: number;
  readonly #child: PtyProcess;

  constructor(child: PtyProcess, settings: Settings) {
    const { pty } = child;
    const socket = new Socket({
      readable: child.readable,
      write: (data) => pty.write(data),
      close: () => pty.close(),
    }, settings.encoding);
    super(pty, socket, settings);
    this.pid = child.pid;
    this.#child = child;
    emitExit(child, socket);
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

async function emitExit(child: PtyProcess, socket: Socket): Promise<void> {
  const { code, signal } = await child.status;
  const timer = new Timer().set(() => socket.ignorePauses(), PAUSED_EXIT_MS);
  await socket.whenClosed;
  timer.clear();
  socket.emit("exit", ...(signal === null ? [code, 0] : [0, code - 128]));
}
