import { Scanner, toBinary } from "../../../internal/ansi.ts";
import { hexColor, validTheme } from "../../../layers/emulator/theme.ts";
import type { PanelEmulator } from "../../model/emulator.ts";

/**
 * Queries the real terminal's colours and its support for kitty's keys. Every
 * terminal answers the last query, DA1, so that answer shows that no more will come.
 */
export const HOST_QUERIES: string =
  ["10", "11", ...Array.from({ length: 16 }, (_, index) => `4;${index}`)]
    .map((topic) => `\x1b]${topic};?\x1b\\`).join("") + "\x1b[?u\x1b[c";

const COLOUR = /^(?:(\d\d?);)?rgba?:(\w+)\/(\w+)\/(\w+)/;

/** What the real terminal has reported, so that programs can be told the truth. */
export class HostFeatures {
  /** Resolves when the terminal has answered all that it will. */
  readonly answered: PromiseWithResolvers<void> = Promise.withResolvers();
  #theme = validTheme();
  #hasKittyKeys: boolean | undefined;

  /** Reads one of the terminal's answers to {@linkcode HOST_QUERIES}. */
  takeAnswer(bytes: Uint8Array): void {
    const [answer] = new Scanner().scan(toBinary(bytes));
    if (typeof answer !== "object") return;
    if (answer.kind === "osc") this.#takeColour(answer.id, answer.data);
    else if (answer.id === "?u") this.#hasKittyKeys = true;
    else if (answer.id === "?c") {
      this.#hasKittyKeys ??= false;
      this.answered.resolve();
    }
  }

  /** Makes `emulator` answer a program as the real terminal would. */
  applyTo(emulator: PanelEmulator): void {
    emulator.theme = this.#theme;
    emulator.hostHasKittyKeys = this.#hasKittyKeys;
  }

  #takeColour(id: string, data: string): void {
    const [, index, ...channels] = COLOUR.exec(data) ?? [];
    if (channels.length === 0) return;
    // A channel has from one to four digits.
    const colour = hexColor(channels.reduce((rgb, digits) => {
      const level = parseInt(digits, 16) / (16 ** digits.length - 1);
      return rgb << 8 | Math.round(255 * level);
    }, 0));
    const theme = this.#theme;
    if (id === "10") this.#theme = { ...theme, foreground: colour };
    else if (id === "11") this.#theme = { ...theme, background: colour };
    else if (id === "4" && index !== undefined) {
      const palette = Object.assign([...theme.palette], { [index]: colour });
      this.#theme = { ...theme, palette };
    }
  }
}
