import { isQuery, Scanner, toBinary } from "../../internal/ansi.ts";
import { delay } from "../../internal/timer.ts";
import type { WindowSize } from "../../mod.ts";
import {
  Emulator,
  type EmulatorOptions,
  terminalOf,
} from "../../layers/emulator/emulator.ts";
import { endOfStep } from "../../layers/emulator/steps.ts";
import type { IBuffer } from "../../layers/emulator/xterm.ts";
import type { Key } from "../../internal/keys.ts";
import type { KeyEncoding } from "../explain/input.ts";
import { clamp, type Point } from "../screen/rect.ts";

const MOUSE_MODES = { none: 0, x10: 9, vt200: 1000, drag: 1002, any: 1003 };
const SGR_MOUSE = 1006;
const SCROLLBACK = 2000;
const TURN_MS = 5;
/** A turn has at least this many steps, so that a short write is never seen in part. */
const MIN_STEPS = 16;
const KITTY_QUERY = "\x1b[?u";

/** An emulator that is drawn in part of a real terminal, and receives its keys. */
export class PanelEmulator extends Emulator {
  /** Whether the real terminal has the kitty keyboard protocol, once that is known. */
  hostHasKittyKeys: boolean | undefined;
  /** Resolves when the real terminal has answered our queries. Unset from then on. */
  #hostPending: Promise<void> | undefined;
  #disposed = false;

  constructor(size: WindowSize, onAnswer?: EmulatorOptions["onAnswer"]) {
    super({
      size,
      scrollback: SCROLLBACK,
      onAnswer: (answer, query) => {
        // Keys come from the real terminal, so offer no encoding that it lacks.
        if (query === KITTY_QUERY && this.hostHasKittyKeys === false) return;
        onAnswer?.(answer, query);
      },
    });
  }

  /** Makes {@linkcode readyFor} wait until the real terminal's features are `known`. */
  awaitHost(known: Promise<void>): void {
    this.#hostPending = known.then(() => this.#hostPending = undefined);
  }

  /** Resolves once any query in `chunk` about colours or keys can be answered. */
  async readyFor(chunk: Uint8Array): Promise<void> {
    if (!this.#hostPending) return;
    const asks = new Scanner().scan(toBinary(chunk)).some((token) =>
      typeof token !== "string" && isQuery(token) &&
      (token.kind === "osc" || token.raw === KITTY_QUERY)
    );
    if (asks) await this.#hostPending;
  }

  /**
   * Writes `chunk`, and yields to the event loop if that takes long. Some sequences
   * redraw the whole screen, and keys must not wait behind thousands of them.
   */
  async writeInTurns(chunk: Uint8Array, onChange: () => void): Promise<void> {
    const text = toBinary(chunk);
    for (let at = 0; at < text.length && !this.#disposed;) {
      const deadline = performance.now() + TURN_MS;
      for (let steps = 0; at < text.length; steps++) {
        if (steps >= MIN_STEPS && performance.now() > deadline) break;
        const end = endOfStep(text, at);
        this.write(chunk.subarray(at, end));
        at = end;
      }
      onChange();
      if (at < text.length) await delay(0);
    }
  }

  override [Symbol.dispose](): void {
    this.#disposed = true;
    super[Symbol.dispose]();
  }

  /** The screen and its scrollback. */
  get buffer(): IBuffer {
    return terminalOf(this).buffer.active;
  }

  /** Moves the view down by `lines`, or up if that is negative. */
  scroll(lines: number): void {
    const max = this.buffer.length;
    terminalOf(this).scrollLines(clamp(lines, [-max, max]));
  }

  /** How many lines the view is above the live screen. */
  get scrolledBy(): number {
    return this.buffer.baseY - this.buffer.viewportY;
  }

  /** The modes that the real terminal needs in order to send what the program expects. */
  get inputModes(): number[] {
    const state = this.state();
    const mouse = MOUSE_MODES[state.mouse];
    return [
      ...state.applicationCursorKeys ? [1] : [],
      ...state.applicationKeypad ? [66] : [],
      ...state.focusReports ? [1004] : [],
      ...mouse ? [mouse, SGR_MOUSE] : [],
    ];
  }

  /** How the real terminal encodes keys for the program, if there is a real terminal. */
  get keyEncoding(): KeyEncoding | undefined {
    if (this.hostHasKittyKeys === undefined) return undefined;
    const { keyboardFlags, modifyOtherKeys } = this.state();
    if (keyboardFlags && this.hostHasKittyKeys) return "kitty";
    if (modifyOtherKeys) return "modifyOtherKeys";
    return keyboardFlags ? "kitty-unsupported" : "legacy";
  }

  /** Returns what this terminal sends for `key`, if its top left is at `origin`. */
  encode({ name, bytes, mouse }: Key, origin: Point): Uint8Array {
    if (mouse) {
      const [x, y] = [mouse.x - origin.x, mouse.y - origin.y];
      const column = clamp(x, [0, this.size.columns - 1]);
      const row = clamp(y, [0, this.size.rows - 1]);
      // A release outside the panel must still end a drag.
      const wanted = (column === x && row === y) || mouse.released;
      return wanted
        ? this.encodeMouse({ ...mouse, column, row })
        : new Uint8Array();
    }
    const isMarker = name === "paste-start" || name === "paste-end";
    return !isMarker || this.state().bracketedPaste ? bytes : new Uint8Array();
  }
}
