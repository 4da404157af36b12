/** A fault in a recording. Its message never quotes the recording. */
export class AsciicastError extends Error {
  /** Always `"AsciicastError"`. */
  override readonly name: string = "AsciicastError";
  /** The line that is at fault, counting from 1. */
  readonly line: number;
  /** What is wrong with that line. */
  readonly reason: string;

  /** Describes what is wrong with line number `line`. */
  constructor(line: number, reason: string) {
    super(`Cannot read the recording: line ${line}: ${reason}`);
    this.line = line;
    this.reason = reason;
  }
}

/** A recording that ends too soon, and is sound until then. */
export class CutOff extends AsciicastError {}
