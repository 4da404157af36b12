import type { PanelEmulator } from "../../../model/emulator.ts";
import { STYLE } from "../../../screen/style.ts";
import { span } from "../../../screen/text.ts";
import { drawSlave } from "../../../widgets/slave.ts";
import { drawTerminal } from "../../../widgets/terminal.ts";
import { movement, resumeTyping } from "../actions.ts";
import { contentRect } from "../layout.ts";
import {
  type Binding,
  type Context,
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
    "queries. Its border lists the modes that the program has set there. " +
    "While the inspector holds the slave, what that reads is below. It stops " +
    "reading while another program has the slave open.",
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
        "stop or start reading the master, or the slave, so that bytes queue up",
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
    const { title, note } = terminalHeading(context);
    return { title, note, active: isTypingAt(context, "master") };
  },
  status({ view, pairs: { current: { emulator } } }) {
    const { title } = emulator.state();
    const state = [
      ...describeState(emulator),
      ...title ? [`title "${title}"`] : [],
    ];
    if (view.typing || state.length === 0) return [];
    return [span("Emulator: ", STYLE.strong), span(state.join(", "))];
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
    const { holders, speed } = current.readings;
    const swap = view.typing ? `${prefix.label} e swaps ends` : "";
    const isRead = current.reading.slave && holders.length === 0;
    const note = isRead ? swap : "not being read";
    return {
      title: "At the slave",
      note: speed === null
        ? note
        : [`${speed} baud${note && `, ${note}`}`, `${speed} baud`],
      active: isTypingAt(context, "slave"),
    };
  },
};

/**
 * Returns the text for the terminal's border. If the emulator's state does not
 * fit there, it is returned as `overflow`, for the header to show.
 */
export function terminalHeading(
  { pairs, size, view }: Context,
): { title: string; note: string; overflow: string } {
  const { slave, reading, emulator } = pairs.current;
  const title = slave ? "Terminal, at the master" : "Terminal";
  const state = describeState(emulator).join(", ");
  const { scrolledBy } = emulator;
  const unread = reading.master ? "" : "not being read";
  const warning = scrolledBy > 0 ? `${scrolledBy} lines back` : unread;
  const focus = "terminal";
  const { x, width } = contentRect(size, { focus, zoom: view.zoom });
  const hasBorder = x > 0;
  const fits = hasBorder && !warning &&
    title.length + state.length + 4 <= width;
  return { title, note: fits ? state : warning, overflow: fits ? "" : state };
}

/** Lists the emulator's modes that differ from those of a new terminal. */
function describeState(emulator: PanelEmulator): string[] {
  const state = emulator.state();
  const lacked = emulator.hostHasKittyKeys === false ? " (unavailable)" : "";
  return [
    state.alternateScreen && "alt screen",
    state.mouse !== "none" && "mouse",
    !state.cursorVisible && "no cursor",
    state.lineDrawing && "line drawing",
    !state.autoWrap && "no wrap",
    state.keyboardFlags > 0 && `kitty keys${lacked}`,
    state.modifyOtherKeys > 0 && "modifyOtherKeys",
    state.focusReports && "focus reports",
    state.bracketedPaste && "bracketed paste",
    state.applicationCursorKeys && "app cursor keys",
    state.applicationKeypad && "app keypad",
  ].filter((text) => text !== false);
}
