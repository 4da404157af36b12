import type { ProcessInfo } from "../../../mod.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { clamp, type Rect } from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { type Line, pad, span, wrap } from "../../screen/text.ts";
import type { Pair } from "../state/pair.ts";

/** Options for {@linkcode drawProcesses}. */
export interface ProcessesOptions {
  pair: Pair;
  /** The pid to mark. */
  selected?: number;
}

/** A session's processes in the order shown: by group, then by pid. */
export function listProcesses({ readings }: Pair): ProcessInfo[] {
  return readings.processes.toSorted((a, b) =>
    a.group - b.group || a.pid - b.pid
  );
}

/** Draws the session, with `▶` at its foreground group. */
export function drawProcesses(
  canvas: Canvas,
  rect: Rect,
  { pair, selected }: ProcessesOptions,
): void {
  const { session, foregroundGroup } = pair.readings;
  if (session === null) {
    return canvas.lines(rect, wrap(absence(pair), rect.width));
  }
  const processes = listProcesses(pair);
  const digits = Math.max(3, ...processes.map(({ pid }) => String(pid).length));
  const nameWidth = clamp(rect.width - 2 * digits - 15, [4, 16]);
  const lines = processes.map(({ pid, group, name, state }, index): Line => {
    const front = group === foregroundGroup;
    const leads = processes[index - 1]?.group !== group;
    const style = pid === selected ? STYLE.badge : front ? STYLE.strong : "";
    return [
      span(front ? "▶ " : "  ", STYLE.good),
      span(`${String(leads ? group : "").padEnd(digits + 2)} `, STYLE.faint),
      span(`${String(pid).padEnd(digits)} `, style),
      ...pad([span(name, style)], nameWidth),
      span(` ${state}`, state === "stopped" ? STYLE.bad : STYLE.plain),
    ];
  });
  const titles = `  ${"group".padEnd(digits + 3)}pid`;
  const heading: Line[] = [
    [span(`session ${session}  foreground ${foregroundGroup ?? "none"}`)],
    ...rect.height > lines.length + 1 ? [[span(titles, STYLE.faint)]] : [],
  ];
  const room = rect.height - heading.length;
  const row = processes.findIndex(({ pid, group }) =>
    selected === undefined ? group === foregroundGroup : pid === selected
  );
  const first = clamp(row - (room >> 1), [0, lines.length - room]);
  canvas.lines(rect, [...heading, ...lines.slice(first)]);
}

function absence({ child }: Pair): Line {
  if (child === null) {
    return [
      span("No session has this as its controlling terminal.", STYLE.faint),
    ];
  }
  const { name, pid, status, fate } = child;
  return status
    ? [
      span(`${name} (${pid}) ${fate}`, status.success ? STYLE.good : STYLE.bad),
    ]
    : [span(`${name} (${pid}) runs, with no controlling terminal`)];
}

/** The process `pid` while it is in the session, or else the foreground one. */
export function selectedProcess(
  pair: Pair,
  pid: number | undefined,
): ProcessInfo | undefined {
  const { processes, foregroundProcess } = pair.readings;
  return processes.find((process) => process.pid === pid) ??
    foregroundProcess ?? processes[0];
}
