import { Scanner, type Sequence } from "../../internal/ansi.ts";
import { characterWidth } from "../emulator/width.ts";

/** The most spaces that one cursor movement becomes. */
const MAX_SPACES = 80;
const TAB_WIDTH = 8;
/** A carriage return at the start of a line, unless it is part of `\r\n`. */
const IDLE_RETURNS = /(?<=\n)\r+(?!\n)/g;

/**
 * Converts output to plain text, however it is split into chunks. Escape sequences
 * are removed, and a cursor movement that separates words becomes spaces.
 *
 * A carriage return at the start of a line is removed too, unless it is part of
 * `\r\n`. It moves nothing, and readline writes one after each line that it reads.
 */
export class Stripper {
  readonly #scanner = new Scanner({ newlineEndsString: true });
  /** Plain text that was over the last call's limit. */
  #surplus = "";
  /** The last character of the plain text. */
  #last = "";
  /** Whether a carriage return was removed that a line feed would bring back. */
  #owesReturn = false;
  /** The column where the plain text ends, as far as that is known. */
  #column = 0;
  /** The column that the cursor has jumped to since then, if any. */
  #jump: number | undefined;

  /** Returns the plain text of `text`, up to `limit`, and the length of `text` used. */
  strip(text: string, limit = Infinity): { plain: string; used: number } {
    let plain = this.#surplus;
    let used = 0;
    while (used < text.length && plain.length < limit) {
      // A step this short cannot read past the character that reaches the limit.
      const step = Math.ceil((limit - plain.length) / (MAX_SPACES + 1));
      const part = text.slice(used, used + step);
      for (const token of this.#scanner.scan(part)) {
        plain += typeof token === "string"
          ? this.#text(token)
          : this.#move(token);
      }
      used += part.length;
    }
    this.#surplus = plain.slice(limit);
    return { plain: plain.slice(0, limit), used };
  }

  #text(text: string): string {
    const plain = this.#gapBefore(text) + this.#withoutIdleReturns(text);
    this.#last = plain.at(-1) ?? this.#last;
    this.#column = columnAfter(text, this.#jump ?? this.#column);
    this.#jump = undefined;
    return plain;
  }

  #withoutIdleReturns(text: string): string {
    const atLineStart = this.#last === "\n";
    if (!atLineStart && !text.includes("\n\r")) return text;
    const before = this.#owesReturn ? "\n\r" : this.#last;
    const kept = (before + text).replace(IDLE_RETURNS, "");
    this.#owesReturn = text.endsWith("\r") && kept.endsWith("\n");
    return kept.slice(this.#last.length);
  }

  /** Returns the spaces that stand for a jump of the cursor before `text`. */
  #gapBefore(text: string): string {
    if (this.#jump === undefined || text < " ") return "";
    const distance = this.#jump - this.#column;
    // A jump to the left is usually to another row.
    const separates = distance < 0 && this.#last > " " && text[0] !== " ";
    return separates ? " " : this.#spaces(distance);
  }

  #move(sequence: Sequence): string {
    if (sequence.kind !== "csi") return "";
    switch (sequence.id) {
      case "C": // CUF
      case "a": { // HPR
        const count = sequence.params[0] || 1;
        if (this.#jump !== undefined) this.#jump += count;
        else {
          // The spaces are added at once, since a prompt may end with them.
          this.#column += count;
          return this.#spaces(count);
        }
        break;
      }
      case "D": // CUB
        this.#column = Math.max(this.#column - (sequence.params[0] || 1), 0);
        break;
      case "G": // CHA
      case "`": // HPA
        this.#jump = (sequence.params[0] || 1) - 1;
        break;
      case "H": // CUP
      case "f": // HVP
        this.#jump = (sequence.params[1] || 1) - 1;
        break;
      case "E": // CNL
      case "F": // CPL
        this.#jump = 0;
    }
    return "";
  }

  #spaces(count: number): string {
    if (count <= 0) return "";
    this.#owesReturn = false;
    this.#last = " ";
    return " ".repeat(Math.min(count, MAX_SPACES));
  }
}

/** Returns the cursor's column after `text` is printed from `column`. */
function columnAfter(text: string, column: number): number {
  let start = text.length;
  while (start > 0 && !"\r\n".includes(text[start - 1]!)) start--;
  if (start > 0) column = 0;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x09) column += TAB_WIDTH - column % TAB_WIDTH;
    else if (code === 0x08) column = Math.max(column - 1, 0);
    // Each half of a surrogate pair counts as 1, which is right for emoji.
    else if (code >= 0x20) column += characterWidth(code);
  }
  return column;
}
