const ESC = "\x1b";
const BEL = "\x07";
/** Ctrl-C. */
export const INTERRUPT = "\x03";
/** Ctrl-Z. */
export const SUSPEND = "\x1a";

/**
 * Picks plain keys out of a terminal's input. The rest is escape sequences, among
 * them its answers to a recording's queries, which may hold a space or a `q`.
 */
export class KeyFilter {
  #state: "plain" | "escape" | "control" | "parameters" | "string" = "plain";
  /** How many more bytes belong to a key or a mouse report of fixed length. */
  #skip = 0;

  /** The keys in the next chunk. */
  keys(chunk: Uint8Array): string[] {
    return Array.from(chunk, (byte) => String.fromCharCode(byte))
      .filter((character) => this.#isKey(character));
  }

  #isKey(character: string): boolean {
    const state = this.#state;
    this.#state = "plain";
    if (character === INTERRUPT || character === SUSPEND) return true;
    if (this.#skip > 0) this.#skip--;
    else if (character === ESC) this.#state = "escape";
    else if (state === "plain") return true;
    else if (state === "escape") return this.#afterEscape(character);
    else if (state === "control" && character === "M") this.#skip = 3;
    else if (state !== "string" && character < "@") this.#state = "parameters";
    else if (state === "string" && character !== BEL) this.#state = "string";
    return false;
  }

  #afterEscape(character: string): boolean {
    if (character === "[") this.#state = "control";
    else if ("]P_^X".includes(character)) this.#state = "string";
    else if (character === "O") this.#skip = 1;
    // Anything else ends a string, or follows a press of Esc.
    else return character !== "\\";
    return false;
  }
}
