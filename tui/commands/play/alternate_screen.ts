import { isQuery, Scanner } from "../../../internal/ansi.ts";
import {
  changesReports,
  switchesScreen,
} from "../../../internal/ansi_modes.ts";

/** A full-screen program redraws every cell in far less output than this. */
const MAX_LENGTH = 1 << 20;

/**
 * Keeps what a recording has drawn on the alternate screen. A terminal forgets
 * that screen during a suspend, and there is no program to ask for a redraw.
 */
export class AlternateScreen {
  readonly #scanner = new Scanner({ lossless: true, skipDrawing: true });
  #active = false;
  #drawing = "";

  /** The output that draws it again. Empty while the main screen is shown. */
  get drawing(): string {
    return this.#active ? this.#drawing + this.#scanner.pending : "";
  }

  /** Follows the next chunk of output. */
  feed(output: string): void {
    for (const token of this.#scanner.scan(output)) {
      if (typeof token === "string") this.#append(token);
      else if (switchesScreen(token)) {
        this.#active = token.id === "?h";
        this.#drawing = "";
      } else if (!isQuery(token) && !changesReports(token)) {
        this.#append(token.raw);
      }
    }
  }

  #append(text: string): void {
    if (!this.#active) return;
    const drawing = this.#drawing += text;
    if (drawing.length < 2 * MAX_LENGTH) return;
    const start = drawing.indexOf("\x1b", drawing.length - MAX_LENGTH);
    this.#drawing = start === -1 ? "" : drawing.slice(start);
  }
}
