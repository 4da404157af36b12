import {
  OPENING_CALLS,
  type Pair,
  type PairCall,
} from "../../../model/pair.ts";
import { clamp } from "../../../screen/rect.ts";
import { STYLE } from "../../../screen/style.ts";
import { flow, type Line, span } from "../../../screen/text.ts";
import { drawCalls } from "../../../widgets/calls.ts";
import { hint } from "../../../widgets/hints.ts";
import { askCommand, movement, resumeTyping, selectPair } from "../actions.ts";
import type { Binding, Context, Pane, Panel } from "../view.ts";

const ALLOCATING: readonly PairCall[] = ["posix_openpt", "getpt", "openpty"];

/** The keys that each make one call. */
export const CALL_KEYS: readonly Binding[] = [
  callKey("o", "posix_openpt", "open a master"),
  callKey("g", "grantpt", "make the slave yours"),
  callKey("u", "unlockpt", "let the slave be opened"),
  callKey("a", "ptsname", "ask for the slave's path"),
  callKey("s", "open", "open the slave"),
  callKey("G", "getpt", "glibc's own posix_openpt"),
  callKey("A", "ptsname_r", "ptsname, safe in threads"),
  callKey("O", "openpty", "the first five in one"),
  {
    keys: ["F"],
    hint: "forkpty",
    help: "all five, and run a child",
    run: (context) =>
      askCommand(context, (command) => {
        selectPair(context, context.pairs.unused());
        context.pairs.current.forkpty(command);
        resumeTyping(context);
      }),
  },
];

/** The calls that the inspector made on the pair. */
export const CALLS_PANEL: Panel = {
  title: "Calls",
  about: "Each call that was made, its result and its effect, above the " +
    "slave as it is now. Make them in any order: a failure is explained.",
  keys: [
    {
      keys: ["enter"],
      label: "Enter",
      hint: "next call",
      help: "make the next of the five calls that open a pair",
      run(context): void {
        const next = nextCall(context.pairs.current);
        if (next) return makeCall(context, next);
        const text =
          "All five are done. Esc types at the pair, and r runs a program";
        context.view.notice = [span(text, STYLE.good)];
      },
    },
    ...CALL_KEYS,
    {
      keys: ["d"],
      hint: "pass the other descriptor",
      help:
        "pass the slave's file descriptor to the calls, which is wrong, or the master's again",
      run({ view }): void {
        view.callEnd = view.callEnd === "master" ? "slave" : "master";
        view.notice = [span(`Calls now get the ${view.callEnd}'s descriptor`)];
      },
    },
    movement(
      { hint: "scroll", help: "scroll through the calls" },
      ({ view, pairs }, by) => {
        const { length } = pairs.current.calls.entries;
        view.callScroll = clamp(view.callScroll - by, [0, length - 1]);
      },
    ),
  ],
  draw(canvas, rect, { view, pairs: { current: pair } }) {
    const brief = view.focus !== "calls";
    const scroll = brief ? 0 : view.callScroll;
    drawCalls(canvas, rect, { pair, brief, scroll });
  },
  // A taller panel has a line for the slave.
  border: ({ pairs: { current: { pty, knownName } } }, box) => ({
    note: pty && knownName && box.height < 7 ? `now ${knownName}` : "",
  }),
};

/** The keys that make calls, each with its purpose if there is room. */
export const MENU_PANE: Pane = {
  border: () => ({ title: "Make a call" }),
  draw(canvas, rect, { pairs: { current } }) {
    const next = nextCall(current);
    const item = (binding: Binding, width: number): Line => {
      const { keys: [key], hint: name } = binding;
      const isStep = OPENING_CALLS.some((step) => step === name);
      const done = isStep && current.calls.isDone(name!);
      const mark = done ? "✓ " : name === next ? "▶ " : width ? "  " : "";
      return [span(mark, STYLE.good), ...hint(key!, name!.padEnd(width), key)];
    };
    const full = CALL_KEYS.map((binding): Line => [
      ...item(binding, 13),
      span(binding.help, STYLE.faint),
    ]);
    const brief = CALL_KEYS.map((binding) => item(binding, 0));
    const packed = flow(brief, { width: rect.width, gap: "  " });
    canvas.lines(rect, full.length <= rect.height ? full : packed);
  },
};

function nextCall({ calls }: Pair): PairCall | undefined {
  return OPENING_CALLS.find((name) => !calls.isDone(name));
}

function callKey(key: string, name: PairCall, help: string): Binding {
  const run = (context: Context): void => makeCall(context, name);
  return { keys: [key], hint: name, help, run };
}

function makeCall(context: Context, name: PairCall): void {
  const { pairs, view } = context;
  if (ALLOCATING.includes(name)) selectPair(context, pairs.unused());
  const { call, result, effect, code } = pairs.current.call(name, {
    end: view.callEnd,
  });
  view.callScroll = 0;
  view.notice = [
    span(`${code ? name : call} = ${result}`, code ? STYLE.bad : STYLE.good),
    span(effect && `: ${effect}`),
  ];
}
