import {
  HostTerminal,
  posix,
  relay,
  spawn,
  type Termios,
  type WindowSize,
} from "../../mod.ts";
import { UsageError } from "../failure.ts";
import { Recorder } from "../record/recorder.ts";
import { RecordingFile } from "../record/recording_file.ts";

/** The flags of `ptyscope run`. */
export interface RunOptions {
  size?: WindowSize;
  record?: string;
  format?: "v2" | "v3";
  recordInput?: boolean;
  overwrite?: boolean;
  title?: string;
}

const RECORDING_FLAGS = {
  format: "--format",
  recordInput: "--record-input",
  overwrite: "--overwrite",
  title: "--title",
} as const;

/** Relays `command` on a new pty, and gives its exit code. */
export async function run(
  command: string[],
  options: RunOptions,
): Promise<number> {
  const [program, ...args] = command;
  if (!program) {
    throw new UsageError("run needs a program, as in: ptyscope run -- ls -l");
  }
  checkFlags(options);
  const term = Deno.env.get("TERM") || "xterm-256color";
  const shell = Deno.env.get("SHELL");

  using file = options.record === undefined
    ? undefined
    : new RecordingFile(options.record, options);
  await using child = spawn(program, {
    args,
    env: { TERM: term },
    size: options.size ?? HostTerminal.size ?? undefined,
    termios: startingModes(),
  });
  const recorder = file && new Recorder(file, {
    version: options.format === "v2" ? 2 : 3,
    size: child.pty.size,
    term,
    timestamp: Math.floor(Date.now() / 1000),
    command: command.map(shellWord).join(" "),
    title: options.title,
    env: shell ? { SHELL: shell } : undefined,
  });
  const { code } = await relay(child, {
    followSize: options.size === undefined,
    ...recorder?.listeners({ input: options.recordInput }),
  });
  recorder?.finish(code);
  return code;
}

function checkFlags(options: RunOptions): void {
  if (options.record === "" || options.record === "-") {
    throw new UsageError("--record needs the name of a file");
  }
  if (options.record !== undefined) return;
  for (const [name, flag] of Object.entries(RECORDING_FLAGS)) {
    if (options[name as keyof RunOptions] === undefined) continue;
    throw new UsageError(`${flag} needs --record`);
  }
}

/** The user's own erase key and the like, or no echo if no one is typing. */
function startingModes(): Partial<Termios> {
  if (!posix.isatty(0)) return { ECHO: false };
  const modes = Object.entries(posix.tcgetattr(0));
  return Object.fromEntries(modes.filter(([n]) => /^V(?!MIN|TIME)/.test(n)));
}

/** `word` as it would be typed to a shell. */
function shellWord(word: string): string {
  if (/^[\w%+,./:=@-]+$/.test(word)) return word;
  return `'${word.replaceAll("'", "'\\''")}'`;
}
