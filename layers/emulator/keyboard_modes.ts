import { onReset, type Terminal } from "./xterm.ts";

/** As in kitty, a push onto a full stack discards the oldest entry. */
const MAX_DEPTH = 16;
const ALL_FLAGS = 0b11111;

/**
 * Tracks how a program wants keys encoded, which xterm.js does not: xterm's
 * modifyOtherKeys, and https://sw.kovidgoyal.net/kitty/keyboard-protocol/
 */
export class KeyboardModes {
  /** Each screen's stack of kitty flags. The first entry is never popped. */
  stacks = { normal: [0], alternate: [0] };
  modifyOtherKeys = 0;
  readonly #terminal: Terminal;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
    const on = (id: string, handle: (...params: number[]) => void): void => {
      terminal.parser.registerCsiHandler(
        { prefix: id[0], final: id[1]! },
        (params) => {
          handle(...params.filter((param) => typeof param === "number"));
          return true;
        },
      );
    };
    on(">u", (flags) => {
      if (this.#stack.push(flags & ALL_FLAGS) > MAX_DEPTH + 1) {
        this.#stack.splice(1, 1);
      }
    });
    on("<u", (count) => {
      const depth = this.#stack.length - (count || 1);
      this.#stack.length = Math.max(depth, 1);
      if (depth < 1) this.#stack[0] = 0;
    });
    on("=u", (flags, mode) => {
      if (mode === 2) flags |= this.flags;
      if (mode === 3) flags = this.flags & ~flags;
      this.#stack[this.#stack.length - 1] = flags & ALL_FLAGS;
    });
    on("?u", () => terminal.input(`\x1b[?${this.flags}u`, false));
    // XTMODKEYS sets, disables and queries it. Resource 4 is modifyOtherKeys.
    on(">m", (resource, level = 0) => {
      if (resource === 4) this.modifyOtherKeys = Math.min(level, 2);
    });
    on(">n", (resource) => {
      if (resource === 4) this.modifyOtherKeys = 0;
    });
    on("?m", (resource) => {
      if (resource !== 4) return;
      terminal.input(`\x1b[>4;${this.modifyOtherKeys}m`, false);
    });
    onReset(terminal, () => {
      this.stacks = { normal: [0], alternate: [0] };
      this.modifyOtherKeys = 0;
    });
  }

  /** The kitty flags of the active screen. */
  get flags(): number {
    return this.#stack.at(-1)!;
  }

  get #stack(): number[] {
    return this.stacks[this.#terminal.buffer.active.type];
  }
}
