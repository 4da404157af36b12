import { span } from "../../../screen/text.ts";
import { type Context, type View, WIRE_KINDS } from "../view.ts";
import { WireBrowser } from "../wire_browser.ts";
import { type Binding, cycle, movement } from "./binding.ts";

/** Holds the wire still, unless it is held already. */
export function pause({ view, inspector }: Context): WireBrowser {
  const { entries } = inspector.current.wire;
  return view.paused ??= new WireBrowser(entries, view.rowOptions);
}

/** The keys of the Wire panel. */
export const WIRE_KEYS: readonly Binding[] = [
  movement("row", {
    help: "pause, and move the cursor; End follows the wire again",
    move(context, by, key): void {
      const wire = pause(context);
      if (wire.detail !== null && key.startsWith("page")) {
        wire.scrollDetail(Math.sign(by) * wire.detailRows);
      } else if (by === Infinity || (by > 0 && atEnd(wire))) {
        context.view.paused = null;
      } else wire.select(wire.cursor + by);
    },
  }),
  {
    keys: ["enter"],
    label: "Enter",
    hint: "open",
    help: "open the row, or close it: all its bytes, what they mean, and the " +
      "modes and the foreground job at the time. PgUp and PgDn scroll it",
    run(context): void {
      const wire = pause(context);
      wire.detail = wire.detail === null ? 0 : null;
    },
  },
  {
    keys: ["/"],
    hint: "search",
    help: "find text, hex such as 1b 5b, or a reason, even across rows",
    run(context): void {
      const submit = (query: string): void => {
        const wire = pause(context);
        wire.find(query);
        if (query !== "" && wire.hits.length === 0) throw noMatch(query);
      };
      context.view.prompt = { label: "Search:", text: "", submit };
    },
  },
  {
    keys: ["left", "right", "<", ">"],
    label: "←→",
    hint: "match",
    help: "go to the previous or the next match; also < and >",
    run({ view }, key): void {
      const wire = view.paused;
      if (!wire?.query) view.notice = [span("Search first, with /")];
      else if (wire.hits.length === 0) throw noMatch(wire.query);
      else wire.step(key === "right" || key === ">" ? 1 : -1);
    },
  },
  {
    keys: ["space"],
    label: "Space",
    hint: "pause",
    help: "hold the timeline still, or follow it again; the pair carries on",
    run: (context) =>
      context.view.paused = context.view.paused ? null : pause(context),
  },
  {
    keys: ["f"],
    hint: "direction",
    help: "show only input, only output, only events, or all",
    run({ view }): void {
      const choices = Object.keys(WIRE_KINDS) as View["wireKinds"][];
      view.wireKinds = cycle(choices, view.wireKinds);
      view.paused?.show(view.rowOptions);
    },
  },
  {
    keys: ["P"],
    hint: "unmask",
    help: "show or mask what was typed while ICANON was on and ECHO was off",
    run({ view }): void {
      view.showPasswords = !view.showPasswords;
      view.paused?.show(view.rowOptions);
    },
  },
];

function atEnd({ cursor, rows, detail }: WireBrowser): boolean {
  return cursor >= rows.length - 1 && detail === null;
}

function noMatch(query: string): Error {
  return new Error(`There is no match for "${query}"`);
}
