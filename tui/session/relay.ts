import { posix, type PtyProcess, spawn, type SpawnOptions } from "../../mod.ts";
import { UsageError } from "../screen/failure.ts";
import { Recorder, type RecordFlags } from "./recorder.ts";
import { holdSignals, relayCommand } from "./signals.ts";
import type { TraceFlags } from "./trace.ts";

/** The flags that save a session to a recording or a trace. */
export interface SessionFlags extends RecordFlags, TraceFlags {}

/** Options for {@linkcode relaySession}. */
export interface SessionOptions extends Pick<SpawnOptions, "size" | "termios"> {
  flags: SessionFlags;
  /** The program's `TERM`. */
  term: string;
  followSize?: boolean;
  /** Called before the relay starts, with the calls that started the child. */
  onStart?(child: PtyProcess, calls: readonly posix.Call[]): void;
}

/** Throws if `--overwrite` is given with no file to replace. */
export function checkOverwrite(
  { overwrite, record, trace }: SessionFlags,
): void {
  if (!overwrite || record !== undefined || trace !== undefined) return;
  throw new UsageError("--overwrite needs --record or --trace");
}

/** Relays `command`, traced and recorded as `flags` say, and returns its exit code. */
export async function relaySession(
  command: readonly string[],
  { flags, term, followSize, onStart, ...settings }: SessionOptions,
): Promise<number> {
  checkOverwrite(flags);
  const [program, ...args] = command;
  // The explanations are slow to load, and only a trace needs them.
  const tracing = flags.trace === undefined
    ? undefined
    : await import("./trace.ts");
  await using recorder = await Recorder.open(flags);
  await using trace = await tracing?.Trace.open(flags);

  const calls: posix.Call[] = [];
  const start = (): PtyProcess => {
    using _ = posix.observe((call) => calls.push(call));
    return spawn(program!, { ...settings, args, env: { TERM: term } });
  };
  holdSignals();
  await using child = start();
  onStart?.(child, calls);
  recorder?.start({ command, size: child.pty.size, term });
  using tap = trace?.monitor(child, { command, calls });
  const { code, interrupted } = await relayCommand(child, {
    followSize,
    onInput: (chunk) => recorder?.input(chunk),
    onWrite: (bytes) => tap?.input(bytes),
    onOutput(chunk): void {
      recorder?.output(chunk);
      tap?.output(chunk);
    },
    onResize(size): void {
      recorder?.resize(size);
      tap?.survey();
    },
    onSignal: (signal) =>
      tap?.wire.note("process", `ptyscope got ${signal}, and passes it on`),
  });
  await Promise.all([
    recorder?.finish(code, { interrupted }),
    trace?.finish({ interrupted }),
  ]);
  return code;
}
