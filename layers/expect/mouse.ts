import { integer, oneOf, record } from "../../internal/validate.ts";
import type { Position } from "../emulator/cell.ts";
import type { Emulator, MouseInput } from "../emulator/emulator.ts";
import type { WaitOptions } from "./options.ts";
import type { Pattern } from "../emulator/pattern.ts";

/** Options for `click`. The time limit is for finding a text. */
export interface ClickOptions extends WaitOptions {
  /** Defaults to `"left"`. */
  button?: "left" | "middle" | "right";
}

/** Options for `scroll`. The time limit is for finding a text. */
export interface ScrollOptions extends WaitOptions {
  /** How many notches to turn the wheel. Defaults to 1. */
  count?: number;
  /** Where the pointer is: a place or a text. Defaults to the cursor's place. */
  at?: Position | Pattern;
}

/** What the mouse does, wherever it is. */
export interface Gesture {
  name: "click" | "scroll";
  events: Omit<MouseInput, keyof Position>[];
}

/** In the order of xterm's codes. */
const BUTTONS = ["left", "middle", "right"] as const;
const WHEEL = { up: 64, down: 65 };

/** A press and a release. */
export function clicking(options: ClickOptions): Gesture {
  const { button: name = "left" } = record("options", options);
  const button = BUTTONS.indexOf(oneOf("button", name, BUTTONS));
  return { name: "click", events: [{ button }, { button, released: true }] };
}

/** A turn of the wheel. */
export function scrolling(direction: string, options: ScrollOptions): Gesture {
  const button = WHEEL[oneOf("direction", direction, ["up", "down"] as const)];
  const { count = 1 } = record("options", options);
  const length = integer("count", count, [1, 0xffff]);
  return { name: "scroll", events: Array.from({ length }, () => ({ button })) };
}

/** The reports of a gesture at `place`. Throws if the program would get none. */
export function encodeGesture(
  { name, events }: Gesture,
  { emulator, place }: { emulator: Emulator; place: Position },
): Uint8Array[] {
  const reports = events
    .map((event) => emulator.encodeMouse({ ...event, ...place }))
    .filter(({ length }) => length > 0);
  if (reports.length > 0) return reports;
  const reason = emulator.state().mouse === "none"
    ? "the program has not asked for the mouse"
    : "the program's mouse encoding reaches only 223 rows and columns";
  throw new Error(`Cannot ${name}: ${reason}`);
}
