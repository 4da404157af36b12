import type { End, Pair } from "../../../model/pair.ts";
import type { Context } from "../view.ts";

/** Sends keys to the pair again, at `end`. */
export function resumeTyping(
  { view, inspector }: Context,
  end: End = view.end,
): void {
  Object.assign(view, { typing: true, focus: "terminal", end, paused: null });
  if (view.zoom !== "terminal") view.zoom = null;
  inspector.current.emulator.scroll(Infinity);
}

/** Puts `pair` on show, and forgets the places that were kept in the last one. */
export function show({ inspector, view }: Context, pair: Pair): void {
  inspector.current = pair;
  pair.sample();
  Object.assign(view, {
    paused: null,
    callScroll: 0,
    end: "master",
  });
}

/** Opens a pair that is ready for use, or throws and leaves none behind. */
export function openPair(
  context: Context,
  use: (pair: Pair) => void = () => {},
): void {
  const { inspector } = context;
  const before = inspector.current;
  const pair = inspector.unused();
  try {
    pair.open();
    use(pair);
    show(context, pair);
  } catch (error) {
    void inspector.remove(pair);
    if (before !== pair) inspector.current = before;
    throw error;
  }
}

/** Asks for a command line, and gives `start` its words. */
export function askCommand(
  context: Context,
  start: (command: readonly string[]) => void,
): void {
  context.view.prompt = {
    label: `Run (${context.command.join(" ").slice(0, 30)}):`,
    text: "",
    submit(line: string): void {
      const words = line.trim().split(/\s+/);
      if (words[0] === "") start(context.command);
      // What the user types here is theirs to hand to a shell.
      else start(/[^\w\s./,:+@%-]/.test(line) ? ["sh", "-c", line] : words);
    },
  };
}
