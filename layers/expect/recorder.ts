import { ignoreRejection } from "../../internal/attempt.ts";
import { encode } from "../../internal/strings.ts";
import type { Pty, WindowSize } from "../../mod.ts";
import { AsciicastWriter } from "../asciicast/writer.ts";
import { ask } from "./ask.ts";

/** The child is held back while the stream is this many events behind. */
const MAX_QUEUED_EVENTS = 1024;

/** Records a pty's output and size as asciicast. Input may be secret, so it is left out. */
export class Recorder {
  readonly #pty: Pty;
  readonly #stream: WritableStreamDefaultWriter<Uint8Array>;
  readonly #writer: AsciicastWriter;
  #size: WindowSize;
  #lastWrite: Promise<void> = Promise.resolve();

  constructor(pty: Pty, stream: WritableStream<Uint8Array>) {
    this.#pty = pty;
    this.#stream = stream.getWriter();
    this.#size = ask(() => pty.size) ?? { columns: 80, rows: 24 };
    this.#writer = new AsciicastWriter((line) => {
      // A failure is reported once, by `close`.
      this.#lastWrite = this.#stream.write(encode(line)).catch(() => {});
    }, { size: this.#size, timestamp: Math.floor(Date.now() / 1000) });
  }

  /** Records `text`. Returns a promise to wait for if the stream is far behind. */
  output(text: string): Promise<void> | undefined {
    const size = ask(() => this.#pty.size) ?? this.#size;
    if (size.columns !== this.#size.columns || size.rows !== this.#size.rows) {
      this.#writer.resize(this.#size = size);
    }
    this.#writer.output(text);
    const behind = (this.#stream.desiredSize ?? 0) < -MAX_QUEUED_EVENTS;
    return behind ? this.#lastWrite : undefined;
  }

  /** Records the exit, and closes the stream. Rejects if any write failed. */
  close(status: Deno.CommandStatus | null): Promise<void> {
    if (status) this.#writer.exit(status.code);
    this.#stream.close().catch(() => {});
    return ignoreRejection(this.#stream.closed);
  }
}
