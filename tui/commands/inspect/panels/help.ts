import type { Canvas } from "../../../screen/canvas.ts";
import type { Rect } from "../../../screen/rect.ts";
import { STYLE } from "../../../screen/style.ts";
import { type Line, pad, span, wrap } from "../../../screen/text.ts";
import { type Binding, labelOf } from "../keys/binding.ts";
import { GLOBAL_KEYS } from "../keys/global.ts";
import { PANEL_KEYS } from "../keys/panels.ts";
import { contentRect, HELP_VIEW } from "../layout.ts";
import { type Context, type Panel, PANELS, TITLES } from "../view.ts";

const ABOUT: Readonly<Record<Panel, string>> = {
  terminal:
    "What the master reads, in an emulator that answers the program's " +
    "queries. While the inspector holds the slave, what that reads is below.",
  calls: "Each call that was made, its result and its effect, above the " +
    "slave as it is now. Make them in any order: a failure is explained.",
  modes: "The kernel's rules for bytes that cross the pair. -ECHO means that " +
    "ECHO is off, and a mode that has just changed is highlighted. Queued in " +
    "is typed and not yet read (whole lines only, under ICANON); out is " +
    "written and not yet shown. The kernel does not announce a change of " +
    "modes, so they are sampled, and one that is soon undone can be missed.",
  processes: "The session that has this pty as its controlling terminal, by " +
    "process group. ▶ marks the foreground group, which gets typed signals.",
  wire: "Input and answers are written to the master, and output and echo " +
    "are read from it; read and write are the inspector's own, at the slave. " +
    "Bytes and events are observed. Reasons are inferred from the modes, and " +
    "left out where they cannot be known. Old output is dropped before input " +
    "and events are, and a gap says how much.",
};

const KEY_WIDTH = 13;

/** How far the help can be scrolled. */
export function helpScrollLimit(context: Context): number {
  const { width, height } = contentRect(context.size, HELP_VIEW);
  return helpLines(context, width).length - height;
}

function helpLines({ prefix: { label } }: Context, width: number): Line[] {
  const section = (
    title: string,
    about: string,
    keys: readonly Binding[],
  ): Line[] => [
    [span(title, STYLE.strong)],
    ...wrap([span(about)], width),
    ...keys.flatMap((binding) =>
      wrap([span(binding.help)], width - KEY_WIDTH).map((line, index) => [
        ...pad(
          [span(index === 0 ? `  ${labelOf(binding)}` : "", STYLE.key)],
          KEY_WIDTH,
        ),
        ...line,
      ])
    ),
    [],
  ];
  const isOwn = ({ keys }: Binding): boolean =>
    !GLOBAL_KEYS.some((global) => global.keys === keys);
  const intro =
    "A pty is a pair: a terminal holds the master, a program holds " +
    "the slave, and the kernel's line discipline sits between them. Every key " +
    `goes to the pair, except ${label}, which switches to the keys below. ` +
    `${label} twice sends that byte itself. With these keys, clicks and ` +
    "the wheel work too.";
  return [
    ...section("Everywhere", intro, GLOBAL_KEYS),
    ...PANELS.flatMap((panel) =>
      section(TITLES[panel], ABOUT[panel], PANEL_KEYS[panel].filter(isOwn))
    ),
  ].slice(0, -1);
}

/** Draws the help, as far down as it is scrolled, and gives how far that is. */
export function drawHelp(
  canvas: Canvas,
  rect: Rect,
  context: Context,
): { first: number; total: number } {
  const lines = helpLines(context, rect.width);
  const first = Math.min(
    context.view.help ?? 0,
    Math.max(0, lines.length - rect.height),
  );
  canvas.lines(rect, lines.slice(first));
  return { first, total: lines.length };
}
