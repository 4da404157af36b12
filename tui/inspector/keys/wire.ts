import { clamp } from "../../screen/rect.ts";
import { wireRows } from "../state/wire_rows.ts";
import { type View, WIRE_KINDS } from "../view.ts";
import { type Binding, cycle, movement } from "./binding.ts";

/** The keys of the Wire panel. */
export const WIRE_KEYS: readonly Binding[] = [
  {
    keys: ["space"],
    label: "Space",
    hint: "pause",
    help: "hold the timeline still, or follow it again; the pair carries on",
    run({ view, inspector }): void {
      view.paused = view.paused ? null : [...inspector.current.wire.entries];
      view.wireScroll = 0;
    },
  },
  movement("scroll", {
    help: "pause and scroll",
    move({ view, inspector }, by): void {
      view.paused ??= [...inspector.current.wire.entries];
      const { filter, showPasswords } = view;
      const limit = Math.max(0, view.wireScroll - by) + 1;
      const kinds = WIRE_KINDS[view.wireKinds];
      const { length } = wireRows(view.paused, {
        filter,
        showPasswords,
        kinds,
        limit,
      });
      view.wireScroll = clamp(view.wireScroll - by, [0, length - 1]);
    },
  }),
  {
    keys: ["/"],
    hint: "filter",
    help: "show only the rows that hold some text or hex; with none, show all",
    run({ view }): void {
      const submit = (filter: string): void => narrow(view, { filter });
      view.prompt = { label: "Filter:", text: "", submit };
    },
  },
  {
    keys: ["f"],
    hint: "direction",
    help: "show only input, only output, only events, or all",
    run({ view }): void {
      const choices = Object.keys(WIRE_KINDS) as View["wireKinds"][];
      narrow(view, { wireKinds: cycle(choices, view.wireKinds) });
    },
  },
  {
    keys: ["P"],
    hint: "passwords",
    help: "show or mask what was typed while ICANON was on and ECHO was off",
    run: ({ view }) => narrow(view, { showPasswords: !view.showPasswords }),
  },
];

function narrow(view: View, change: Partial<View>): void {
  Object.assign(view, change, { wireScroll: 0 });
}
