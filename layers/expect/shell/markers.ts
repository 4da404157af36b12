/** Receives the two parts of a shell's output. */
export interface MarkerListener {
  onOutput(text: string): void;
  /** Called with what is between a marker's start and its end. */
  onMarker(content: string): void;
}

/** A marker holds a path. One that is longer was cut off, as by a flush. */
const MAX_LENGTH = 2 ** 15;

/** Takes the shell's markers out of its output, wherever the chunks end. */
export class MarkerFilter {
  readonly #start: string;
  readonly #end: string;
  readonly #listener: MarkerListener;
  /** The start of a marker, or what could be. */
  #held = "";

  /** `markerStart` must begin with its only ESC. */
  constructor(
    { markerStart, markerEnd }: { markerStart: string; markerEnd: string },
    listener: MarkerListener,
  ) {
    this.#start = markerStart;
    this.#end = markerEnd;
    this.#listener = listener;
  }

  write(chunk: string): void {
    let text = this.#held + chunk;
    this.#held = "";
    while (true) {
      const start = text.indexOf(this.#start);
      const end = start === -1 ? -1 : text.indexOf(this.#end, start);
      if (end === -1) return this.#hold(text, start);
      this.#output(text.slice(0, start));
      // If a marker was cut off, the last start is that of the whole one.
      const content = text.lastIndexOf(this.#start, end) + this.#start.length;
      this.#listener.onMarker(text.slice(content, end));
      text = text.slice(end + this.#end.length);
    }
  }

  /** Passes on what was held back, at the end of the output. */
  flush(): void {
    if (!this.#held.startsWith(this.#start)) this.#output(this.#held);
    this.#held = "";
  }

  #hold(text: string, start: number): void {
    if (start === -1) {
      const end = text.slice(-this.#start.length);
      const partial = end.slice(Math.max(0, end.lastIndexOf("\x1b")));
      if (this.#start.startsWith(partial)) this.#held = partial;
    } else if (text.length - start <= MAX_LENGTH) {
      this.#held = text.slice(start);
    }
    this.#output(text.slice(0, text.length - this.#held.length));
  }

  #output(text: string): void {
    if (text !== "") this.#listener.onOutput(text);
  }
}
