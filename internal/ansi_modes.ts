// Tracks the terminal modes that a program's output turns on, to undo them.

import type { Sequence, Token } from "./ansi.ts";

/** One thing that a program has turned on. */
interface Setting {
  /** The sequence that turns it on. */
  readonly set: string;
  readonly undo: string;
  /** For an entry in kitty's stack of keyboard flags, the screen that owns it. */
  readonly screen?: ScreenName;
}

type ScreenName = "main" | "alternate";

const ALTERNATE_SCREEN = [47, 1047, 1049];
// deno-fmt-ignore
const REPORT_MODES = [
  9, 1000, 1001, 1002, 1003, 1005, 1006, 1015, 1016, // the mouse
  1004, // the focus
  2031, // the color scheme
  2048, // the size
];
/** The private modes that start out set: wrapping, and a visible cursor. */
const SET_BY_DEFAULT = [7, 25];
/** The private modes that outlive a program. */
const PRIVATE_MODES = new Set([
  ...ALTERNATE_SCREEN,
  ...REPORT_MODES,
  ...SET_BY_DEFAULT,
  1, // application cursor keys
  5, // reverse video
  6, // origin mode
  66, // application keypad
  69, // left and right margins
  2004, // bracketed paste
  2026, // synchronized output
]);
/** Resetting the region moves the cursor, so the cursor is saved around it. */
const RESET_REGION = "\x1b7\x1b[r\x1b8";
/**
 * Resetting origin mode moves the cursor to the top, and restoring a saved cursor
 * would set the mode again. So the cursor goes to the last row, below any text.
 */
const TO_LAST_ROW = "\x1b[9999H";
/** Deeper than any terminal's stack of keyboard flags. It bounds the memory. */
const MAX_STACK_DEPTH = 256;

/**
 * Whether `sequence` only changes what the terminal reports from then on: the
 * mouse, the focus, or keys in a new encoding.
 */
export function changesReports(sequence: Sequence): boolean {
  if (sequence.kind !== "csi") return false;
  const { id, params } = sequence;
  if (id === "?h") return params.every((mode) => REPORT_MODES.includes(mode));
  if (id === ">m") return params[0] === 4 && params[1]! > 0;
  return id === ">u" || id === "=u" || id === "<u";
}

/** Whether `sequence` enters or leaves the alternate screen. */
export function switchesScreen({ id, params }: Sequence): boolean {
  return (id === "?h" || id === "?l") &&
    params.some((mode) => ALTERNATE_SCREEN.includes(mode));
}

/** Follows what is written to a terminal, to undo the modes that it leaves set. */
export class ScreenModes {
  /** What the program wants on, oldest first. */
  readonly #wanted = new Map<string, Setting>();
  /** What may be on in the terminal, which a queued reset has not reached yet. */
  readonly #applied = new Map<string, Setting>();
  readonly #stackDepth = { main: 0, alternate: 0 };
  /** Whether the sequence that is being followed reaches the terminal. */
  #isSent = true;
  #styled = false;

  /**
   * Follows the next token of output. If it was withheld from the terminal,
   * `isSent` is false, and `redo` returns what it asked for.
   */
  follow(token: Token, isSent = true): void {
    this.#styled ||= typeof token !== "string" || token.includes("\x1b");
    if (typeof token === "string") return;
    this.#isSent = isSent;
    if (token.kind === "csi") this.#followCsi(token);
    else if (token.kind === "esc") this.#followEscape(token);
  }

