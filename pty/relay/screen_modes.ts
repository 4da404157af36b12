/** The private modes that outlive a program, and whether each starts out set. */
const DEFAULTS: ReadonlyMap<string, boolean> = new Map([
  ["1", false], // application cursor keys
  ["7", true], // wrapping
  ["25", true], // a visible cursor
  ...["47", "1047", "1049"].map((n) => [n, false] as const), // the other screen
  ...["9", "1000", "1002", "1003", "1004", "1005", "1006", "1015", "1016"]
    .map((n) => [n, false] as const), // mouse and focus reports
  ["2004", false], // bracketed paste
  ["2026", false], // held-back drawing
]);

const ESC = 0x1b;
const LONGEST = 64;

/** Follows a child's output, to undo what it leaves set if it is cut short. */
export class ScreenModes {
  readonly #changed = new Set<string>();
  #styled = false;
  /** What has followed the latest ESC, while it might yet set a mode. */
  #partial: string | undefined;

  /** Takes the next chunk of output. */
  feed(chunk: Uint8Array): void {
    for (let i = 0; i < chunk.length; i++) {
      if (this.#partial === undefined && (i = chunk.indexOf(ESC, i)) < 0) {
        return;
      }
      this.#step(chunk[i]!);
    }
  }

  /** The sequences that put the modes back. */
  undo(): string {
    const modes = [...this.#changed].map((mode) =>
      `\x1b[?${mode}${DEFAULTS.get(mode) ? "h" : "l"}`
    );
    return modes.join("") + (this.#styled ? "\x1b[m" : "");
  }

  #step(byte: number): void {
    const partial = this.#partial ?? "";
    const character = String.fromCharCode(byte);
    this.#partial = undefined;
    if (byte === ESC) {
      this.#styled = true;
      this.#partial = "";
    } else if (partial.length < 2) {
      if (character === "[?"[partial.length]) {
        this.#partial = partial + character;
      }
    } else if (character === "h" || character === "l") {
      this.#set(partial.slice(2).split(";"), character === "h");
    } else if (/[\d;]/.test(character) && partial.length < LONGEST) {
      this.#partial = partial + character;
    }
  }

  #set(modes: readonly string[], on: boolean): void {
    for (const mode of modes) {
      if (DEFAULTS.get(mode) === !on) this.#changed.add(mode);
      else this.#changed.delete(mode);
    }
  }
}
