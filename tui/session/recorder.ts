import {
  type AsciicastSize,
  AsciicastWriter,
} from "../../layers/asciicast/mod.ts";
import { encode } from "../../internal/strings.ts";
import { UsageError, warn } from "../screen/failure.ts";
import { OutputFile } from "./output_file.ts";

/** The flags that ask for a recording. */
export interface RecordFlags {
  record?: string;
  format?: "v2" | "v3";
  recordInput?: boolean;
  overwrite?: boolean;
  title?: string;
}

/** The session that is recorded. */
export interface RecordedSession {
  command: readonly string[];
  size: AsciicastSize;
  /** The program's `TERM`. */
  term: string;
  /** Called once if the file fails. The default prints a warning. */
  onFailure?(message: string): void;
}

const DEPENDENT_FLAGS = [
  ["format", "--format"],
  ["recordInput", "--record-input"],
  ["title", "--title"],
] as const;

/** Records a session. If the file fails, it warns and the session continues. */
export class Recorder implements AsyncDisposable {
  readonly #file: OutputFile;
  readonly #flags: RecordFlags;
  #writer: AsciicastWriter | undefined;
  #onFailure: (message: string) => void = warnOnOwnLine;
  #failure: string | undefined;

  private constructor(file: OutputFile, flags: RecordFlags) {
    this.#file = file;
    this.#flags = flags;
    file.onFailure = ({ message }) => {
      this.#failure = `${message}. Recording has stopped`;
      this.#onFailure(this.#failure);
    };
  }

  /** Checks `flags`, and opens the file that they name, if they name one. */
  static async open(flags: RecordFlags): Promise<Recorder | undefined> {
    const { record, overwrite } = flags;
    if (record === "" || record === "-") {
      throw new UsageError("--record needs the name of a file");
    }
    if (record !== undefined) {
      const options = { purpose: "record", overwrite } as const;
      return new Recorder(await OutputFile.open(record, options), flags);
    }
    const stray = DEPENDENT_FLAGS.find(([name]) => flags[name] !== undefined);
    if (stray) throw new UsageError(`${stray[1]} needs --record`);
    return undefined;
  }

  /** Writes the header. Until then, disposal leaves the path as it was. */
  start({ command, size, term, onFailure }: RecordedSession): void {
    const shell = Deno.env.get("SHELL");
    if (onFailure) this.#onFailure = onFailure;
    this.#writer = new AsciicastWriter((line) => this.#file.write(line), {
      version: this.#flags.format === "v2" ? 2 : 3,
      size,
      term,
      timestamp: Math.floor(Date.now() / 1000),
      command: command.map(shellWord).join(" "),
      title: this.#flags.title,
      env: shell ? { SHELL: shell } : undefined,
    });
  }

  /** Records what the program wrote. */
  output(chunk: Uint8Array): void {
    this.#writer?.output(chunk);
  }

  /** Records what was typed, with `--record-input`. */
  input(chunk: Uint8Array): void {
    if (this.#flags.recordInput) this.#writer?.input(chunk);
  }

  /** Records a change of size. */
  resize(size: AsciicastSize): void {
    this.#writer?.resize(size);
  }

  /**
   * Records the exit code, and ends the recording. Unless a signal `interrupted`
   * the session, it waits for a reader that is behind.
   */
  async finish(code: number, { interrupted = false } = {}): Promise<void> {
    const reported = this.#failure;
    this.#writer?.exit(code);
    this.#writer = undefined;
    // The program may have drawn over the first report.
    if (reported && Deno.stderr.isTerminal()) warn(reported);
    if (!interrupted) await this.#file.flush();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#file[Symbol.asyncDispose]();
  }
}

/** A terminal is raw during a relay, and its cursor may be anywhere. */
function warnOnOwnLine(message: string): void {
  const isTerminal = Deno.stderr.isTerminal();
  if (isTerminal) Deno.stderr.writeSync(encode("\r\n"));
  warn(message);
  if (isTerminal) Deno.stderr.writeSync(encode("\r"));
}

/** Quotes `word` for a shell, if it needs quoting. */
export function shellWord(word: string): string {
  if (/^[\w%+,./:=@-]+$/.test(word)) return word;
  return `'${word.replaceAll("'", "'\\''")}'`;
}
