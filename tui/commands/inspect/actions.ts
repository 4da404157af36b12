// What the keys of several panels have in common.

import type { End, Pair } from "../../model/pair.ts";
import { clamp } from "../../screen/rect.ts";
import type { Binding, Context, Scroll } from "./view.ts";

/** Sends keys to the pair again, at `end`. */
export function resumeTyping(
  { view, pairs }: Context,
  end: End = view.end,
): void {
  Object.assign(view, { typing: true, focus: "terminal", end, paused: null });
  if (view.zoom !== "terminal") view.zoom = null;
  pairs.current.emulator.scroll(Infinity);
}

/** Selects `pair`, and resets the positions that belonged to the previous one. */
export function selectPair({ pairs, view }: Context, pair: Pair): void {
  pairs.current = pair;
  pair.sample();
  Object.assign(view, { paused: null, callScroll: 0, end: "master" });
}

/** Prompts for a line of text. */
export function ask(
  { view }: Context,
  label: string,
  submit: (text: string) => void,
): void {
  view.prompt = { label, text: "", submit };
}

/** Prompts for a command line, and calls `start` with its words. */
export function askCommand(
  context: Context,
  start: (command: readonly string[]) => void,
): void {
  ask(context, `Run (${context.command.join(" ").slice(0, 30)}):`, (line) => {
    const words = line.trim().split(/\s+/);
    if (words[0] === "") start(context.command);
    // The user typed this line, so it is safe to pass to a shell.
    else start(/[^\w\s./,:+@%-]/.test(line) ? ["sh", "-c", line] : words);
  });
}

const PAGE = 10;
/** How far each movement key moves. */
export const DISTANCES: Readonly<Record<string, number>> = {
  up: -1,
  down: 1,
  k: -1,
  j: 1,
  pageup: -PAGE,
  pagedown: PAGE,
  home: -Infinity,
  end: Infinity,
};

/** Returns a binding for the movement keys. `move` receives a signed distance. */
export function movement(
  { hint, help }: Pick<Binding, "hint" | "help">,
  move: (context: Context, by: number, key: string) => void,
): Binding {
  return {
    keys: Object.keys(DISTANCES),
    label: "↑↓",
    hint,
    help: `${help}; also j, k, PgUp, PgDn, Home and End`,
    run: (context, key) => move(context, DISTANCES[key]!, key),
  };
}

/** Returns `position` moved by `lines`, within the range that the last frame showed. */
export function scrolled(
  position: number,
  lines: number,
  scroll: Scroll | undefined,
): number {
  const last = scroll ? scroll.total - scroll.rows : Number.MAX_SAFE_INTEGER;
  return clamp(Math.min(position, last) + lines, [0, last]);
}

/** Returns the item `by` places after `item`, wrapping around at the ends. */
export function cycle<T>(items: readonly T[], item: T, by = 1): T {
  return items.at((items.indexOf(item) + by) % items.length)!;
}

/** Returns how the keys of `binding` are displayed. */
export function labelOf({ label, keys }: Binding): string {
  return label ?? keys[0]!;
}
