// The diagram above each experiment:
//
//                    master ╭ line discipline ──╮  slave  ╭ program ╮
//  keyboard ━━━━━━━━━━━●━━━▶│ ISIG ICRNL ICANON │────○───▶│cat      │
// ╭ screen ─────────╮  │    │ ECHO ▼            │┄SIGINT┄▶│killed   │
// │^C               │◀━●━━━━│ OPOST ONLCR  IXON │◀───○────│         │
// ╰─────────────────╯       ╰───────────────────╯         ╰─────────╯
//
// Nested ptys have two narrower boxes, with the relay between them.

import { formatSize } from "../../explain/calls.ts";
import type { ModeName } from "../../explain/explanation.ts";
import { drawTerminal } from "../../widgets/terminal.ts";
import type { Pair } from "../../model/pair.ts";
import { drawBox } from "../../screen/box.ts";
import type { Canvas } from "../../screen/canvas.ts";
import type { Rect } from "../../screen/rect.ts";
import { STYLE, type Style } from "../../screen/style.ts";
import { clip, type Line, type Span, span } from "../../screen/text.ts";
import { SIZE } from "./lab.ts";
import type { Part, Route } from "./route.ts";

/** The diagram's minimum size. Its last row is the screen's border. */
export const DIAGRAM = { width: 80, height: 7 } as const;

/** One pty of the diagram. Without a pair, it is only a map. */
export interface Stage {
  pair?: Pair;
  route?: Route;
}

/** Options for {@linkcode drawDiagram}. */
export interface DiagramOptions {
  /** One pty, or an outer and an inner one. */
  stages: readonly Stage[];
  /** Whether the relay between two ptys is holding input back. */
  stalled?: boolean;
  /** The line beneath it. */
  caption?: Line;
  /** Whether keys go to the first pair. */
  focused?: boolean;
}

/** The width of each pty's box, and the minimum gaps around those for the wires. */
const LAYOUTS = {
  single: { titles: ["line discipline"], box: 21, gaps: [7, 10] },
  nested: { titles: ["outer", "inner"], box: 10, gaps: [3, 7, 9] },
} as const;
/** The rows of the three lanes, and of the names above and states below. */
const [NAMES, INPUT, MIDDLE, OUTPUT, STATES] = [0, 1, 2, 3, 4];
/** The style of each wire where bytes went along it. */
const LIT: Readonly<Record<number, Style>> = {
  [INPUT]: `${STYLE.strong};${STYLE.input}`,
  [OUTPUT]: STYLE.key,
};

/** A range of columns, from `start` up to but excluding `end`. */
type Columns = readonly [start: number, end: number];

/** Writes spans at a column of one of the diagram's rows. */
type Write = (at: [x: number, row: number], ...line: Line) => void;

/** The two wires in a gap between boxes, and what sits on them. */
interface Link {
  columns: Columns;
  /** Whether bytes went along each wire. */
  input: boolean;
  output: boolean;
  port?: { name: string; lit: boolean; state: string };
}

/**
 * Draws the diagram at the left edge of the canvas. Its wires stretch, and the
 * screen takes any spare rows. On a narrow canvas its right is cut off.
 */
export function drawDiagram(
  canvas: Canvas,
  rect: Rect,
  { stages, stalled, caption = [], focused }: DiagramOptions,
): void {
  const [first, last] = [stages[0]!, stages.at(-1)!];
  const nested = stages.length > 1;
  const layout = nested ? LAYOUTS.nested : LAYOUTS.single;
  const width = Math.max(rect.width, DIAGRAM.width);
  const spare = Math.floor((width - DIAGRAM.width) / (layout.gaps.length + 1));
  const screenEnd = SIZE.columns + 2;
  let x = screenEnd;
  const gaps = layout.gaps.map((gap): Columns => {
    const start = x;
    x += gap + spare + layout.box;
    return [start, start + gap + spare];
  });
  const lastGap = gaps.at(-1)!;
  const box = (title: string, [x, end]: Columns): Rect =>
    drawBox(canvas, { x, y: rect.y, width: end - x, height: STATES + 1 }, {
      title,
    });

  const screen = drawBox(
    canvas,
    {
      x: 0,
      y: rect.y + MIDDLE,
      width: screenEnd,
      height: rect.height - MIDDLE,
    },
    { title: "screen", focused },
  );
  if (first.pair) drawTerminal(canvas, screen, { pair: first.pair, focused });
  layout.titles.forEach((title, index) =>
    canvas.lines(
      box(title, [gaps[index]![1], gaps[index + 1]![0]]),
      modeLines(stages[index]!, { brief: nested }),
    )
  );
  const style = isLit(last, "program") ? STYLE.strong : STYLE.plain;
  canvas.lines(
    box("program", [lastGap[1], width]),
    last.pair ? programLines(last.pair, style) : [],
  );

  const write: Write = ([x, row], ...line) =>
    canvas.write({ x, y: rect.y + row }, line);
  const ports = nested
    ? [undefined, relayPort(first, stalled)]
    : [endPort(first, "master"), endPort(first, "slave")];
  gaps.forEach((columns, index) => {
    const next = stages[index];
    drawLink(write, {
      columns,
      input: next ? isLit(next, "in") : isLit(last, "read"),
      output: next ? isLit(next, "out") : isLit(last, "write"),
      port: ports[index],
    });
  });
  drawKeyboard(write, first, screenEnd);
  if (last.route?.signal) {
    const [start, end] = lastGap;
    write([start, MIDDLE], signalArrow(last.route.signal, end - start));
  }
  write([screenEnd + 1, STATES + 1], ...clip(caption, width - screenEnd - 1));
}

