import { quote } from "../../../internal/strings.ts";
import { HostTerminal } from "../../../mod.ts";
import {
  AsciicastError,
  AsciicastReader,
  type AsciicastSize,
} from "../../../layers/asciicast/mod.ts";
import { reasonOf, UsageError, warn } from "../../screen/failure.ts";
import { type Pace, playEvents } from "./player.ts";

/** Replays the recording in `file`, or on stdin for `-`, and returns the exit code. */
export async function play(file: string, options: Pace): Promise<number> {
  if (file === "-" && Deno.stdin.isTerminal()) {
    throw new UsageError("play - needs a recording on stdin, not a terminal");
  }
  const name = file === "-" ? "stdin" : quote(file);
  // Warnings are printed after the terminal is restored, so that they stay visible.
  const warnings: AsciicastError[] = [];
  try {
    const source = file === "-" ? Deno.stdin : await Deno.open(file);
    await using reader = await AsciicastReader.open(source.readable, {
      onWarning: (warning) => warnings.push(warning),
    });
    const { size, idleTimeLimit } = reader.header;
    warnIfTooSmall(size);
    // To asciinema, a limit of 0 is no limit.
    const idleLimit = options.idleLimit ?? (idleTimeLimit || undefined);
    const code = await playEvents(reader, { ...options, idleLimit });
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

function warnIfTooSmall({ columns, rows }: AsciicastSize): void {
  const own = Deno.stdout.isTerminal() ? HostTerminal.size : null;
  if (own === null || (own.columns >= columns && own.rows >= rows)) return;
  warn(
    `the recording is ${columns}x${rows} and this terminal is ` +
      `${own.columns}x${own.rows}, so it may look wrong`,
  );
}
