import type { ProcessInfo } from "../../mod.ts";
import type { Canvas } from "../screen/canvas.ts";
import { clamp, type Rect } from "../screen/rect.ts";
import { STYLE } from "../screen/style.ts";
import { type Line, lineWidth, pad, span, wrap } from "../screen/text.ts";
import type { TrackedChild } from "../model/child.ts";
import type { Readings } from "../model/readings.ts";

/** Options for {@linkcode drawProcesses}. */
export interface ProcessesOptions {
  readings: Readings;
  /** The program that was started on the terminal. It is described if there is no session. */
  child?: TrackedChild | null;
  /** The pid to mark. */
  selected?: number;
}

/** The panel's title. */
export const PROCESSES_TITLE = "Processes";

const WAITING = "waits for input";
const MIN_NAME_WIDTH = 8;

/** Returns a session's processes in display order: by group, then by pid. */
export function listProcesses({ processes }: Readings): ProcessInfo[] {
  return processes.toSorted((a, b) => a.group - b.group || a.pid - b.pid);
}

/** Draws the session, with `▶` at its foreground group. */
export function drawProcesses(
  canvas: Canvas,
  rect: Rect,
  { readings, child, selected }: ProcessesOptions,
): void {
  const { session, foregroundGroup, waiting } = readings;
  if (session === null) {
    return canvas.lines(rect, wrap(noSession(readings, child), rect.width));
  }
  const processes = listProcesses(readings);
  const cell = Math.max(5, ...processes.map(({ pid }) => `${pid}`.length)) + 1;
  const rest = rect.width - "▶ ".length - cell - WAITING.length - 1;
  const groupCell = rest - cell >= MIN_NAME_WIDTH ? cell : 0;
  const nameCell = clamp(rest - groupCell, [4, 16]);
  const items = processes.map(({ pid, group, name, state }, index): Line[] => {
    const front = group === foregroundGroup;
    const leads = processes[index - 1]?.group !== group;
    const style = pid === selected ? STYLE.badge : front ? STYLE.strong : "";
    const lead = [
      span(front ? "▶ " : "  ", STYLE.good),
      ...pad([span(leads ? `${group}` : "", STYLE.faint)], groupCell),
      span(`${pid}`.padEnd(cell), style),
      ...pad([span(name, style)], nameCell),
    ];
    const status = waiting.includes(pid)
      ? span(` ${WAITING}`, STYLE.good)
      : span(` ${state}`, state === "stopped" ? STYLE.bad : STYLE.plain);
    const text = describeFiles(readings, pid).join(", ");
    const mark = span(text && ` ${text}`, STYLE.accent);
    // The mark may replace an ordinary state, and otherwise takes a line of its own.
    const isOrdinary = status.style === STYLE.plain;
    const endings = isOrdinary ? [[status, mark], [mark]] : [[status, mark]];
    const fitting = endings.map((ending) => [...lead, ...ending])
      .find((line) => !text || lineWidth(line) <= rect.width);
    const split = [[...lead, status], [span(" ".repeat(cell + 1)), mark]];
    return (fitting ? [fitting] : split)
      .map((line) => line.map((part) => ({ ...part, target: { pid } })));
  });
  const lines = items.flat();
  const titles = "  " + (groupCell ? "group".padEnd(cell) : "") +
    "pid".padEnd(cell) + "name".padEnd(nameCell) + " state";
  const heading: Line[] = [
    [
      span("session ", STYLE.accent),
      span(`${session}`),
      span("  foreground ", STYLE.accent),
      span(`${foregroundGroup ?? "none"}`),
    ],
    [span(titles, STYLE.faint)],
  ].slice(0, Math.max(0, rect.height - lines.length));
  const room = rect.height - heading.length;
  const wanted = selected ?? readings.reader?.pid;
  const index = processes.findIndex(({ pid }) => pid === wanted);
  const row = items.slice(0, Math.max(0, index)).flat().length;
  const first = clamp(row - (room - 1 >> 1), [0, lines.length - room]);
  canvas.lines(rect, [...heading, ...lines.slice(first)]);
}

/** Lists a process's stdin or stdout if it is not this terminal, and the masters it holds. */
function describeFiles({ files, name }: Readings, pid: number): string[] {
  const { stdio = [], masters = [] } = files[pid] ?? {};
  const short = (path: string): string =>
    path.replace(/^\/dev\/(?!null)|^\/(?!dev\/).*\//, "");
  const redirected = ["stdin", "stdout"].flatMap((stream, fd) => {
    const target = stdio[fd];
    const isHere = !target || target === name || target === "/dev/tty";
    return isHere ? [] : `${stream}: ${short(target)}`;
  });
  const held = masters.length > 2
    ? [`holds ${masters.length} masters`]
    : masters.map((path) => `master of ${short(path)}`);
  return [...redirected, ...held];
}

function noSession(
  { holders }: Readings,
  child: TrackedChild | null | undefined,
): Line {
  if (holders.length > 0) {
    const names = holders.map(({ name, pid }) => `${name} (${pid})`);
    return [
      span("No session. Slave held by ", STYLE.faint),
      span(names.join(", ")),
    ];
  }
  if (!child) {
    return [span("No session is seen on this terminal.", STYLE.faint)];
  }
  const { name, pid, status, fate } = child;
  const who = `${name} (${pid})`;
  if (status === null) return [span(`${who} runs, but no session is seen`)];
  return [span(`${who} ${fate}`, status.success ? STYLE.good : STYLE.bad)];
}
