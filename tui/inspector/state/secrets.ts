import type { Treatment } from "../explain/input.ts";

/** Part of a binary string, from its first index up to its second. */
export type Range = readonly [number, number];

/** Masking every occurrence of anything shorter would give it away. */
const SHORTEST = 3;
/** No line discipline keeps a longer line. */
const LONGEST = 4096;
const MOST_KEPT = 32;

/** The passwords that were typed, to recognise them if they come back. */
export class Secrets {
  #finished: string[] = [];
  #line = "";

  /** Whether there is any to look for. */
  get any(): boolean {
    return this.#finished.length > 0 || this.#line !== "";
  }

  /** Follows one byte of a password, as the line discipline edits it. */
  type(character: string, role: Treatment["role"]): void {
    const line = this.#line;
    if (role === "data" && line.length < LONGEST) this.#line += character;
    else if (role === "erase") {
      this.#line = line.replace(/[\xc2-\xf4][\x80-\xbf]+$|[^]$/, "");
    } else if (role === "erase-word") this.#line = line.replace(/\w*\W*$/, "");
    else if (["end", "kill", "signal"].includes(role)) this.finish();
  }

  /** Ends the password that is being typed, if there is one. */
  finish(): void {
    if (this.#line === "") return;
    this.#finished = [...this.#finished, this.#line].slice(-MOST_KEPT);
    this.#line = "";
  }

  /** Where passwords are in `binary`. */
  find(binary: string): Range[] {
    const ranges: Range[] = [];
    for (const secret of [...this.#finished, this.#line]) {
      if (secret.length < SHORTEST) continue;
      for (let at = 0; (at = binary.indexOf(secret, at)) !== -1;) {
        ranges.push([at, at += secret.length]);
      }
    }
    return ranges;
  }
}
