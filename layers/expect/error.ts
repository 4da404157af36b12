import { quote } from "../../internal/strings.ts";
import type { ForegroundProcess } from "../../mod.ts";

/** The process that had the terminal, and what it was doing. */
export interface ForegroundJob extends ForegroundProcess {
  /** As `pty.waitingForInput`. */
  waitingForInput: boolean | null;
}

/** What was the case when a wait failed. */
export interface ExpectErrorDetails {
  /** Whether time ran out, the child ended, or a shell's command wants input. */
  readonly reason: "timeout" | "exit" | "input";
  /** The end of the output that no match had consumed. */
  readonly output: string;
  /** How many characters of that output were over `maxBuffer`, and are lost. */
  readonly dropped?: number;
  /** The visible text. */
  readonly screen: string;
  /** How the child ended, or null if it had not. */
  readonly status: Deno.CommandStatus | null;
  /** The foreground job, or null if there was none or the system does not say. */
  readonly foreground?: ForegroundJob | null;
  /** Whether the program had turned echo off for its question, as for a password. */
  readonly secret?: boolean;
}

/** A wait that timed out, or that the child's exit or question cut short. */
export class ExpectError extends Error implements ExpectErrorDetails {
  /** Always `"ExpectError"`. */
  override readonly name: string = "ExpectError";
  readonly #details: ExpectErrorDetails;

  /** Makes an error with these details. */
  constructor(message: string, details: ExpectErrorDetails) {
    super(message);
    this.#details = details;
  }

  /** Whether time ran out, the child ended, or a shell's command wants input. */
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

  /** How many characters of that output were over `maxBuffer`, and are lost. */
  get dropped(): number {
    return this.#details.dropped ?? 0;
  }

  /** The visible text. */
  get screen(): string {
    return this.#details.screen;
  }

  /** How the child ended, or null if it had not. */
  get status(): Deno.CommandStatus | null {
    return this.#details.status;
  }

  /** The foreground job, or null if there was none or the system does not say. */
  get foreground(): ForegroundJob | null {
    return this.#details.foreground ?? null;
  }

  /** Whether the program had turned echo off for its question, as for a password. */
  get secret(): boolean {
    return this.#details.secret ?? false;
  }
}

/** What an error's message is made from. */
export interface Failure extends ExpectErrorDetails {
  /** What could not be done, to follow "Cannot". */
  readonly action: string;
  readonly cause: string;
  /** Whether the wait was for the output, so that the screen may not explain it. */
  readonly showOutput: boolean;
}

const SHOWN_LINES = 20;

/** The error for a failed wait. Its message is safe to print. */
export function explain(failure: Failure): ExpectError {
  const { action, cause, screen, foreground } = failure;
  const lines = [
    `Cannot ${action}: ${cause}`,
    ...failure.showOutput ? describeOutput(failure) : [],
    ...screen === ""
      ? ["The screen is empty."]
      : ["Screen:", ...indent(screen.split("\n"))],
    ...foreground ? [describeJob(foreground)] : [],
  ];
  return new ExpectError(lines.join("\n"), failure);
}

/** The start of `text`, in quotes. */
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
