import type { WindowSize } from "../../mod.ts";
import {
  Emulator,
  type EmulatorOptions,
  terminalOf,
} from "../../layers/emulator/emulator.ts";
import type { IBuffer, IModes } from "../../layers/emulator/xterm.ts";
import type { Key } from "../../internal/keys.ts";
import { clamp, type Point } from "../screen/rect.ts";

const MOUSE_MODES = { none: 0, x10: 9, vt200: 1000, drag: 1002, any: 1003 };
const SGR_MOUSE = 1006;
const SCROLLBACK = 2000;

/** An emulator that is drawn in part of a real terminal, and receives its keys. */
export class PanelEmulator extends Emulator {
  constructor(size: WindowSize, onAnswer?: EmulatorOptions["onAnswer"]) {
    super({ size, scrollback: SCROLLBACK, onAnswer });
  }

  /** The screen and its scrollback. */
  get buffer(): IBuffer {
    return terminalOf(this).buffer.active;
  }

  get modes(): IModes {
    return terminalOf(this).modes;
  }

  get text(): string {
    return this.screen();
  }

  get cursorVisible(): boolean {
    return this.state().cursorVisible;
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
    const { modes } = this;
    const mouse = MOUSE_MODES[modes.mouseTrackingMode];
    return [
      ...modes.applicationCursorKeysMode ? [1] : [],
      ...modes.applicationKeypadMode ? [66] : [],
      ...modes.sendFocusMode ? [1004] : [],
      ...mouse ? [mouse, SGR_MOUSE] : [],
    ];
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
    return !isMarker || this.modes.bracketedPasteMode
      ? bytes
      : new Uint8Array();
  }
}
