import { clamp } from "../../../screen/rect.ts";
import { STYLE } from "../../../screen/style.ts";
import { span } from "../../../screen/text.ts";
import type { Step } from "../../../model/pair.ts";
import { askCommand, resumeTyping, show } from "./actions.ts";
import { type Binding, movement } from "./binding.ts";

const ALLOCATING: readonly Step[] = ["posix_openpt", "getpt", "openpty"];

function step(key: string, name: Step, help: string): Binding {
  return {
    keys: [key],
    hint: name,
    help,
    run(context): void {
      const { inspector, view } = context;
      if (ALLOCATING.includes(name)) show(context, inspector.unused());
      const { call, result, effect, code } = inspector.current.call(name, {
        end: view.callEnd,
      });
      view.callScroll = 0;
      view.notice = [
        span(
          `${code ? name : call} = ${result}`,
          code ? STYLE.bad : STYLE.good,
        ),
        span(effect && `: ${effect}`),
      ];
    },
  };
}

/** The keys that each make one call. */
export const CALLS: readonly Binding[] = [
  step("o", "posix_openpt", "1. open a master"),
  step("g", "grantpt", "2. make the slave yours"),
  step("u", "unlockpt", "3. let the slave be opened"),
  step("a", "ptsname", "4. ask for the slave's path"),
  step("s", "open", "5. open the slave"),
  step("G", "getpt", "glibc's own step 1"),
  step("A", "ptsname_r", "step 4, safe in threads"),
  step("O", "openpty", "steps 1 to 5 in one"),
  {
    keys: ["F"],
    hint: "forkpty",
    help: "all five, and run a child",
    run: (context) =>
      askCommand(context, (command) => {
        show(context, context.inspector.unused());
        context.inspector.current.forkpty(command);
        resumeTyping(context);
      }),
  },
];

/** The keys of the Calls panel. */
export const CALLS_KEYS: readonly Binding[] = [
  ...CALLS,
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
  movement("scroll", {
    help: "scroll through the calls",
    move({ view, inspector }, by): void {
      const { length } = inspector.current.calls.entries;
      view.callScroll = clamp(view.callScroll - by, [0, length - 1]);
    },
  }),
];
