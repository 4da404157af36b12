// deno-lint-ignore-file no-control-regex

import { REPORTS } from "./replies.ts";

/** The private modes that outlive a program, and whether each starts out set. */
const PRIVATE_MODES: ReadonlyMap<number, boolean> = new Map([
  [1, false], // application cursor keys
  [5, false], // reverse video
  [7, true], // wrapping
  [25, true], // a visible cursor
  ...[47, 1047, 1049].map((n) => [n, false] as const), // the alternate screen
  ...[9, 1000, 1002, 1003, 1004, 1005, 1006, 1015, 1016]
    .map((n) => [n, false] as const), // mouse and focus reports
  [2004, false], // bracketed paste
  [2026, false], // held-back drawing
  [2031, false], // reports of the colour scheme
  [2048, false], // reports of the size
]);

/** Resetting the region moves the cursor, so that is saved around it. */
const WHOLE_SCREEN = "\x1b7\x1b[r\x1b8";

/** The other settings: what follows ESC to change one, to reset it, and the undoing. */
const SETTINGS: readonly (readonly [RegExp, RegExp, string])[] = [
  [/^=/, /^>/, "\x1b>"], // application keypad
  [/^\(0/, /^\(B/, "\x1b(B"], // line-drawing characters
  [/^\[4h/, /^\[4l/, "\x1b[4l"], // insertion
  [/^\[[\d;]+r/, /^\[;?r/, WHOLE_SCREEN], // scrolling region
  [/^\[\d q/, /^\[0? q/, "\x1b[0 q"], // cursor shape
  [/^\[>4;\dm/, /^\[>4;?0?m/, "\x1b[>4m"], // xterm's modifyOtherKeys
  [/^\[>\d*u/, /^\[<\d*u/, "\x1b[<u"], // kitty's keyboard protocol
];

/** Every sequence but those that only draw, which are most. */
const NOTABLE =
  /\x1b(?:[=>\]P_Zc]|\([0B]|\[(?:[<-?][\d;]*[ -/]?[@-~]|[\d;]*(?:[ -/][@-~]|[chlnrtx])))/g;
/** Those of them that a terminal may answer, at once or with later reports. */
const QUESTION =
  /^(?:[\]P_Z]|\[.*[cnpqtuw-y|S]$|\[\?.*(?:m|\b(?:100|20[34])\d(?:;.*)?h)$)/;
const LONGEST = 128;

/** Follows what is written to a terminal, to undo what it leaves set. */
export class ScreenModes {
  readonly #decoder = new TextDecoder("latin1");
  /** What the program has changed, oldest first: how to undo each, and to redo it. */
  readonly #changed = new Map<string, string>();
  /** How to undo what may be set on the terminal, where a reset may be yet to arrive. */
  readonly #suspect = new Set<string>();
  #styled = false;
  #asked = false;
  /** The end of the last chunk, if it may be the start of a sequence. */
  #partial = "";

  /** Whether anything was written that a terminal may answer. */
  get asked(): boolean {
    return this.#asked;
  }

  /** Takes the next chunk of output. */
  feed(chunk: Uint8Array | string): void {
    const text = this.#partial +
      (typeof chunk === "string" ? chunk : this.#decoder.decode(chunk));
    const last = text.lastIndexOf("\x1b");
    if (last === -1) return;
    this.#styled = true;
    this.#partial = text.length - last < LONGEST ? text.slice(last) : "";
    for (const { 0: sequence, index } of text.matchAll(NOTABLE)) {
      if (index === last) this.#partial = "";
      this.#follow(sequence.slice(1));
    }
  }

  /** Notes that all that was fed has reached the terminal. */
  settle(): void {
    for (const undoing of this.#suspect) {
      if (!this.#changed.has(undoing)) this.#suspect.delete(undoing);
    }
  }

  /** Gives the sequences that put the terminal's modes back. */
  undo(): string {
    // Newest first, because each screen has some settings of its own. The region
    // is last, so as not to replace the cursor that the alternate screen saved.
    const region = this.#suspect.delete(WHOLE_SCREEN) ? WHOLE_SCREEN : "";
    const modes = [...this.#suspect].reverse().join("");
    const style = this.#styled ? "\x1b[m" : "";
    this.#suspect.clear();
    this.#styled = this.#asked = false;
    return modes + region + style;
  }

  /**
   * Gives the sequences that set again what was undone, and what asks for
   * reports, which a terminal that no one was reading may not have been sent.
   */
  redo(): string {
    return [...this.#changed]
      .filter(([undoing, set]) =>
        !this.#suspect.has(undoing) || set.match(REPORTS)
      )
      .map(([, set]) => set)
      .join("");
  }

  /** Takes the modes that are set now to be the terminal's own. */
  keep(): void {
    this.#changed.clear();
    this.#suspect.clear();
    this.#styled = false;
  }

  #follow(sequence: string): void {
    this.#asked ||= QUESTION.test(sequence);
    if (sequence === "c") return this.#changed.clear();
    const [, numbers, final] = /^\[\?([\d;]+)([hl])/.exec(sequence) ?? [];
    for (const mode of numbers?.split(";").map(Number) ?? []) {
      const usual = PRIVATE_MODES.get(mode);
      if (usual === undefined) continue;
      const undoing = `\x1b[?${mode}${usual ? "h" : "l"}`;
      if ((final === "h") === usual) this.#changed.delete(undoing);
      else this.#note(undoing, `\x1b[?${mode}${final}`);
    }
    for (const [change, reset, undoing] of numbers ? [] : SETTINGS) {
      if (reset.test(sequence)) this.#changed.delete(undoing);
      else if (change.test(sequence)) this.#note(undoing, `\x1b${sequence}`);
    }
  }

  #note(undoing: string, setting: string): void {
    this.#changed.set(undoing, setting);
    this.#suspect.add(undoing);
  }
}
