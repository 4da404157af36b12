// The inspector's state, and the types that panels and keys are built from.

import type { Key } from "../../../internal/keys.ts";
import type { WindowSize } from "../../../mod.ts";
import type { Finding } from "../../diagnose/finding.ts";
import type { ModeName } from "../../explain/explanation.ts";
import type { End, Pair } from "../../model/pair.ts";
import type { PairList } from "../../model/pair_list.ts";
import type { RowOptions, WireRow } from "../../model/wire_rows.ts";
import type { BoxOptions } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { clamp, type Rect } from "../../screen/rect.ts";
import type { Line } from "../../screen/text.ts";
import type { WireBrowser } from "./wire_browser.ts";

/** A panel that can have the focus. */
export type PanelName = "terminal" | "calls" | "modes" | "processes" | "wire";

/** Anything that is drawn in a box: a panel, or a pane that opens beside or over one. */
export type PaneName =
  | PanelName
  | "slave"
  | "findings"
  | "menu"
  | "detail"
  | "help";

/** The content of a box. Its functions must not change any state. */
export interface Pane {
  /** Draws the content in `rect`. A pane that scrolls returns its position. */
  draw(canvas: Canvas, rect: Rect, context: Context): Scroll | void;
  /** Returns the border's title and note. `scroll` is what `draw` returned. */
  border(context: Context, box: Rect, scroll?: Scroll): BoxOptions;
}

/** A pane that can have the focus, and then has keys of its own. */
export interface Panel
  extends Pick<Pane, "draw">, Partial<Pick<Pane, "border">> {
  readonly title: string;
  /** Its paragraph in the help. */
  readonly about: string;
  readonly keys: readonly Binding[];
  /** Returns a line for the footer, which is shown while the panel has the focus. */
  status?(context: Context): Line;
}

/** Which part of a scrolling pane was drawn. */
export interface Scroll {
  /** The first item in view, and the number of items. */
  readonly first: number;
  readonly total: number;
  /** The pane's height. */
  readonly rows: number;
}

/** A frame that was drawn. Clicks and scrolling are relative to the last one. */
export interface Frame {
  readonly canvas: Canvas;
  readonly scrolls: Partial<Record<PaneName, Scroll>>;
}

/** One of the inspector's keys. The footer and the help are generated from these. */
export interface Binding {
  /** The names of the keys that run it. */
  readonly keys: readonly string[];
  /** How to display the keys. Defaults to the first name. */
  readonly label?: string;
  /** A word or two for the footer. Without a hint, the key is only in the help. */
  readonly hint?: string;
  readonly help: string;
  /** Runs the action. An error that it throws is shown to the user. */
  run(context: Context, key: string): void;
}

/** A question in the footer, answered by a line of text or by one key. */
export type Prompt =
  | { label: string; text: string; submit(text: string): void }
  | { label: string; capture(key: Key): void };

/** What is under the mouse. */
export interface Target {
  pane?: PaneName;
  pair?: Pair;
  row?: WireRow;
  mode?: ModeName;
  pid?: number;
  /** The key that a click there presses. */
  key?: string;
}

/** The filters of the Wire panel. */
export const WIRE_FILTERS = {
  all: undefined,
  input: ["input", "read", "gap"],
  output: ["output", "write", "gap"],
  events: [
    "syscall",
    "signal",
    "modes",
    "resize",
    "flow",
    "process",
    "hangup",
    "gap",
  ],
} as const;

/** The state of the user interface. Keys change it, and drawing only reads it. */
export class View {
  /** Whether keys go to the pair rather than to the inspector. */
  typing = true;
  /** Whether the last key was the prefix. */
  afterPrefix = false;
  /** The end that the user chose to type at. */
  end: End = "master";
  focus: PanelName = "terminal";
  /** The panel that was zoomed to the whole screen. */
  zoom: PanelName | null = null;
  /** How far the help is scrolled, or null if it is closed. */
  help: number | null = null;
  prompt: Prompt | null = null;
  /** The result of the last key. */
  notice: Line = [];
  showPasswords = false;
  /** The end whose file descriptor is passed to the calls. */
  callEnd: End = "master";
  callScroll = 0;
  /** The selected mode and process. */
  mode: ModeName = "ICANON";
  pid: number | undefined;
  /** Whether a signal goes to the selected process's whole group. */
  wholeGroup = false;
  /** The wire as it was when it was paused. */
  paused: WireBrowser | null = null;
  wireFilter: keyof typeof WIRE_FILTERS = "all";
  /** Which files are being written. */
  readonly writing = new Set<"tracing" | "recording">();

  /** Which rows the wire shows. */
  get rowOptions(): RowOptions {
    const { showPasswords, wireFilter } = this;
    return { showPasswords, kinds: WIRE_FILTERS[wireFilter] };
  }

  /** Whether the detail of a row of the wire is open. */
  get detailOpen(): boolean {
    const { focus, paused } = this;
    return focus === "wire" && paused?.row !== undefined &&
      paused.detail !== null;
  }
}

/** Everything that drawing and key handling work on. */
export interface Context {
  readonly pairs: PairList;
  readonly view: View;
  /** The last frame that was drawn. */
  readonly frame: Frame | undefined;
  /** What looks wrong with the current pair. */
  readonly findings: readonly Finding[];
  /** The size of the screen. */
  readonly size: WindowSize;
  /** The key that switches to the inspector's keys. */
  readonly prefix: { readonly name: string; readonly label: string };
  /** The program to run if the user names none. */
  readonly command: readonly string[];
  quit(): void;
  /** Stops this process, as Ctrl-Z does. */
  suspend(): void;
  /** Shows the result of `work`, or its error, once it settles. */
  report(work: Promise<Line>): void;
}

/** Returns the end that typing goes to: the chosen one, unless only the other is open. */
export function typedEnd({ pairs: { current }, view }: Context): End {
  if (current.slave === null) return "master";
  return current.pty === null ? "slave" : view.end;
}

/** Whether keys are being written to `end` now. */
export function isTypingAt(context: Context, end: End): boolean {
  return context.view.typing && typedEnd(context) === end;
}

/** Draws `lines` from line `position` on, and returns the part that was drawn. */
export function drawScrolled(
  canvas: Canvas,
  rect: Rect,
  { lines, position }: { lines: readonly Line[]; position: number },
): Scroll {
  const first = clamp(position, [0, lines.length - rect.height]);
  canvas.lines(rect, lines.slice(first));
  return { first, total: lines.length, rows: rect.height };
}
