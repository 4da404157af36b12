import {
  HostTerminal,
  posix,
  spawn,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { UsageError } from "../failure.ts";
import { Recorder, type RecordFlags } from "../record/recorder.ts";
import { holdSignals, relayCommand } from "../signals.ts";

/** The flags of `ptyscope run`. */
export interface RunOptions extends RecordFlags {
  size?: WindowSize;
}

/** Relays `command` on a new pty, and gives its exit code. */
export async function run(
  command: string[],
  options: RunOptions,
): Promise<number> {
  const [program, ...args] = command;
  if (!program) {
    throw new UsageError("run needs a program, as in: ptyscope run -- ls -l");
  }
  if (options.overwrite && options.record === undefined) {
    throw new UsageError("--overwrite needs --record");
  }
  const term = Deno.env.get("TERM") || "xterm-256color";

  await using recorder = await Recorder.open(options);
  holdSignals();
  await using child = spawn(program, {
    args,
    env: { TERM: term },
    size: options.size ?? HostTerminal.size ?? undefined,
    termios: startingModes(),
  });
  recorder?.start({ command, size: child.pty.size, term });
  const { code, interrupted } = await relayCommand(child, {
    followSize: options.size === undefined,
    onOutput: (chunk) => recorder?.output(chunk),
    onInput: (chunk) => recorder?.input(chunk),
    onResize: (size) => recorder?.resize(size),
  });
  await recorder?.finish(code, { interrupted });
  return code;
}

/** The user's own erase key and the like, or no echo if no one is typing. */
function startingModes(): Partial<Termios> {
  if (!posix.isatty(0)) return { ECHO: false };
  const modes = Object.entries(posix.tcgetattr(0));
  return Object.fromEntries(modes.filter(([n]) => /^V(?!MIN|TIME)/.test(n)));
}
