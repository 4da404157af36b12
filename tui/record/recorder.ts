import type { RelayOptions } from "../../mod.ts";
import {
  AsciicastWriter,
  type AsciicastWriterOptions,
} from "../../layers/asciicast/mod.ts";
import { warn } from "../failure.ts";
import type { RecordingFile } from "./recording_file.ts";

/** Records a relay. If the file fails, it says so and lets the relay go on. */
export class Recorder {
  readonly #file: RecordingFile;
  readonly #writer: AsciicastWriter;
  #failure: string | undefined;

  constructor(file: RecordingFile, header: AsciicastWriterOptions) {
    this.#file = file;
    this.#writer = new AsciicastWriter((line) => this.#write(line), header);
  }

  /** The options that make a relay feed it. */
  listeners({ input = false }: { input?: boolean }): RelayOptions {
    return {
      onOutput: (chunk) => this.#writer.output(chunk),
      onInput: input ? (chunk) => this.#writer.input(chunk) : undefined,
      onResize: (size) => this.#writer.resize(size),
    };
  }

  /** Records the child's exit code. */
  finish(code: number): void {
    // The child may have drawn over the first report.
    if (this.#failure && Deno.stderr.isTerminal()) warn(this.#failure);
    this.#writer.exit(code);
  }

  #write(line: string): void {
    if (this.#failure) return;
    try {
      this.#file.write(line);
    } catch (error) {
      this.#failure = `${(error as Error).message}. Recording has stopped`;
      returnCarriage("\r\n");
      warn(this.#failure);
      returnCarriage("\r");
    }
  }
}

/** A terminal is raw during a relay, and its cursor may be anywhere. */
function returnCarriage(text: string): void {
  if (!Deno.stderr.isTerminal()) return;
  Deno.stderr.writeSync(new TextEncoder().encode(text));
}
