import { type Clusters, GRAPHEME_MODE } from "./clusters.ts";
import { paletteColor, type Theme } from "./theme.ts";
import type { Terminal } from "./xterm.ts";

/** A cell's size in pixels, as reported to programs and drawn in pictures. */
export const CELL_PIXELS = { width: 9, height: 19 } as const;

const ST = "\x1b\\";

/** Adds the answers that xterm.js lacks, or sends only when it has a window. */
export function answerQueries(
  terminal: Terminal,
  { theme, clusters }: { theme: () => Theme; clusters: Clusters },
): void {
  const { parser } = terminal;
  const answer = (text: string): void => terminal.input(text, false);
  const answerColor = (name: string, color: string): void => {
    const channels = color.match(/\w\w/g)!.map((byte) => byte + byte);
    answer(`\x1b]${name};rgb:${channels.join("/")}${ST}`);
  };

  parser.registerOscHandler(4, (pairs) => {
    for (const [, digits] of pairs.matchAll(/(?:^|;)(\d+);\?/g)) {
      const index = Number(digits);
      if (index < 256) answerColor(`4;${index}`, paletteColor(theme(), index));
    }
    return true;
  });
  // The foreground, background and cursor colours. Each further "?" asks for the next.
  for (const first of [10, 11, 12]) {
    parser.registerOscHandler(first, (requests) => {
      const { foreground, background } = theme();
      requests.split(";", 13 - first).forEach((request, offset) => {
        const code = first + offset;
        if (request !== "?") return;
        answerColor(String(code), code === 11 ? background : foreground);
      });
      return true;
    });
  }
  // DECRQM
  parser.registerCsiHandler(
    { prefix: "?", intermediates: "$", final: "p" },
    ([mode]) => {
      if (mode !== GRAPHEME_MODE) return false;
      answer(`\x1b[?${mode};${clusters.graphemes ? 1 : 2}$y`);
      return true;
    },
  );
  // XTVERSION
  parser.registerCsiHandler({ prefix: ">", final: "q" }, ([kind]) => {
    if (!kind) answer(`\x1bP>|ptyscope${ST}`);
    return true;
  });
  // XTWINOPS: the window's size and a cell's size, in pixels.
  parser.registerCsiHandler({ final: "t" }, ([operation]) => {
    const { width, height } = CELL_PIXELS;
    if (operation === 14) {
      answer(`\x1b[4;${terminal.rows * height};${terminal.cols * width}t`);
    } else if (operation === 16) answer(`\x1b[6;${height};${width}t`);
    return false;
  });
}
