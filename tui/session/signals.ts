// What SIGHUP, SIGINT, SIGQUIT and SIGTERM do to every command.

import { posix, type PtyProcess, relay, type RelayOptions } from "../../mod.ts";

/** Their numbers are the same on every system. */
const FATAL = new Map<Deno.Signal, number>([
  ["SIGHUP", 1],
  ["SIGINT", 2],
  ["SIGQUIT", 3],
  ["SIGTERM", 15],
]);

let forwarding = false;
/** The first signal that was passed on to a child. */
let forwarded: Deno.Signal | undefined;

/** Makes up for two things that Deno does with them. Call it before any `await`. */
export function prepareSignals(): void {
  // Without it, only --help and --version work, and they should not prompt.
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return;
  const ignored = [...FATAL.keys()]
    .filter((signal) => posix.sigaction(signal).handler === "SIG_IGN");
  // Deno sets its own handlers over what nohup left, with the first listener or
  // half a second from now. It does that only once, so it can be undone for good.
  for (const signal of ignored) Deno.addSignalListener(signal, () => {});
  for (const signal of ignored) posix.sigaction(signal, { handler: "SIG_IGN" });

  // With no listener Deno raises the signal again, which pid 1 ignores, and aborts.
  if (Deno.pid !== 1) return;
  for (const [signal, number] of FATAL) {
    Deno.addSignalListener(signal, () => {
      // The other listeners have their turn first, to clear up.
      if (!forwarding) setTimeout(() => Deno.exit(128 + number));
    });
  }
}

/**
 * Call this just before spawning a child for {@linkcode relayCommand}, with no
 * `await` between the two. A signal that comes meanwhile is then passed on too.
 */
export function holdSignals(): void {
  const hold = (): void => {};
  for (const signal of FATAL.keys()) {
    Deno.addSignalListener(signal, hold);
    queueMicrotask(() => Deno.removeSignalListener(signal, hold));
  }
}

/** How a relayed child ended. */
export interface Ending {
  code: number;
  /** Whether this process got a signal meanwhile, or the child died of one. */
  interrupted: boolean;
}

/** Relays a child that stands in for this command, and gets its signals. */
export async function relayCommand(
  child: PtyProcess,
  options: RelayOptions = {},
): Promise<Ending> {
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
 * Ends the process with `code`. If that stands for a signal that was passed on,
 * it dies of the signal: only so does a script that ran it stop at Ctrl-C too.
 */
export function exit(code: number): never {
  // SIGQUIT would leave a core of Deno's beside the child's.
  if (
    forwarded && forwarded !== "SIGQUIT" && code === 128 + FATAL.get(forwarded)!
  ) {
    posix.sigaction(forwarded, { handler: "SIG_DFL" });
    posix.kill(Deno.pid, forwarded);
  }
  Deno.exit(code);
}
