import { HostTerminal } from "../../mod.ts";
import { listTerminals, ownTerminal } from "../../pty/terminals/mod.ts";
import {
  clip,
  type Line,
  lineWidth,
  pad,
  span,
  textOf,
} from "../screen/text.ts";
import { printJson, printLines, withExitCode } from "../diagnose/output.ts";
import {
  dimensions,
  mention,
  shortName,
  summarize,
  type TtySummary,
} from "../diagnose/summary.ts";

/** Options for {@linkcode ls}. */
export interface LsOptions {
  json?: boolean;
}

const UNKNOWN = "?";
const NONE = "-";
/** Arguments can fill many screens, so only `--json` prints them in full. */
const MAX_COMMAND_LENGTH = 200;
/** Room for the heading, or for a pid. */
const MIN_COMMAND_WIDTH = 10;

const COLUMNS: Readonly<Record<string, (terminal: TtySummary) => string>> = {
  "  TTY": ({ name, current }) => `${current ? "*" : " "} ${shortName(name)}`,
  OWNER: ({ owner }) => owner,
  MASTER: ({ master }) => master ? mention(master) : UNKNOWN,
  SIZE: ({ size }) => size ? dimensions(size) : UNKNOWN,
  MODES: ({ modes }) => modes ?? UNKNOWN,
  WAITS: ({ waitingForInput: waits }) =>
    waits === null ? UNKNOWN : waits ? "yes" : "no",
  FOREGROUND: foregroundCell,
};

/** Lists the terminals `names`, or all ptys if there are none. Resolves to the exit code. */
export function ls(
  names: readonly string[],
  { json }: LsOptions = {},
): Promise<number> {
  return withExitCode(() => {
    const current = ownTerminal();
    const terminals = listTerminals(names.length > 0 ? names : undefined)
      .map((state) => summarize(state, current));
    if (json) printJson(terminals);
    else printLines(table(terminals));
    return 0;
  });
}

function foregroundCell(
  { foreground, foregroundGroup, error }: TtySummary,
): string {
  if (foreground === null) {
    return foregroundGroup === null && error === null ? NONE : UNKNOWN;
  }
  const { pid, name, argv, state } = foreground;
  const command = argv.join(" ").slice(0, MAX_COMMAND_LENGTH).trim() || name;
  return `${pid} ${state === "stopped" ? "(stopped) " : ""}${command}`;
}

function table(terminals: readonly TtySummary[]): string[] {
  const rows = [
    Object.keys(COLUMNS),
    ...terminals.map((row) => Object.values(COLUMNS).map((cell) => cell(row))),
  ].map((row) => row.map((text): Line => [span(text)]));
  const widths = rows[0]!.slice(0, -1).map((_, column) =>
    rows.reduce((max, row) => Math.max(max, lineWidth(row[column]!)), 0) + 2
  );
  const screen = Deno.stdout.isTerminal() && HostTerminal.size?.columns;
  const room = Math.max(
    MIN_COMMAND_WIDTH,
    widths.reduce((left, width) => left - width, screen || Infinity),
  );
  return rows.map((row) =>
    textOf(
      row.flatMap((cell, i) =>
        i in widths ? pad(cell, widths[i]!) : clip(cell, room)
      ),
    )
  );
}
