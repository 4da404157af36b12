import type { Pair } from "../../model/pair.ts";
import { STYLE } from "../../screen/style.ts";
import { type Line, span } from "../../screen/text.ts";
import { saveTrace } from "../../session/trace.ts";
import { ask, askCommand, cycle, resumeTyping, selectPair } from "./actions.ts";
import { PANELS } from "./panels/mod.ts";
import { END_KEYS } from "./panels/terminal.ts";
import type { Binding, Context, PanelName } from "./view.ts";

const PANEL_NAMES = Object.keys(PANELS) as PanelName[];
const PANEL_BY_KEY: Readonly<Record<string, PanelName>> = {
  t: "terminal",
  c: "calls",
  l: "modes",
  p: "processes",
  w: "wire",
};

/** The keys that work in every panel. The footer shows as many as fit. */
export const GLOBAL_KEYS: readonly Binding[] = [
  {
    keys: ["q"],
    hint: "quit",
    help: "quit, and hang up on every child",
    run: (context) => context.quit(),
  },
  {
    keys: ["?", "f1"],
    hint: "help",
    help: "show this help",
    run: ({ view }) => view.help = 0,
  },
  {
    keys: ["escape"],
    label: "Esc",
    hint: "type",
    help: "close the row that is open, or go back to typing at the pair",
    run(context): void {
      const { view } = context;
      if (view.detailOpen) return void (view.paused!.detail = null);
      view.paused = null;
      const { pty, slave } = context.pairs.current;
      if (pty || slave) return resumeTyping(context);
      throw new Error("Cannot type: neither end is open. n opens a pair");
    },
  },
  {
    keys: ["tab", "shift-tab"],
    label: "Tab",
    hint: "panel",
    help: "go to the next panel, which opens out and has keys of its own",
    run: ({ view }, key) =>
      view.focus = cycle(PANEL_NAMES, view.focus, key === "tab" ? 1 : -1),
  },
  {
    keys: Object.keys(PANEL_BY_KEY),
    label: "t c l p w",
    help: "go to Terminal, Calls, Line discipline, Processes or Wire",
    run: ({ view }, key) => view.focus = PANEL_BY_KEY[key]!,
  },
  {
    keys: ["z"],
    hint: "zoom",
    help: "zoom the panel to the whole screen, or back",
    run: ({ view }) => view.zoom = view.zoom === null ? view.focus : null,
  },
  {
    keys: ["W"],
    hint: "save",
    help:
      "write the pair's calls and wire so far to a new file, as --trace does",
    run(context): void {
      const stamp = new Date().toISOString().replace(/[-:]|\..*/g, "");
      const usual = `ptyscope-${stamp}.txt`;
      ask(
        context,
        `Save to (${usual}):`,
        (path) => context.report(save(context, path.trim() || usual)),
      );
    },
  },
  {
    keys: ["n"],
    hint: "new pair",
    help: "open another pair, with no child",
    run(context): void {
      openPair(context);
      resumeTyping(context);
    },
  },
  {
    keys: ["r"],
    hint: "run",
    help:
      "run a program on this pair, or on a new one if this is busy or closed",
    run: (context) =>
      askCommand(context, (command) => {
        const { current } = context.pairs;
        if (current.pty && !current.running) current.spawn(command);
        else openPair(context, (pair) => pair.spawn(command));
        resumeTyping(context, "master");
      }),
  },
  {
    keys: [..."123456789[]"],
    label: "1-9",
    hint: "switch",
    help: "switch to that pair; [ and ] go to the previous and the next",
    run(context, key): void {
      const { all, current } = context.pairs;
      const pair = /\d/.test(key)
        ? all[Number(key) - 1]
        : cycle(all, current, key === "]" ? 1 : -1);
      if (pair === undefined) {
        throw new Error(`Cannot switch: there is no pair ${key}`);
      }
      selectPair(context, pair);
    },
  },
  {
    keys: ["x"],
    hint: "close pair",
    help: "close both ends, end the child, and forget the pair",
    run(context): void {
      const { pairs, view } = context;
      const { name } = pairs.current;
      void pairs.remove(pairs.current);
      selectPair(context, pairs.current);
      if (name) view.notice = [span(`Closed ${name}`, STYLE.good)];
    },
  },
  ...END_KEYS.map((binding) => ({ ...binding, hint: undefined })),
  {
    keys: ["ctrl-z"],
    label: "Ctrl-Z",
    help: "stop the inspector itself, until fg",
    run: (context) => context.suspend(),
  },
];

/** Opens a pair, calls `use` on it and selects it. On an error, no pair is left behind. */
function openPair(context: Context, use?: (pair: Pair) => void): void {
  const { pairs } = context;
  const before = pairs.current;
  const pair = pairs.unused();
  try {
    pair.open();
    use?.(pair);
    selectPair(context, pair);
  } catch (error) {
    void pairs.remove(pair);
    if (before !== pair) pairs.current = before;
    throw error;
  }
}

async function save(context: Context, path: string): Promise<Line> {
  const { pairs: { current }, view: { showPasswords } } = context;
  const home = Deno.env.get("HOME");
  await saveTrace(home ? path.replace(/^~(?=\/)/, () => home) : path, {
    entries: [...current.wire.entries],
    name: current.name,
    command: current.child?.command,
    showPasswords,
  });
  const caution = showPasswords ? ", with passwords shown" : "";
  return [span(`Saved to ${path}${caution}`, STYLE.good)];
}
