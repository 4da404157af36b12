import unicode11 from "@xterm/addon-unicode11/lib/addon-unicode11.js";
import xterm, { type IBuffer, type Terminal } from "@xterm/headless";
import type { WindowSize } from "../../../mod.ts";
import { fromBinary, toBytes } from "../../screen/bytes.ts";
import type { Key, Mouse } from "../../screen/keys.ts";
import type { Point } from "../../screen/rect.ts";

const MOUSE_MODES = { none: 0, x10: 9, vt200: 1000, drag: 1002, any: 1003 };
const [CURSOR, SGR_MOUSE] = [25, 1006];
const SCROLLBACK = 2000;
/** The final bytes of sequences whose count xterm loops over, however large. */
const COUNTED = [..."bILMSTZ"];
const LARGEST_COUNT = 4096;

/** The terminal at a pair's master: it shows what is read, and answers queries. */
export class Emulator implements Disposable {
  readonly #terminal: Terminal;
  /** The private modes that xterm follows but does not tell. */
  readonly #set = new Set([CURSOR]);

  constructor({ columns, rows }: WindowSize, reply: (data: string) => void) {
    const terminal = this.#terminal = new xterm.Terminal({
      cols: columns,
      rows,
      scrollback: SCROLLBACK,
      // The headless build obeys this, though its types leave it out.
      ...{ scrollOnUserInput: false },
      allowProposedApi: true,
      logLevel: "off",
      windowOptions: { getWinSizeChars: true },
    });
    terminal.loadAddon(new unicode11.Unicode11Addon());
    terminal.unicode.activeVersion = "11";
    terminal.onData((data) => data !== "" && reply(data));
    this.#followModes();
    COUNTED.forEach((final) =>
      terminal.parser.registerCsiHandler(
        { final },
        (p) => +p[0]! > LARGEST_COUNT,
      )
    );
  }

  /** The screen and its scrollback. */
  get buffer(): IBuffer {
    return this.#terminal.buffer.active;
  }

  get size(): WindowSize {
    return { columns: this.#terminal.cols, rows: this.#terminal.rows };
  }

  get cursorVisible(): boolean {
    return this.#set.has(CURSOR);
  }

  /** How many lines the view is above the live screen. */
  get scrolledBy(): number {
    return this.buffer.baseY - this.buffer.viewportY;
  }

  /** The modes that a real terminal needs, to send what the program expects. */
  get inputModes(): number[] {
    const { modes } = this.#terminal;
    const mouse = MOUSE_MODES[modes.mouseTrackingMode];
    return [
      ...modes.applicationCursorKeysMode ? [1] : [],
      ...modes.applicationKeypadMode ? [66] : [],
      ...modes.sendFocusMode ? [1004] : [],
      ...mouse ? [mouse, SGR_MOUSE] : [],
    ];
  }

  /** The live screen as plain text. */
  get text(): string {
    const { buffer } = this;
    return Array.from(
      { length: this.size.rows },
      (_, y) =>
        buffer.getLine(buffer.baseY + y)?.translateToString().trimEnd() ?? "",
    ).join("\n").trimEnd();
  }

  /** Shows `chunk`, at once. */
  write(chunk: Uint8Array): void {
    // Unless it follows input, xterm parses on a timer that outlives disposal.
    this.#terminal.input("");
    this.#terminal.write(chunk);
  }

  resize({ columns, rows }: WindowSize): void {
    const terminal = this.#terminal;
    // Narrowing sets such a timer too, and a change of height alone clears it.
    if (columns !== terminal.cols) terminal.resize(columns, rows + 1);
    terminal.resize(columns, rows);
  }

  /** Moves the view down by `lines`, or up if that is negative. */
  scroll(lines: number): void {
    const most = this.buffer.length;
    this.#terminal.scrollLines(Math.max(-most, Math.min(most, lines)));
  }

  /** What this terminal sends for `key`, when its top left is at `origin`. */
  encode({ name, bytes, mouse }: Key, origin: Point): Uint8Array {
    if (mouse) {
      const [x, y] = [mouse.x - origin.x, mouse.y - origin.y];
      return fromBinary(this.#report({ ...mouse, x, y }));
    }
    const isMarker = name === "paste-start" || name === "paste-end";
    const wanted = !isMarker || this.#terminal.modes.bracketedPasteMode;
    return wanted ? bytes : toBytes("");
  }

  [Symbol.dispose](): void {
    this.#terminal.dispose();
  }

  #report({ button, released, ...at }: Mouse): string {
    const { cols, rows, modes } = this.#terminal;
    const x = Math.max(0, Math.min(cols - 1, at.x)) + 1;
    const y = Math.max(0, Math.min(rows - 1, at.y)) + 1;
    const inside = x === at.x + 1 && y === at.y + 1;
    // A drag that ends outside must still end.
    if (modes.mouseTrackingMode === "none" || !(inside || released)) return "";
    if (this.#set.has(SGR_MOUSE)) {
      return `\x1b[<${button};${x};${y}${released ? "m" : "M"}`;
    }
    const codes = [released ? button | 3 : button, x, y].map((n) => n + 32);
    if (codes.some((code) => code > 0xff)) return "";
    return `\x1b[M${String.fromCharCode(...codes)}`;
  }

  /** Each handler gives false, so that xterm's own runs too. */
  #followModes(): void {
    const { parser } = this.#terminal;
    for (const final of ["h", "l"]) {
      parser.registerCsiHandler({ prefix: "?", final }, (modes) => {
        for (const mode of [CURSOR, SGR_MOUSE]) {
          if (modes.includes(mode)) {
            this.#set[final === "h" ? "add" : "delete"](mode);
          }
        }
        return false;
      });
    }
    parser.registerCsiHandler({ intermediates: "!", final: "p" }, () => {
      this.#set.add(CURSOR);
      return false;
    });
    parser.registerEscHandler({ final: "c" }, () => {
      this.#set.add(CURSOR).delete(SGR_MOUSE);
      return false;
    });
  }
}
