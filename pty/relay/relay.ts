import type { WindowSize } from "../../ffi/structs/winsize.ts";
import { optional } from "../io/sink.ts";
import type { PtyProcess } from "../process.ts";
import { delay } from "./delay.ts";
import { HostTerminal } from "./host_terminal.ts";
import { delivered, forwardInput } from "./input.ts";
import { onHangUp } from "../io/hang_up.ts";

/** Options for {@linkcode relay}. */
export interface RelayOptions {
  /** Whether the child's window follows this terminal's size, as by default. */
  followSize?: boolean;
  /** Called with each chunk of the child's output, before it is shown. */
  onOutput?(chunk: Uint8Array): void;
  /** Called with each chunk of stdin, before it is typed. */
  onInput?(chunk: Uint8Array): void;
  /** Called after the child's window has followed this one to a new size. */
  onResize?(size: WindowSize): void;
}

/** Long enough for a signal that is raised again to end the process first. */
const SIGNAL_GRACE_MS = 200;
/** Long enough for a child that has written its last to exit with its own code. */
const EXIT_GRACE_MS = 200;

/**
 * Attaches `child` to this process's stdin and stdout until it has ended and
 * its output is shown, and gives its status.
 *
 * A terminal is raw meanwhile, the child's window follows its size, and it is
 * given back on every way out. Input from a pipe or file arrives as it is, and
 * then end of file. If stdout closes or the terminal hangs up, the child is
 * disposed of.
 *
 * ```ts ignore
 * import { HostTerminal, relay, spawn } from "@ptyscope/pty";
 *
 * await using child = spawn("vim", {
 *   size: HostTerminal.size ?? undefined,
 *   env: { TERM: Deno.env.get("TERM") ?? "xterm" },
 * });
 * await relay(child);
 * ```
 */
export async function relay(
  child: PtyProcess,
  options: RelayOptions = {},
): Promise<Deno.CommandStatus> {
  const hangUp = (): Promise<void> => optional(child[Symbol.asyncDispose]());
  let signalled: Promise<void> | undefined;
  using terminal = HostTerminal.open({
    undoModes: true,
    onSignal: () => void (signalled = delay(SIGNAL_GRACE_MS).then(hangUp)),
  });
  const dropOut = (): Promise<void> => signalled ?? hangUp();

  const follow = (size: WindowSize | null): void => {
    if (size && resize(child, size)) options.onResize?.(size);
  };
  if (options.followSize ?? true) {
    terminal.onResize(follow);
    follow(HostTerminal.size);
  }

  const stop = new AbortController();
  const { signal } = stop;
  optional(child.status.finally(() => stop.abort()));
  using _ = onHangUp(1, async () => {
    await delay(EXIT_GRACE_MS, signal);
    if (!signal.aborted) dropOut();
  });
  const input = async (): Promise<void> => {
    const onInput = (chunk: Uint8Array): void => options.onInput?.(chunk);
    await forwardInput(terminal, child.pty, { signal, onInput });
    if (terminal.inputIsTerminal && !signal.aborted) await dropOut();
  };
  const output = async (): Promise<void> => {
    for await (const chunk of child.readable) {
      options.onOutput?.(chunk);
      if (!await delivered(terminal.write(chunk))) return dropOut();
    }
  };
  try {
    const [status] = await Promise.all([child.status, input(), output()]);
    // A child that exits by itself may mean to leave a mode set, as tput does.
    // A higher code is a signal, or a shell's report of one.
    if (status.code < 128) terminal.keepModes();
    return status;
  } finally {
    stop.abort();
    await signalled;
  }
}

/** Gives whether the size changed. */
function resize({ pty }: PtyProcess, size: WindowSize): boolean {
  try {
    if (JSON.stringify(pty.size) === JSON.stringify(size)) return false;
    pty.resize(size);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.BadResource) return false;
    throw error;
  }
}
