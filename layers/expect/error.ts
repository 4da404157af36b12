import { quote } from "../../internal/strings.ts";
import type { ForegroundProcess } from "../../mod.ts";

/** The terminal's foreground process when a wait failed. */
export interface ForegroundJob extends ForegroundProcess {
  /** The value of `pty.waitingForInput`. */
  waitingForInput: boolean | null;
}

/** The state of the child and its terminal when a wait failed. */
export interface ExpectErrorDetails {
  /** Whether the wait timed out, the child exited, or a shell's command wants input. */
  readonly reason: "timeout" | "exit" | "input";
  /** The end of the output that no match had consumed. */
  readonly output: string;
  /** The number of characters that were dropped because of `maxBuffer`. */
  readonly dropped?: number;
  /** The text on the screen. */
  readonly screen: string;
  /** The child's exit status, or null if it was still running. */
  readonly status: Deno.CommandStatus | null;
  /** The foreground job, or null if there was none or the system cannot tell. */
  readonly foreground?: ForegroundJob | null;
  /** Whether the program had turned echo off for its question, as for a password. */
  readonly secret?: boolean;
}

/**
 * The error of a wait that timed out, or that ended because the child exited or
 * asked for input. Its message shows the screen, and is safe to print.
 *
 * @example Tell a timeout from an exit
 * ```ts
 * import assert from "node:assert/strict";
 * import { spawn } from "@ptyscope/pty";
 * import { drive, ExpectError } from "@ptyscope/pty/expect";
 *
 * await using user = drive(spawn("echo", { args: ["bye"] }));
 * const error = await user.expect("hello").catch((error) => error);
 * assert.ok(error instanceof ExpectError);
 * assert.deepEqual([error.reason, error.screen], ["exit", "bye"]);
 * ```
 */
export class ExpectError extends Error implements ExpectErrorDetails {
  /** Always `"ExpectError"`. */
  override readonly name: string = "ExpectError";
  readonly #details: ExpectErrorDetails;

  /** Creates an error with these details. */
  constructor(message: string, details: ExpectErrorDetails) {
    super(message);
    this.#details = details;
  }

  /** Whether the wait timed out, the child exited, or a shell's command wants input. */
  get reason(): "timeout" | "exit" | "input" {
    return this.#details.reason;
  }

  /**
   * The end of the output that no match had consumed, unescaped. From a shell,
   * it is the command's output so far, as plain text.
   */
  get output(): string {
    return this.#details.output;
  }

  /** The number of characters that were dropped because of `maxBuffer`. */
  get dropped(): number {
    return this.#details.dropped ?? 0;
  }

  /** The text on the screen. */
  get screen(): string {
    return this.#details.screen;
  }

  /** The child's exit status, or null if it was still running. */
  get status(): Deno.CommandStatus | null {
    return this.#details.status;
  }

  /** The foreground job, or null if there was none or the system cannot tell. */
  get foreground(): ForegroundJob | null {
    return this.#details.foreground ?? null;
  }

  /** Whether the program had turned echo off for its question, as for a password. */
  get secret(): boolean {
    return this.#details.secret ?? false;
  }
}

/** The parts of an error's message. */
export interface Failure extends ExpectErrorDetails {
  /** The words that follow "Cannot". */
  readonly action: string;
  readonly cause: string;
  /** Whether the message shows the raw output as well as the screen. */
  readonly showOutput: boolean;
  /** Advice, on the line after the cause. */
  readonly hint?: string;
}

const SHOWN_LINES = 20;

/** Creates the error for a failed wait. */
export function explain(failure: Failure): ExpectError {
  const { action, cause, hint, screen, foreground } = failure;
  const lines = [
    `Cannot ${action}: ${cause}`,
    ...hint ? [hint] : [],
    ...failure.showOutput ? describeOutput(failure) : [],
    ...screen === ""
      ? ["The screen is empty."]
      : ["Screen:", ...indent(screen.split("\n"))],
    ...foreground ? [describeJob(foreground)] : [],
  ];
  return new ExpectError(lines.join("\n"), failure);
}

/** Returns the start of `text`, in quotes. */
export function excerpt(text: string): string {
  return quote(text.length > 80 ? `${text.slice(0, 79)}…` : text);
}

function describeOutput({ output, dropped = 0 }: Failure): string[] {
  if (output === "") return ["There is no unmatched output."];
  return [
    "Latest output:",
    ...indent(output.split(/(?<=\n)/).slice(-SHOWN_LINES)),
    ...dropped > 0
      ? [`${dropped} earlier characters were dropped (see maxBuffer).`]
      : [],
  ];
}

function describeJob(job: ForegroundJob): string {
  const { pid, name, argv, state, waitingForInput } = job;
  let doing: string = state;
  if (waitingForInput) doing = "waiting for input";
  else if (waitingForInput === false) doing += ", not waiting for input";
  return `Foreground job: ${
    excerpt(argv.join(" ") || name)
  } (pid ${pid}), ${doing}.`;
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${quote(line)}`);
}
