import { ErrnoError } from "../../ffi/libc/errno.ts";
import { optional } from "../io/sink.ts";
import type { Pty } from "../pty.ts";
import type { HostTerminal } from "./host_terminal.ts";
import { PipedInput } from "./piped_input.ts";

/** Options for {@linkcode forwardInput}. */
export interface ForwardOptions {
  signal: AbortSignal;
  onInput?(chunk: Uint8Array): void;
}

/** Types stdin at `pty`, until `signal` aborts or a terminal's input ends. */
export async function forwardInput(
  terminal: HostTerminal,
  pty: Pty,
  { signal, onInput }: ForwardOptions,
): Promise<void> {
  const piped = terminal.inputIsTerminal ? null : new PipedInput(pty, signal);
  const reader = terminal.readable.getReader();
  const { promise: aborted, resolve } = Promise.withResolvers<void>();
  signal.addEventListener("abort", () => {
    optional(reader.cancel());
    resolve();
  });
  const type = async (): Promise<void> => {
    for (let next; !(next = await reader.read().catch(blameStdin)).done;) {
      onInput?.(next.value);
      await delivered((piped ?? pty).write(next.value));
    }
    if (piped) await delivered(piped.end());
  };
  // A write can outlast the child, if a grandchild holds the slave.
  await Promise.race([type(), aborted]);
}

function blameStdin(error: unknown): never {
  if (!(error instanceof ErrnoError)) throw error;
  throw new ErrnoError("read", error.errno, { action: "read stdin" });
}

/** Gives false if a write failed because the other side has gone. */
export async function delivered(write: Promise<void>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    const gone = error instanceof Deno.errors.BrokenPipe ||
      error instanceof Deno.errors.BadResource;
    if (gone) return false;
    throw error;
  }
}
