// deno-lint-ignore-file no-control-regex
import { hexColor, type Theme } from "../../../layers/emulator/theme.ts";

/**
 * Asks the real terminal for its colours, so that a program in the inspector is
 * told those that it is shown in. Every terminal answers the last question, DA1,
 * so that answer shows that no more are coming.
 */
export const ASK_COLOURS: string =
  ["10", "11", ...Array.from({ length: 16 }, (_, index) => `4;${index}`)]
    .map((topic) => `\x1b]${topic};?\x1b\\`).join("") + "\x1b[c";

const COLOUR = /^\x1b\](?:4;(\d\d?)|(1[01]));rgba?:(\w+)\/(\w+)\/(\w+)/;

/** Whether `answer` is the one to the last question. */
export function isLastAnswer(answer: string): boolean {
  return answer.startsWith("\x1b[?");
}

/** `theme`, with the colour that `answer` tells, if it tells one. */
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
