/** The parameters of an SGR sequence, such as `"1;31"`. Empty for plain text. */
export type Style = string;

/**
 * The styles of the command's own text. They use the terminal's palette and
 * avoid yellow, blue, black and white, each of which is unreadable on some background.
 * None relies on color alone.
 */
export const STYLE = {
  plain: "",
  strong: "1",
  faint: "2",
  key: "1;36",
  shortcut: "1;4;36",
  accent: "36",
  good: "32",
  bad: "1;31",
  input: "35",
  typed: "1;35",
  selected: "7",
  changed: "1;7;35",
  found: "1;7;32",
  badge: "1;7;36",
} as const satisfies Record<string, Style>;

const COLOR = /(?:^|;)(?:[34]8;5;\d+|[34]8;2;\d+;\d+;\d+|(?:[349]|10)\d)\b/g;

/** Returns `style` without its colors. */
export function monochrome(style: Style): Style {
  return style.replace(COLOR, "").replace(/^;/, "");
}
