import { mistyped } from "../../internal/validate.ts";

/** A terminal's colours, each as `"#rrggbb"`. */
export interface Theme {
  /** The colour of plain text. */
  foreground: string;
  /** The colour behind plain text. */
  background: string;
  /** The indexed colours. A missing entry has its default. */
  palette: readonly (string | undefined)[];
}

/** A built-in theme, or some colours. Omitted colours are chosen to suit the background. */
export type ThemeOption = "dark" | "light" | Partial<Theme>;

// deno-fmt-ignore
const DARK: Theme = {
  foreground: "#ffffff",
  background: "#000000",
  palette: [
    "#14181f", "#ff7b72", "#7ee787", "#e3b341", "#79b8ff", "#d2a8ff", "#56d4dd", "#dce2ea",
    "#6e7681", "#ffa198", "#aff5b4", "#f8e3a1", "#a5d6ff", "#e2c5ff", "#b3f0ff", "#ffffff",
  ],
};
// deno-fmt-ignore
const LIGHT: Theme = {
  foreground: "#000000",
  background: "#ffffff",
  palette: [
    "#24292f", "#cf222e", "#1a7f37", "#9a6700", "#0969da", "#8250df", "#1b7c83", "#d0d7de",
    "#57606a", "#fa4549", "#2da44e", "#bf8700", "#218bff", "#a475f9", "#3192aa", "#ffffff",
  ],
};

/** Fills in the defaults. Throws for a value that is not a colour. */
export function validTheme(option: ThemeOption = "dark"): Theme {
  if (option === "dark") return DARK;
  if (option === "light") return LIGHT;
  if (typeof option !== "object" || option === null) {
    throw mistyped("theme", '"dark", "light" or an object', option);
  }
  const { background: given = DARK.background, palette = [] } = option;
  const background = validColor("background", given);
  const { foreground = builtInFor(background).foreground } = option;
  if (!Array.isArray(palette)) throw mistyped("palette", "an array", palette);
  return {
    foreground: validColor("foreground", foreground),
    background,
    palette: palette.map((color, index) =>
      color === undefined ? color : validColor(`palette[${index}]`, color)
    ),
  };
}

/** Returns the colour at `index`, from 0 to 255. From 16 on, the defaults are xterm's. */
export function paletteColor(
  { background, palette }: Theme,
  index: number,
): string {
  const listed = palette[index] ?? builtInFor(background).palette[index];
  if (listed !== undefined) return listed;
  if (index >= 232) return hexColor((8 + 10 * (index - 232)) * 0x010101);
  const level = (place: number): number => {
    const step = Math.floor((index - 16) / place) % 6;
    return step && 55 + 40 * step;
  };
  return hexColor(level(36) << 16 | level(6) << 8 | level(1));
}

/** Formats 0xrrggbb as `"#rrggbb"`. */
export function hexColor(rgb: number): string {
  return `#${rgb.toString(16).padStart(6, "0")}`;
}

/** Returns the built-in theme whose text is legible on `background`, by its luma. */
function builtInFor(background: string): Theme {
  const rgb = parseInt(background.slice(1), 16);
  const [red, green, blue] = [rgb >> 16, rgb >> 8 & 0xff, rgb & 0xff];
  return 0.299 * red + 0.587 * green + 0.114 * blue < 128 ? DARK : LIGHT;
}

function validColor(name: string, color: unknown): string {
  if (typeof color === "string" && /^#[\da-f]{6}$/i.test(color)) return color;
  throw mistyped(name, 'a colour such as "#336699"', color);
}
