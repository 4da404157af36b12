import type { PairCall } from "../../../model/pair.ts";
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
  callKey("o", "posix_openpt", "1. open a master"),
  callKey("g", "grantpt", "2. make the slave yours"),
  callKey("u", "unlockpt", "3. let the slave be opened"),
  callKey("a", "ptsname", "4. ask for the slave's path"),
  callKey("s", "open", "5. open the slave"),
  callKey("G", "getpt", "glibc's own step 1"),
  callKey("A", "ptsname_r", "step 4, safe in threads"),
  callKey("O", "openpty", "steps 1 to 5 in one"),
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
    ...CALL_KEYS,
    {
      keys: ["d"],
      hint: "pass the other descriptor",
      help:
        "give the calls the slave's descriptor, which is wrong, or the master's again",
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
    drawCalls(canvas, rect, {
      pair,
      brief,
      scroll: brief ? 0 : view.callScroll,
    });
  },
  border({ pairs: { current: { readings: { file } } } }, box) {
    // A taller panel has a line for the slave.
    return { note: file && box.height < 7 ? `now ${file.path}` : "" };
  },
};

/** The keys that make calls, each with its purpose if there is room. */
export const MENU_PANE: Pane = {
  border: () => ({ title: "Make a call" }),
  draw(canvas, rect) {
    const full = CALL_KEYS.map(({ keys: [key], hint: name, help }): Line => [
      ...hint(key!, name!.padEnd(13), key),
      span(help, STYLE.faint),
    ]);
    const brief = CALL_KEYS.map(({ keys: [key], hint: name }) =>
      hint(key!, name!, key)
    );
    const fits = full.length <= rect.height;
    canvas.lines(
      rect,
      fits ? full : flow(brief, { width: rect.width, gap: "  " }),
    );
  },
};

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
