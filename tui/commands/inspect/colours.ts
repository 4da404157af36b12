// deno-lint-ignore-file no-control-regex
import { hexColor, type Theme } from "../../../layers/emulator/theme.ts";

/**
 * Queries the real terminal's colours, so that a program in the inspector can be
 * told the true ones. Every terminal answers the last query, DA1, so that answer
 * shows that no more are coming.
 */
export const ASK_COLOURS: string =
  ["10", "11", ...Array.from({ length: 16 }, (_, index) => `4;${index}`)]
    .map((topic) => `\x1b]${topic};?\x1b\\`).join("") + "\x1b[c";

const COLOUR = /^\x1b\](?:4;(\d\d?)|(1[01]));rgba?:(\w+)\/(\w+)\/(\w+)/;

/** Whether `answer` answers the last query. */
export function isLastAnswer(answer: string): boolean {
  return answer.startsWith("\x1b[?");
}

/** Returns `theme`, updated with the colour that `answer` reports, if any. */
export function withColour(theme: Theme, answer: string): Theme {
  const [, index, topic, ...channels] = COLOUR.exec(answer) ?? [];
  if (channels.length === 0) return theme;
  // A channel has from one to four digits.
  const colour = hexColor(channels.reduce((rgb, digits) => {
    const level = parseInt(digits, 16) / (16 ** digits.length - 1);
    return rgb << 8 | Math.round(255 * level);
  }, 0));
  if (topic === "10") return { ...theme, foreground: colour };
  if (topic === "11") return { ...theme, background: colour };
  return {
    ...theme,
    palette: Object.assign([...theme.palette], { [Number(index)]: colour }),
  };
}