function isLit({ route }: Stage, part: Part): boolean {
  return route?.parts.has(part) ?? false;
}

function wire(length: number, row: number, lit: boolean): Span {
  return span((lit ? "━" : "─").repeat(length), lit ? LIT[row]! : STYLE.faint);
}

/** Draws the keyboard's wire, and where the emulator's answers join it. */
function drawKeyboard(write: Write, stage: Stage, screenEnd: number): void {
  const [label, junction] = [" keyboard ", screenEnd - 4];
  const typed = isLit(stage, "keys");
  write(
    [0, INPUT],
    span(label, STYLE.strong),
    wire(junction - label.length, INPUT, typed),
    wire(screenEnd - junction, INPUT, isLit(stage, "in")),
  );
  if (!isLit(stage, "answer")) return;
  const branch = " answer ┸";
  write([junction, INPUT], span(typed ? "┳" : "┏", LIT[INPUT]));
  write([junction + 1 - branch.length, MIDDLE], span(branch, LIT[INPUT]));
}

function drawLink(
  write: Write,
  { columns: [start, end], input, output, port }: Link,
): void {
  const inward = wire(end - start - 1, INPUT, input);
  const outward = wire(end - start - 1, OUTPUT, output);
  write([start, INPUT], inward, span("▶", inward.style));
  write([start, OUTPUT], span("◀", outward.style), outward);
  if (port === undefined) return;
  const centre = (row: number, text: string, style: Style): void =>
    write([((start + end) >> 1) - (text.length >> 1), row], span(text, style));
  centre(NAMES, port.name, port.lit ? STYLE.badge : STYLE.strong);
  centre(INPUT, input ? "●" : "○", inward.style);
  centre(MIDDLE, "│", STYLE.faint);
  centre(OUTPUT, output ? "●" : "○", outward.style);
  centre(STATES, port.state, STYLE.faint);
}

function endPort(stage: Stage, name: "master" | "slave"): Link["port"] {
  const stateOf = name === "master" ? masterState : slaveState;
  const state = stage.pair ? stateOf(stage.pair) : "";
  return { name, lit: isLit(stage, name), state };
}

function relayPort(outer: Stage, stalled?: boolean): Link["port"] {
  const state = stalled ? "stalled" : "";
  return { name: "relay", lit: isLit(outer, "slave"), state };
}

function signalArrow(
  { name, delivered }: NonNullable<Route["signal"]>,
  width: number,
): Span {
  const line = name.padStart((width - 1 + name.length) >> 1, "┄").padEnd(
    width - 1,
    "┄",
  );
  return span(line + (delivered ? "▶" : "✗"), STYLE.bad);
}

/** Returns the modes of each lane. One that is off has a minus, as in stty. */
function modeLines(
  { pair, route }: Stage,
  { brief }: { brief: boolean },
): Line[] {
  const modes = pair?.pty ? pair.readings.modes : null;
  const mode = (name: ModeName): Line => {
    const off = modes?.[name] === false;
    const resting = off ? STYLE.bad : modes ? STYLE.plain : STYLE.faint;
    return [
      span(off ? "-" : " ", STYLE.bad),
      span(name, route?.modes.has(name) ? STYLE.changed : resting),
    ];
  };
  const echo = route?.parts.has("echo") ? span(" ▼", LIT[OUTPUT]) : span("");
  if (brief) {
    const size = pair?.readings.size;
    return [mode("ISIG"), [...mode("ECHO"), echo], [
      span(size ? ` ${formatSize(size)}` : ""),
    ]];
  }
  return [
    [...mode("ISIG"), ...mode("ICRNL"), ...mode("ICANON")],
    [...mode("ECHO"), echo],
    [...mode("OPOST"), ...mode("ONLCR"), span(" "), ...mode("IXON")],
  ];
}

function masterState({ pty, name, reading }: Pair): string {
  if (pty) return reading.master ? `fd ${pty.fd}` : "unread";
  return name === null ? "none" : "closed";
}

function slaveState({ pty, name, hungUp, readings }: Pair): string {
  if (name === null) return "none";
  if (pty === null) return "hung up";
  if (readings.file?.locked) return "locked";
  return hungUp ? "closed" : name.replace("/dev/", "");
}

/** Returns lines that name the foreground process, and any stopped job. */
function programLines(pair: Pair, style: Style): Line[] {
  const { child, slave, readings: { foregroundProcess, processes } } = pair;
  if (child === null) {
    return [[span(slave ? " (lesson)" : " none", slave ? style : STYLE.faint)]];
  }
  const name = [span(` ${foregroundProcess?.name ?? child.name}`, style)];
  if (child.status) {
    const { signal, code } = child.status;
    return [name, [
      span(signal ? " killed" : ` exit ${code}`, code ? STYLE.bad : STYLE.good),
    ]];
  }
  const job = processes.findLast(({ state }) => state === "stopped");
  return job
    ? [name, [span(` ${job.name}`, STYLE.bad)], [span(" stopped", STYLE.bad)]]
    : [name];
}
