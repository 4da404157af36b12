import type { Panel, PanelName } from "../view.ts";
import { CALLS_PANEL } from "./calls.ts";
import { MODES_PANEL } from "./modes.ts";
import { PROCESSES_PANEL } from "./processes.ts";
import { TERMINAL_PANEL } from "./terminal.ts";
import { WIRE_PANEL } from "./wire.ts";

/** The panels, in the order that Tab visits them. */
export const PANELS: Readonly<Record<PanelName, Panel>> = {
  terminal: TERMINAL_PANEL,
  calls: CALLS_PANEL,
  modes: MODES_PANEL,
  processes: PROCESSES_PANEL,
  wire: WIRE_PANEL,
};
