import { posix, type PtyProcess, spawn, type SpawnOptions } from "../../mod.ts";
import { assertCanTrace, Tracer } from "../model/syscalls/tracer.ts";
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

/** Throws if a flag cannot take effect. Call it before any file is opened. */
export async function checkFlags(
  { overwrite, record, trace, syscalls }: SessionFlags,
): Promise<void> {
  if (overwrite && record === undefined && trace === undefined) {
    throw new UsageError("--overwrite needs --record or --trace");
  }
  if (syscalls) await assertCanTrace();
}

/** Relays `command`, traced and recorded as `flags` say, and returns its exit code. */
export async function relaySession(
  command: readonly string[],
  { flags, term, followSize, onStart, ...settings }: SessionOptions,
): Promise<number> {
  if (flags.syscalls && flags.trace === undefined) {
    throw new UsageError(
      "--syscalls needs --trace FILE, unless the inspector has a terminal",
    );
  }
  await checkFlags(flags);
  // The explanations are slow to load, and only a trace needs them.
  const tracing = flags.trace === undefined
    ? undefined
    : await import("./trace.ts");
  await using recorder = await Recorder.open(flags);
  await using trace = await tracing?.Trace.open(flags);
  using tracer = flags.syscalls ? new Tracer() : undefined;

  const [program, ...args] = tracer?.wrap(command) ?? command;
  const calls: posix.Call[] = [];
  const start = (): PtyProcess => {
    using _ = posix.observe((call) => calls.push(call));
    return spawn(program!, { ...settings, args, env: { TERM: term } });
  };
  holdSignals();
  await using child = start();
  onStart?.(child, calls);
  recorder?.start({ command, size: child.pty.size, term });
  using tap = trace?.monitor(child, { command, calls, tracer });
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
