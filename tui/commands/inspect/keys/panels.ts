import type { Panel } from "../view.ts";
import type { Binding } from "./binding.ts";
import { CALLS_KEYS } from "./calls.ts";
import { MODES_KEYS } from "./modes.ts";
import { PROCESSES_KEYS } from "./processes.ts";
import { TERMINAL_KEYS } from "./terminal.ts";
import { WIRE_KEYS } from "./wire.ts";

/** Each panel's own keys. */
export const PANEL_KEYS: Readonly<Record<Panel, readonly Binding[]>> = {
  terminal: TERMINAL_KEYS,
  calls: CALLS_KEYS,
  modes: MODES_KEYS,
  processes: PROCESSES_KEYS,
  wire: WIRE_KEYS,
};
