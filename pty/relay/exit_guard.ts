import { kill } from "../../ffi/calls/process.ts";

/** What to do as the process comes to an end, or seems to. */
export interface ExitHooks {
  /** The process is ending. It must finish synchronously. */
  ending(): void;
  /** It was not ending after all: someone handled the error. */
  survived(): void;
  /** A signal that would have ended the process is about to be raised again. */
  signalled(signal: Deno.Signal): void;
}

const SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"] as const;
const ERRORS = ["error", "unhandledrejection"] as const;

/**
 * Runs `hooks` on every way out that JavaScript can see, and changes none of
 * them. Gives a function that stops doing so.
 */
export function guardExit(hooks: ExitHooks): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const onError = (event: Event): void => {
    if (event.defaultPrevented) return;
    // Deno prints the error next and exits without an unload event, unless a
    // later listener objects.
    hooks.ending();
    clearTimeout(timer);
    timer = setTimeout(hooks.survived);
  };
  const listeners = SIGNALS.map((signal) => {
    const listener = (): void => {
      stop();
      hooks.signalled(signal);
      kill(Deno.pid, signal);
    };
    Deno.addSignalListener(signal, listener);
    return { signal, listener };
  });
  addEventListener("unload", hooks.ending);
  for (const type of ERRORS) addEventListener(type, onError);

  function stop(): void {
    clearTimeout(timer);
    for (const { signal, listener } of listeners.splice(0)) {
      Deno.removeSignalListener(signal, listener);
    }
    removeEventListener("unload", hooks.ending);
    for (const type of ERRORS) removeEventListener(type, onError);
  }
  return stop;
}
