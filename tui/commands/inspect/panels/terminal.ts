import { drawSlave } from "../../../widgets/slave.ts";
import { drawTerminal } from "../../../widgets/terminal.ts";
import { movement, resumeTyping } from "../actions.ts";
import {
  type Binding,
  isTypingAt,
  type Pane,
  type Panel,
  typedEnd,
} from "../view.ts";

/** The keys for the two ends. They work in every panel, and are hinted in this one. */
export const END_KEYS: readonly Binding[] = [
  {
    keys: ["e"],
    hint: "other end",
    help: "type at the other end, opening the slave if need be",
    run(context): void {
      const pair = context.pairs.current;
      const end = typedEnd(context) === "master" ? "slave" : "master";
      const opened = end === "slave" && !pair.slave && pair.call("open");
      if (opened && opened.code) {
        throw new Error(`Cannot open the slave: ${opened.effect}`);
      }
      resumeTyping(context, end);
    },
  },
  {
    keys: ["M", "S"],
    label: "M S",
    hint: "close master, slave",
    help: "close the master, or the inspector's slave, to watch the hangup",
    run: ({ pairs }, key) =>
      pairs.current.close(key === "M" ? "master" : "slave"),
  },
];

/** The emulator at the master. */
export const TERMINAL_PANEL: Panel = {
  title: "Terminal",
  about: "What the master reads, in an emulator that answers the program's " +
    "queries. While the inspector holds the slave, what that reads is below.",
  keys: [
    movement(
      { hint: "scroll", help: "scroll back and forward" },
      ({ pairs }, by) => pairs.current.emulator.scroll(by),
    ),
    ...END_KEYS,
    {
      keys: ["m", "s"],
      label: "m s",
      hint: "stop or start reading",
      help:
        "stop or start reading the master, or the slave: bytes then queue " +
        "up, or go to another program that has opened the slave's path",
      run({ pairs: { current } }, key): void {
        const end = key === "m" ? "master" : "slave";
        if (current.held(end) === null) {
          throw new Error(
            `Cannot read the ${end}: the inspector does not hold it`,
          );
        }
        current.setReading(end, !current.reading[end]);
      },
    },
  ],
  draw: (canvas, rect, context) =>
    drawTerminal(canvas, rect, {
      pair: context.pairs.current,
      focused: isTypingAt(context, "master"),
    }),
  border(context) {
    const { slave, reading, emulator: { scrolledBy } } = context.pairs.current;
    const unread = reading.master ? "" : "not being read";
    return {
      title: slave ? "Terminal, at the master" : "Terminal",
      note: scrolledBy > 0 ? `${scrolledBy} lines back` : unread,
      active: isTypingAt(context, "master"),
    };
  },
};

/** The inspector's own reads and writes at the slave, shown below the terminal. */
export const SLAVE_PANE: Pane = {
  draw: (canvas, rect, context) =>
    drawSlave(canvas, rect, {
      pair: context.pairs.current,
      showPasswords: context.view.showPasswords,
      focused: isTypingAt(context, "slave"),
    }),
  border(context) {
    const { view, prefix, pairs: { current } } = context;
    const swap = view.typing ? `${prefix.label} e swaps ends` : "";
    return {
      title: "At the slave",
      note: current.reading.slave ? swap : "not being read",
      active: isTypingAt(context, "slave"),
    };
  },
};
