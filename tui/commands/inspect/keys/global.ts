import { STYLE } from "../../../screen/style.ts";
import { span } from "../../../screen/text.ts";
import { type Panel, PANELS, typedEnd } from "../view.ts";
import { askCommand, openPair, resumeTyping, show } from "./actions.ts";
import { type Binding, cycle } from "./binding.ts";
import { SAVE_KEY } from "./save.ts";

const PANEL_BY_KEY: Readonly<Record<string, Panel>> = {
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
      if (view.opened) return void (view.paused!.detail = null);
      view.paused = null;
      const { pty, slave } = context.inspector.current;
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
      view.focus = cycle(PANELS, view.focus, key === "tab" ? 1 : -1),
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
    help: "give the panel the whole screen, or take it back",
    run: ({ view }) => view.zoom = view.zoom === null ? view.focus : null,
  },
  SAVE_KEY,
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
        const { current } = context.inspector;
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
      const { pairs, current } = context.inspector;
      const pair = /\d/.test(key)
        ? pairs[Number(key) - 1]
        : cycle(pairs, current, key === "]" ? 1 : -1);
      if (pair === undefined) {
        throw new Error(`Cannot switch: there is no pair ${key}`);
      }
      show(context, pair);
    },
  },
  {
    keys: ["x"],
    hint: "close pair",
    help: "close both ends, end the child, and forget the pair",
    run(context): void {
      const { inspector, view } = context;
      const { name } = inspector.current;
      void inspector.remove(inspector.current);
      show(context, inspector.current);
      if (name) view.notice = [span(`Closed ${name}`, STYLE.good)];
    },
  },
  {
    keys: ["e"],
    help: "type at the other end, opening the slave if need be",
    run(context): void {
      const pair = context.inspector.current;
      const end = typedEnd(context) === "master" ? "slave" : "master";
      const failure = end === "slave" && !pair.slave && pair.call("open");
      if (failure && failure.code) {
        throw new Error(`Cannot open the slave: ${failure.effect}`);
      }
      resumeTyping(context, end);
    },
  },
  {
    keys: ["M", "S"],
    label: "M S",
    help: "close the master, or the inspector's slave, to watch the hangup",
    run: ({ inspector }, key) =>
      inspector.current.close(key === "M" ? "master" : "slave"),
  },
  {
    keys: ["ctrl-z"],
    label: "Ctrl-Z",
    help: "stop the inspector itself, until fg",
    run: (context) => context.suspend(),
  },
];