  /** Records that all the output so far has reached the terminal. */
  settle(): void {
    for (const key of this.#applied.keys()) {
      if (!this.#wanted.has(key)) this.#applied.delete(key);
    }
  }

  /** Returns the sequences that restore the terminal's modes. */
  undo(): string {
    const isAlternate = screenOf(this.#applied) === "alternate";
    const region = this.#applied.delete("region") ? RESET_REGION : "";
    const newestFirst = [...this.#applied.values()].reverse();
    const undoAll = (screen?: ScreenName): string =>
      newestFirst.filter((setting) => setting.screen === screen)
        .map(({ undo }) => undo).join("");
    // Each screen has its own stack of keyboard flags.
    let alternate = undoAll("alternate");
    if (alternate && !isAlternate) {
      alternate = `\x1b[?1049h${alternate}\x1b[?1049l`;
    }
    const style = this.#styled ? "\x1b[m" : "";
    this.#applied.clear();
    this.#styled = false;
    // The region is late, so as not to replace the cursor that mode 1049 saved.
    return alternate + undoAll() + undoAll("main") + region + style;
  }

  /**
   * Returns the sequences for what the program wants and the terminal lacks,
   * since it was undone or withheld. Follow them again when they are written.
   */
  redo(): string {
    const current = screenOf(this.#wanted);
    const missing = { main: "", modes: "", alternate: "" };
    for (const [key, { set, screen }] of this.#wanted) {
      if (this.#applied.has(key)) continue;
      this.#wanted.delete(key);
      missing[screen ?? "modes"] += set;
      if (screen && set.startsWith("\x1b[>")) this.#stackDepth[screen]--;
    }
    return missing.main + missing.modes +
      (current === "alternate" ? missing.alternate : "");
  }

  /** Treats the modes that are set now as the terminal's own, never to be undone. */
  keep(): void {
    this.#reset();
    this.#applied.clear();
    this.#styled = false;
  }

  #followEscape({ id, raw }: Sequence): void {
    if (id === "c") this.#reset();
    else if (id === "=" || id === ">") {
      this.#change("keypad", id === "=", { set: raw, undo: "\x1b>" });
    } else if (id === "(0" || id === "(B") {
      this.#change("line drawing", id === "(0", { set: raw, undo: "\x1b(B" });
    } else if (id === ")0" || id === ")B") {
      // Under TERM=screen or tmux, SO selects this set and SI leaves it.
      this.#change("shifted drawing", id === ")0", { set: raw, undo: "\x0f" });
    }
  }

  #followCsi(sequence: Sequence): void {
    const { id, params, raw: set } = sequence;
    switch (id) {
      case "?h":
      case "?l":
        for (const mode of params) this.#followMode(mode, id === "?h");
        return;
      case "h":
      case "l":
        if (!params.includes(4)) return;
        return this.#change("insert", id === "h", { set, undo: "\x1b[4l" });
      case "r":
        return this.#change("region", params.some(Boolean), { set, undo: "" });
      case " q":
        return this.#change("cursor", params[0]! > 0, {
          set,
          undo: "\x1b[0 q",
        });
      case ">m": // xterm's modifyOtherKeys
        if (params[0] !== 4) return;
        return this.#change("keys", params[1]! > 0, { set, undo: "\x1b[>4m" });
      case ">u":
      case "<u":
      case "=u":
        return this.#followKeyboardFlags(sequence);
    }
  }

  #followMode(mode: number, isSet: boolean): void {
    if (!PRIVATE_MODES.has(mode)) return;
    const byDefault = SET_BY_DEFAULT.includes(mode);
    const [changed, usual] = byDefault ? "lh" : "hl";
    this.#change(`mode ${mode}`, isSet !== byDefault, {
      set: `\x1b[?${mode}${changed}`,
      undo: `\x1b[?${mode}${usual}${mode === 6 ? TO_LAST_ROW : ""}`,
    });
    // Any of the three modes leaves the alternate screen.
    if (isSet || !ALTERNATE_SCREEN.includes(mode)) return;
    for (const other of ALTERNATE_SCREEN) this.#wanted.delete(`mode ${other}`);
  }

  /** Entry 0 of a stack is the terminal's own, which can be changed but not popped. */
  #followKeyboardFlags({ id, params }: Sequence): void {
    const screen = screenOf(this.#wanted);
    const depths = this.#stackDepth;
    const top = (): string => `${screen} flags ${depths[screen]}`;
    if (id === "<u") {
      for (let n = params[0] || 1; n > 0 && depths[screen] > 0; n--) {
        this.#wanted.delete(top());
        depths[screen]--;
      }
      return;
    }
    let [flags = 0, operation] = params;
    if (id === ">u") depths[screen] += Number(depths[screen] < MAX_STACK_DEPTH);
    else {
      const old = parseInt(this.#wanted.get(top())?.set.slice(3) ?? "0");
      if (operation === 2) flags |= old;
      if (operation === 3) flags = old & ~flags;
    }
    const isPushed = depths[screen] > 0;
    this.#change(top(), isPushed || flags > 0, {
      set: `\x1b[${isPushed ? ">" : "="}${flags}u`,
      undo: isPushed ? "\x1b[<u" : "\x1b[=0u",
      screen,
    });
  }

  #change(key: string, isOn: boolean, setting: Setting): void {
    if (!isOn) return void this.#wanted.delete(key);
    this.#wanted.set(key, setting);
    if (this.#isSent) this.#applied.set(key, setting);
  }

  #reset(): void {
    this.#wanted.clear();
    this.#stackDepth.main = this.#stackDepth.alternate = 0;
  }
}

function screenOf(settings: ReadonlyMap<string, Setting>): ScreenName {
  const isAlternate = ALTERNATE_SCREEN.some((n) => settings.has(`mode ${n}`));
  return isAlternate ? "alternate" : "main";
}
