/**
 * The error for a recording that cannot be read. Its message never quotes the
 * recording, so it is safe to print on a terminal.
 */
export class AsciicastError extends Error {
  /** Always `"AsciicastError"`. */
  override readonly name: string = "AsciicastError";
  /** The number of the invalid line, starting at 1. */
  readonly line: number;
  /** What is wrong with that line. */
  readonly reason: string;

  /** Creates an error for the given line number. */
  constructor(line: number, reason: string) {
    super(`Cannot read the recording: line ${line}: ${reason}`);
    this.line = line;
    this.reason = reason;
  }
}

/** A recording that ends early, and is valid up to that point. */
export class TruncatedError extends AsciicastError {}

/** Words the reason for a bad number, and says so if the number is in quotes. */
export function mustBe(
  name: string,
  expected: string,
  ...values: unknown[]
): string {
  const isQuoted = values.some((v) => typeof v === "string" && /^\d/.test(v));
  return `${name} must be ${expected}${isQuoted ? ", without quotes" : ""}`;
}
