import { ErrnoError } from "../../ffi/errno.ts";
import type { WindowSize } from "../../ffi/winsize.ts";
import { optional } from "../io/sink.ts";
import type { PtyProcess } from "../process.ts";
import { HostTerminal } from "./host_terminal.ts";
import { delay, PipedInput } from "./piped_input.ts";
import { ScreenModes } from "./screen_modes.ts";

/** Options for {@linkcode relay}: ways to watch what passes. */
export interface RelayOptions {
  /** Called with each chunk of the child's output, before it is shown. */
  onOutput?(chunk: Uint8Array): void;
  /** Called with each chunk of stdin, before it is typed. */
  onInput?(chunk: Uint8Array): void;
  /** Called after the child's window has followed this one to a new size. */
  onResize?(size: WindowSize): void;
}

/** Long enough for a signal that is raised again to end the process first. */
const SIGNAL_GRACE_MS = 200;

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
  const modes = new ScreenModes();
  const hangUp = (): Promise<void> => optional(child[Symbol.asyncDispose]());
  let exitedByItself = false;
  let signalled: Promise<void> | undefined;
  using terminal = HostTerminal.open({
    // A child that exits by itself may mean to leave a mode set, as tput does.
    leave: () => exitedByItself ? "" : modes.undo(),
    onSignal: () => void (signalled = delay(SIGNAL_GRACE_MS).then(hangUp)),
  });
  const dropOut = (): Promise<void> => signalled ?? hangUp();

  const follow = (size: WindowSize | null): void => {
    if (size && resize(child, size)) options.onResize?.(size);
  };
  terminal.onResize(follow);
  follow(HostTerminal.size);

  const stop = new AbortController();
  optional(child.status.finally(() => stop.abort()));
  const input = async (): Promise<void> => {
    const typing = { child, terminal, signal: stop.signal };
    await forwardInput(typing, options.onInput);
    if (terminal.inputIsTerminal && !stop.signal.aborted) await dropOut();
  };
  const output = async (): Promise<void> => {
    for await (const chunk of child.readable) {
      if (terminal.outputIsTerminal) modes.feed(chunk);
      options.onOutput?.(chunk);
      if (!await delivered(terminal.write(chunk))) return dropOut();
    }
  };
  try {
    const [status] = await Promise.all([child.status, input(), output()]);
    exitedByItself = status.signal === null;
    return status;
  } finally {
    stop.abort();
    await signalled;
  }
}

interface Typing {
  readonly child: PtyProcess;
  readonly terminal: HostTerminal;
  readonly signal: AbortSignal;
}

/** Types stdin at the child, until `signal` aborts or a terminal's input ends. */
async function forwardInput(
  { child, terminal, signal }: Typing,
  onInput: RelayOptions["onInput"],
): Promise<void> {
  const piped = terminal.inputIsTerminal ? null : new PipedInput(child.pty);
  const reader = terminal.readable.getReader();
  const { promise: aborted, resolve } = Promise.withResolvers<void>();
  signal.addEventListener("abort", () => {
    optional(reader.cancel());
    resolve();
  });
  const type = async (): Promise<void> => {
    for (let next; !(next = await reader.read()).done;) {
      onInput?.(next.value);
      await delivered((piped ?? child.pty).write(next.value));
    }
    if (piped && !signal.aborted) await delivered(piped.end(signal));
  };
  // A write can outlast the child, if a grandchild holds the slave.
  await Promise.race([type(), aborted]);
}

/** Gives false if a write failed because the other side has gone. */
async function delivered(write: Promise<void>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    const gone = error instanceof Deno.errors.BrokenPipe ||
      error instanceof Deno.errors.BadResource ||
      (error instanceof ErrnoError && error.syscall === "open");
    if (gone) return false;
    throw error;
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
