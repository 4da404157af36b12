import type { WindowSize } from "../../../mod.ts";
import type { Key } from "../../../internal/keys.ts";
import type { Line } from "../../screen/text.ts";
import type { ModeName } from "../../explain/modes.ts";
import type { Inspector } from "../../model/inspector.ts";
import type { End, Pair } from "../../model/pair.ts";
import type { RowOptions, WireRow } from "../../model/wire_rows.ts";
import type { WireBrowser } from "./wire_browser.ts";

/** The panels, in the order that Tab visits them. */
export const PANELS = [
  "terminal",
  "calls",
  "modes",
  "processes",
  "wire",
] as const;

/** One of {@linkcode PANELS}. */
export type Panel = typeof PANELS[number];

/** Each panel's title. */
export const TITLES: Readonly<Record<Panel, string>> = {
  terminal: "Terminal",
  calls: "Calls",
  modes: "Line discipline",
  processes: "Processes",
  wire: "Wire",
};

/** The kinds of entry that the wire can be narrowed to. */
export const WIRE_KINDS = {
  all: undefined,
  input: ["input", "read", "gap"],
  output: ["output", "write", "gap"],
  events: ["modes", "resize", "flow", "process", "hangup", "gap"],
} as const;

/** A question in the footer, answered by a line of text or by one key. */
export type Prompt =
  | { label: string; text: string; submit(text: string): void }
  | { label: string; capture(key: Key): void };

/** What is under the mouse. */
export interface Target {
  panel?: Panel;
  pair?: Pair;
  row?: WireRow;
  /** Whether it is the row that is open. */
  detail?: boolean;
  mode?: ModeName;
  pid?: number;
  /** The key that a click there presses. */
  key?: string;
}

/** How the pairs are being looked at. Keys change it. */
export class View {
  /** Whether keys go to the pair rather than to the inspector. */
  typing = true;
  /** Whether the last key was the prefix. */
  afterPrefix = false;
  /** The end that is typed at. */
  end: End = "master";
  focus: Panel = "terminal";
  /** The panel that asked for the whole screen. */
  zoom: Panel | null = null;
  /** How far the help is scrolled, while it is open. */
  help: number | null = null;
  prompt: Prompt | null = null;
  /** What came of the last key. */
  notice: Line = [];
  showPasswords = false;
  /** The end whose descriptor the calls are given. */
  callEnd: End = "master";
  callScroll = 0;
  mode: ModeName = "ICANON";
  pid: number | undefined;
  /** Whether a signal goes to the selected process's whole group. */
  wholeGroup = false;
  /** The wire as it was when it was paused. */
  paused: WireBrowser | null = null;
  wireKinds: keyof typeof WIRE_KINDS = "all";
  /** What is being written to files, each in a word. */
  writing: string[] = [];

  /** Which rows the wire shows. */
  get rowOptions(): RowOptions {
    const { showPasswords, wireKinds } = this;
    return { showPasswords, kinds: WIRE_KINDS[wireKinds] };
  }

  /** Whether a row of the wire is open. */
  get opened(): boolean {
    const { focus, paused } = this;
    return focus === "wire" && paused?.row !== undefined &&
      paused.detail !== null;
  }
}

/** Everything that drawing and key handling work on. */
export interface Context {
  readonly inspector: Inspector;
  readonly view: View;
  /** The size of the screen. */
  readonly size: WindowSize;
  /** The key that switches to the inspector's keys. */
  readonly prefix: { readonly byte: number; readonly label: string };
  /** The program to run when none is named. */
  readonly command: readonly string[];
  quit(): void;
  /** Stops this process, as Ctrl-Z does. */
  suspend(): void;
  /** Shows what `work` gives or throws, when it does. */
  report(work: Promise<Line>): void;
}

/** The end that typing goes to: the chosen one, unless only the other is open. */
export function typedEnd({ inspector: { current }, view }: Context): End {
  if (current.slave === null) return "master";
  return current.pty === null ? "slave" : view.end;
}
