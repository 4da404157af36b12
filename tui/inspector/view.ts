import type { WindowSize } from "../../mod.ts";
import type { Key } from "../screen/keys.ts";
import type { Line } from "../screen/text.ts";
import type { ModeName } from "./explain/modes.ts";
import type { Inspector } from "./state/inspector.ts";
import type { End } from "./state/pair.ts";
import type { WireEntry } from "./state/wire.ts";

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
  input: ["input", "read"],
  output: ["output", "write"],
  events: ["modes", "resize", "flow", "process", "hangup"],
} as const;

/** A question in the footer, answered by a line of text or by one key. */
export type Prompt =
  | { label: string; text: string; submit(text: string): void }
  | { label: string; capture(key: Key): void };

/** How the pairs are being looked at. Keys change it, and drawing only reads it. */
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
  paused: readonly WireEntry[] | null = null;
  wireScroll = 0;
  wireKinds: keyof typeof WIRE_KINDS = "all";
  filter = "";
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
}

/** The end that typing goes to: the chosen one, unless only the other is open. */
export function typedEnd({ inspector: { current }, view }: Context): End {
  if (current.slave === null) return "master";
  return current.pty === null ? "slave" : view.end;
}
