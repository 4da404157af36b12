// The server's half of the protocol. Binary messages are the terminal's bytes,
// and text messages are JSON:
//
//   { "ack": 4096 }                              this many bytes were processed
//   { "resize": { "columns": 80, "rows": 24 } }  the size that fits, or to use
//
// A WebSocket buffers all that arrives, however slowly it is read. So each side
// stops sending once WINDOW of its bytes are unacknowledged.

import type { Pty, WindowSize } from "@ptyscope/pty";

/** The same number is in client.js. */
export const WINDOW = 128 * 1024;

/** One page's connection to a terminal. */
export class Page {
  readonly socket: WebSocket;
  /** The size that fits in the page's window. */
  size: WindowSize;
  /** How many bytes of output the page has not acknowledged. */
  unshown = 0;
  /** Whether the page has missed output, and so needs the whole screen. */
  stale = true;
  #untyped = 0;

  /** `onChange` is called when the page acknowledges, resizes or disconnects. */
  constructor(
    socket: WebSocket,
    { size, pty, onChange }: { size: WindowSize; pty: Pty; onChange(): void },
  ) {
    this.socket = socket;
    this.size = size;
    socket.binaryType = "arraybuffer";
    socket.onclose = socket.onerror = onChange;
    socket.onmessage = ({ data }) => {
      try {
        if (typeof data === "string") this.#control(data);
        else this.#type(pty, new Uint8Array(data));
      } catch {
        socket.close(4001, "The page broke the protocol");
      }
      onChange();
    };
  }

  get isOpen(): boolean {
    return this.socket.readyState === WebSocket.OPEN;
  }

  /** Sends output. */
  show(text: string): void {
    const bytes = new TextEncoder().encode(text);
    this.unshown += bytes.length;
    if (this.isOpen) this.socket.send(bytes);
  }

  /** Sends a JSON message. */
  tell(message: { ack: number } | { resize: WindowSize }): void {
    if (this.isOpen) this.socket.send(JSON.stringify(message));
  }

  #type(pty: Pty, bytes: Uint8Array): void {
    this.#untyped += bytes.length;
    if (this.#untyped > WINDOW) throw new RangeError("Too much input");
    const acknowledge = (): void => {
      this.#untyped -= bytes.length;
      this.tell({ ack: bytes.length });
    };
    // The write fails only once the child has closed its terminal.
    pty.write(bytes).then(acknowledge, acknowledge);
  }

  #control(json: string): void {
    const { ack, resize } = JSON.parse(json);
    if (isSize(resize)) this.size = resize;
    else if (isBetween(1, this.unshown, ack)) this.unshown -= ack;
    else throw new RangeError("Bad message");
  }
}

/** Whether a page may ask for `size`. */
export function isSize(size?: WindowSize): size is WindowSize {
  return isBetween(2, 1000, size?.columns) && isBetween(1, 1000, size?.rows);
}

function isBetween(min: number, max: number, value = NaN): boolean {
  return Number.isInteger(value) && value >= min && value <= max;
}
