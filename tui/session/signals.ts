// How every command handles SIGHUP, SIGINT, SIGQUIT and SIGTERM.

import { posix, type PtyProcess, relay, type RelayOptions } from "../../mod.ts";

/** Their numbers are the same on every system. */
const FATAL_SIGNALS = new Map<Deno.Signal, number>([
  ["SIGHUP", 1],
  ["SIGINT", 2],
  ["SIGQUIT", 3],
  ["SIGTERM", 15],
]);

let forwarding = false;
/** The first signal that was forwarded to a child. */
let forwarded: Deno.Signal | undefined;

/** Keeps ignored signals ignored, and lets pid 1 exit. Call it before any `await`. */
export function prepareSignals(): void {
  // Without --allow-ffi, only --help and --version work, and they should not prompt.
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return;
  const ignored = [...FATAL_SIGNALS.keys()]
    .filter((signal) => posix.sigaction(signal).handler === "SIG_IGN");
  // Deno replaces nohup's SIG_IGN with its own handlers, at the first listener or
  // after half a second. It does so only once, so trigger that now and undo it.
  for (const signal of ignored) Deno.addSignalListener(signal, () => {});
  for (const signal of ignored) posix.sigaction(signal, { handler: "SIG_IGN" });

  // With no listener Deno raises the signal again, which pid 1 ignores, and aborts.
  if (Deno.pid !== 1) return;
  for (const [signal, number] of FATAL_SIGNALS) {
    Deno.addSignalListener(signal, () => {
      // The other listeners run first, to clean up.
      if (!forwarding) setTimeout(() => Deno.exit(128 + number));
    });
  }
}

/**
 * Call this just before spawning a child for {@linkcode relayCommand}, with no
 * `await` between the two. A signal that arrives in between is then forwarded too.
 */
export function holdSignals(): void {
  const hold = (): void => {};
  for (const signal of FATAL_SIGNALS.keys()) {
    Deno.addSignalListener(signal, hold);
    queueMicrotask(() => Deno.removeSignalListener(signal, hold));
  }
}

/** How a relayed child ended. */
export interface RelayResult {
  code: number;
  /** Whether this process received a signal, or the child died of one. */
  interrupted: boolean;
}

/** Relays a child, and forwards this command's signals to it. */
export async function relayCommand(
  child: PtyProcess,
  options: RelayOptions = {},
): Promise<RelayResult> {
  forwarding = true;
  try {
    const { code, signal } = await relay(child, {
      ...options,
      forwardSignals: true,
      onSignal(signal): void {
        forwarded ??= signal;
        options.onSignal?.(signal);
      },
    });
    return { code, interrupted: (forwarded ?? signal) !== null };
  } finally {
    forwarding = false;
  }
}

/**
 * Ends the process with `code`. If `code` reports a forwarded signal, the process
 * is killed by that signal instead, so that a calling script also stops at Ctrl-C.
 */
export function exit(code: number): never {
  // SIGQUIT would dump Deno's core beside the child's.
  if (
    forwarded && forwarded !== "SIGQUIT" &&
    code === 128 + FATAL_SIGNALS.get(forwarded)!
  ) {
    posix.sigaction(forwarded, { handler: "SIG_DFL" });
    posix.kill(Deno.pid, forwarded);
  }
  Deno.exit(code);
}
