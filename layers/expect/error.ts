import { quote } from "../../internal/strings.ts";

/** What was the case when a wait failed. */
export interface ExpectErrorDetails {
  /** Whether time ran out, or the child ended first. */
  readonly reason: "timeout" | "exit";
  /** The end of the output that no match had consumed. */
  readonly output: string;
  /** The visible text. */
  readonly screen: string;
  /** How the child ended, or null if it had not. */
  readonly status: Deno.CommandStatus | null;
}

/** A wait that timed out, or that the child's exit cut short. */
export class ExpectError extends Error implements ExpectErrorDetails {
  /** Always `"ExpectError"`. */
  override readonly name: string = "ExpectError";
  readonly #details: ExpectErrorDetails;

  /** Makes an error with these details. */
  constructor(message: string, details: ExpectErrorDetails) {
    super(message);
    this.#details = details;
  }

  /** Whether time ran out, or the child ended first. */
  get reason(): "timeout" | "exit" {
    return this.#details.reason;
  }

  /** The end of the output that no match had consumed, unescaped. */
  get output(): string {
    return this.#details.output;
  }

  /** The visible text. */
  get screen(): string {
    return this.#details.screen;
  }

  /** How the child ended, or null if it had not. */
  get status(): Deno.CommandStatus | null {
    return this.#details.status;
  }
}

/** What an error's message is made from. */
export interface Failure extends ExpectErrorDetails {
  /** What could not be done, to follow "Cannot". */
  readonly action: string;
  readonly timeout: number;
  /** How much unmatched output was over the limit. */
  readonly dropped: number;
  readonly showScreen: boolean;
}

const SHOWN_LINES = 20;

/** The error for a failed wait. Its message is safe to print. */
export function explain(failure: Failure): ExpectError {
  const { action, dropped, output, screen } = failure;
  const lines = [`Cannot ${action}: ${cause(failure)}`];
  if (failure.showScreen) {
    lines.push("Screen:", ...indent(screen.split("\n")));
  } else if (output === "") {
    lines.push("There is no unmatched output.");
  } else {
    const latest = output.split(/(?<=\n)/).slice(-SHOWN_LINES);
    lines.push("Latest output:", ...indent(latest));
  }
  if (dropped > 0 && !failure.showScreen) {
    lines.push(`${dropped} earlier characters were dropped (see maxBuffer).`);
  }
  return new ExpectError(lines.join("\n"), failure);
}

function cause({ reason, status, timeout }: Failure): string {
  if (reason === "timeout") return `timed out after ${timeout} ms`;
  return status?.signal
    ? `the child was killed by ${status.signal}`
    : `the child exited with code ${status?.code}`;
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${quote(line)}`);
}
