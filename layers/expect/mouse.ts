import { integer, oneOf, record } from "../../internal/validate.ts";
import type { Position } from "../emulator/cell.ts";
import type { Emulator, MouseInput } from "../emulator/emulator.ts";
import type { WaitOptions } from "./options.ts";
import type { Pattern } from "../emulator/pattern.ts";

/** Options for {@linkcode Driver.click}. The time limit is for finding a pattern. */
export interface ClickOptions extends WaitOptions {
  /**
   * The button to click.
   *
   * @default {"left"}
   */
  button?: "left" | "middle" | "right";
}

/** Options for {@linkcode Driver.scroll}. The time limit is for finding a pattern. */
export interface ScrollOptions extends WaitOptions {
  /**
   * The number of notches to turn the wheel.
   *
   * @default {1}
   */
  count?: number;
  /** The pointer's position, or a pattern to point at. Defaults to the cursor. */
  at?: Position | Pattern;
}

/** Mouse events, without their position. */
export interface Gesture {
  name: "click" | "scroll";
  events: Omit<MouseInput, keyof Position>[];
}

/** In the order of xterm's codes. */
const BUTTONS = ["left", "middle", "right"] as const;
const WHEEL = { up: 64, down: 65 };

/** Returns a press and a release. */
export function clickGesture(options: ClickOptions): Gesture {
  const { button: name = "left" } = record("options", options);
  const button = BUTTONS.indexOf(oneOf("button", name, BUTTONS));
  return { name: "click", events: [{ button }, { button, released: true }] };
}

/** Returns a turn of the wheel. */
export function scrollGesture(
  direction: string,
  options: ScrollOptions,
): Gesture {
  const button = WHEEL[oneOf("direction", direction, ["up", "down"] as const)];
  const { count = 1 } = record("options", options);
  const length = integer("count", count, [1, 0xffff]);
  return { name: "scroll", events: Array.from({ length }, () => ({ button })) };
}

/** Returns the reports of a gesture. Throws if the program would receive none. */
export function encodeGesture(
  { name, events }: Gesture,
  { emulator, position }: { emulator: Emulator; position: Position },
): Uint8Array[] {
  const reports = events
    .map((event) => emulator.encodeMouse({ ...event, ...position }))
    .filter(({ length }) => length > 0);
  if (reports.length > 0) return reports;
  const reason = emulator.state().mouse === "none"
    ? "the program has not asked for the mouse"
    : "the program's mouse encoding reaches only 223 rows and columns";
  throw new Error(`Cannot ${name}: ${reason}`);
}
