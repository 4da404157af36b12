import { HostTerminal } from "../../../mod.ts";
import {
  AsciicastError,
  AsciicastReader,
  type AsciicastSize,
} from "../../../layers/asciicast/mod.ts";
import { UsageError, warn } from "../../screen/failure.ts";
import { reasonOf } from "../../screen/file_error.ts";
import { show } from "./player.ts";
import { type Pace, schedule } from "./schedule.ts";

/** Replays the recording in `file`, or on stdin for `-`, and gives the exit code. */
export async function play(file: string, options: Pace): Promise<number> {
  if (file === "-" && Deno.stdin.isTerminal()) {
    throw new UsageError("play - needs a recording on stdin, not a terminal");
  }
  const name = file === "-" ? "stdin" : JSON.stringify(file);
  // They wait until the terminal is given back, or they might not be seen.
  const warnings: AsciicastError[] = [];
  try {
    const source = file === "-" ? Deno.stdin : await Deno.open(file);
    await using reader = await AsciicastReader.open(source.readable, {
      onWarning: (warning) => warnings.push(warning),
    });
    const { size, idleTimeLimit } = reader.header;
    checkFit(size);
    // To asciinema, a limit of 0 is no limit.
    const idleLimit = options.idleLimit ?? (idleTimeLimit || undefined);
    const code = await show(schedule(reader, { ...options, idleLimit }));
    for (const warning of warnings) warn(`${name}: ${describe(warning)}`);
    return code;
  } catch (cause) {
    throw new Error(`Cannot play ${name}: ${describe(cause)}`, { cause });
  }
}

function describe(error: unknown): string {
  return error instanceof AsciicastError
    ? `line ${error.line}: ${error.reason}`
    : reasonOf(error);
}

function checkFit({ columns, rows }: AsciicastSize): void {
  const own = Deno.stdout.isTerminal() ? HostTerminal.size : null;
  if (own === null || (own.columns >= columns && own.rows >= rows)) return;
  warn(
    `the recording is ${columns}x${rows} and this terminal is ` +
      `${own.columns}x${own.rows}, so it may look wrong`,
  );
}
