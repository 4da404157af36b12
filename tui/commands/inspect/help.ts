import { STYLE } from "../../screen/style.ts";
import { hang, type Line, pad, span, wrap } from "../../screen/text.ts";
import { DISTANCES, labelOf, scrolled } from "./actions.ts";
import { GLOBAL_KEYS } from "./global_keys.ts";
import { PANELS } from "./panels/mod.ts";
import { type Context, drawScrolled, type Pane, type Panel } from "./view.ts";

const KEY_WIDTH = 13;

/** The help, which is generated from the panels and their keys. */
export const HELP_PANE: Pane = {
  border: () => ({ title: "Help", focused: true }),
  draw(canvas, rect, { view, prefix: { label } }) {
    const about =
      "A pty is a pair: a terminal holds the master, a program holds " +
      "the slave, and the kernel's line discipline sits between them. Every key " +
      `goes to the pair, except ${label}, which switches to the keys below. ` +
      `${label} twice sends that byte itself. With these keys, clicks and ` +
      "the wheel work too. A Findings box appears while something looks wrong.";
    const isOwn = ({ keys }: Panel["keys"][number]): boolean =>
      !GLOBAL_KEYS.some((global) => global.keys === keys);
    const lines = [
      { title: "Everywhere", about, keys: GLOBAL_KEYS },
      ...Object.values(PANELS)
        .map((panel) => ({ ...panel, keys: panel.keys.filter(isOwn) })),
    ].flatMap((topic) => [[], ...section(topic, rect.width)]).slice(1);
    return drawScrolled(canvas, rect, { lines, position: view.help! });
  },
};

/** Handles a key while the help is open. */
export function pressInHelp(context: Context, name: string): void {
  const { view, frame } = context;
  const distance = DISTANCES[name === "space" ? "pagedown" : name];
  if (distance) view.help = scrolled(view.help!, distance, frame?.scrolls.help);
  else view.help = null;
}

function section(
  { title, about, keys }: Pick<Panel, "title" | "about" | "keys">,
  width: number,
): Line[] {
  return [
    [span(title, STYLE.strong)],
    ...wrap([span(about)], width),
    ...keys.flatMap((binding) => {
      const label = pad([span(`  ${labelOf(binding)}`, STYLE.key)], KEY_WIDTH);
      return hang(label, [span(binding.help)], width);
    }),
  ];
}
