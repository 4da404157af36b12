const [BEL, LF, CR, CAN, SUB, ESC] = [0x07, 0x0a, 0x0d, 0x18, 0x1a, 0x1b];
/** What follows ESC to begin OSC, DCS, SOS, PM and APC. */
const STRINGS = "]PX^_";

/** Where the next character is, in ECMA-48's grammar. */
type State = "text" | "escape" | "intermediate" | "csi" | "string";

/**
 * Leaves the escape sequences out of text that comes in pieces, however they
 * are split.
 *
 * A carriage return at the start of a line goes too, unless it is part of
 * `\r\n`. It moves nothing, and readline writes one after each line it reads.
 */
export class Stripper {
  #state: State = "text";
  #atLineStart = false;
  /** Whether a carriage return was left out that a line feed would bring back. */
  #owesReturn = false;

  /** The plain text of the next piece, up to `limit`, and how much that took. */
  strip(text: string, limit = Infinity): { plain: string; used: number } {
    let plain = "";
    let start = 0;
    let at = 0;
    while (at < text.length && plain.length + at - start < limit) {
      const code = text.charCodeAt(at);
      if (code === LF && this.#owesReturn) {
        this.#owesReturn = false;
        plain += `${text.slice(start, at)}\r`;
        start = at;
      } else if (this.#keeps(code)) {
        at++;
      } else {
        if (start < at) plain += text.slice(start, at);
        start = ++at;
      }
    }
    return { plain: plain + text.slice(start, at), used: at };
  }

  #keeps(code: number): boolean {
    if (code === ESC) {
      this.#state = "escape";
      return false;
    }
    if (this.#state !== "text" && this.#continuesSequence(code)) return false;
    this.#owesReturn = code === CR && this.#atLineStart;
    this.#atLineStart = code === LF || this.#owesReturn;
    return !this.#owesReturn;
  }

  #continuesSequence(code: number): boolean {
    const state = this.#state;
    this.#state = "text";
    if (state === "string") {
      // So that a string that is never closed hides one line at most.
      if (code === LF) return false;
      if (code !== BEL && code !== CAN && code !== SUB) this.#state = state;
      return true;
    }
    if (code < 0x20 || code > 0x7e) return false;
    if (state === "csi") {
      if (code < 0x40) this.#state = state;
    } else if (code < 0x30) {
      this.#state = "intermediate";
    } else if (state === "escape") {
      const character = String.fromCharCode(code);
      if (character === "[") this.#state = "csi";
      if (STRINGS.includes(character)) this.#state = "string";
    }
    return true;
  }
}
