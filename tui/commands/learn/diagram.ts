// The diagram above each experiment:
//
//                    master ╭ line discipline ──╮  slave  ╭ program ╮
//  keyboard ━━━━━━━━━━━●━━━▶│ ISIG ICRNL ICANON │────○───▶│cat      │
// ╭ screen ─────────╮  │    │ ECHO ▼            │┄SIGINT┄▶│killed   │
// │^C               │◀━●━━━━│ OPOST ONLCR  IXON │◀───○────│         │
// ╰─────────────────╯       ╰───────────────────╯         ╰─────────╯

import type { Termios } from "../../../mod.ts";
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

/** Options for {@linkcode drawDiagram}. */
export interface DiagramOptions {
  /** The pair whose state it shows. Without one it is only a map. */
  pair?: Pair;
  route?: Route;
  /** The line beneath it. */
  caption?: Line;
  /** Whether keys go to the pair. */
  focused?: boolean;
}

/** The minimum width of the wires through each end. */
const GAPS = { master: 7, slave: 10 } as const;
const DISCIPLINE_WIDTH = 21;
/** The rows of its three lanes, and of the names above and states below. */
const [NAMES, INPUT, MIDDLE, OUTPUT, STATES] = [0, 1, 2, 3, 4];
/** The style of each wire where bytes went along it. */
const LIT: Readonly<Record<number, Style>> = {
  [INPUT]: `${STYLE.strong};${STYLE.input}`,
  [OUTPUT]: STYLE.key,
};

/** Where the parts start, from left to right. The wires run in the gaps. */
interface Columns {
  screenEnd: number;
  discipline: number;
  disciplineEnd: number;
  program: number;
}

/** Writes spans at a column of one of the diagram's rows. */
type Pen = (at: [x: number, row: number], ...line: Line) => void;

/**
 * Draws the diagram at the left edge of the canvas. Its wires stretch, and the
 * screen takes any spare rows. On a narrow canvas its right is cut off.
 */
export function drawDiagram(
  canvas: Canvas,
  rect: Rect,
  { pair, route, caption = [], focused }: DiagramOptions,
): void {
  const width = Math.max(rect.width, DIAGRAM.width);
  const spare = Math.floor((width - DIAGRAM.width) / 3);
  const screenEnd = SIZE.columns + 2;
  const discipline = screenEnd + GAPS.master + spare;
  const disciplineEnd = discipline + DISCIPLINE_WIDTH;
  const program = disciplineEnd + GAPS.slave + spare;
  const columns = { screenEnd, discipline, disciplineEnd, program };
  const box = (title: string, [x, end]: [number, number]): Rect =>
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
  if (pair) drawTerminal(canvas, screen, { pair, focused });
  canvas.lines(
    box("line discipline", [discipline, disciplineEnd]),
    modeLines(pair, route),
  );
  const style = route?.parts.has("program") ? STYLE.strong : STYLE.plain;
  canvas.lines(
    box("program", [program, width]),
    pair ? programLines(pair, style) : [],
  );

  const pen: Pen = ([x, row], ...line) =>
    canvas.write({ x, y: rect.y + row }, line);
  drawWires(pen, { columns, route });
  drawEnds(pen, { columns, route, pair });
  if (route?.signal) {
    pen(
      [disciplineEnd, MIDDLE],
      signalArrow(route.signal, program - disciplineEnd),
    );
  }
  pen([screenEnd + 1, STATES + 1], ...clip(caption, width - screenEnd - 1));
}

function drawWires(
  pen: Pen,
  { columns, route }: { columns: Columns; route?: Route },
): void {
  const { screenEnd, discipline, disciplineEnd, program } = columns;
  const lit = (part: Part): boolean => route?.parts.has(part) ?? false;
  const wire = (
    part: Part,
    row: number,
    [start, end]: [number, number],
  ): void => {
    const line = (lit(part) ? "━" : "─").repeat(end - start - 1);
    const text = row === INPUT ? `${line}▶` : `◀${line}`;
    pen([start, row], span(text, lit(part) ? LIT[row]! : STYLE.faint));
  };
  const [label, junction] = [" keyboard ", screenEnd - 4];
  pen([0, INPUT], span(label, STYLE.strong));
  // The next wire covers the arrow of this one.
  wire("keys", INPUT, [label.length, junction + 1]);
  wire("in", INPUT, [junction, discipline]);
  wire("read", INPUT, [disciplineEnd, program]);
  wire("write", OUTPUT, [disciplineEnd, program]);
  wire("out", OUTPUT, [screenEnd, discipline]);
  if (!lit("answer")) return;
  const branch = " answer ┸";
  pen([junction, INPUT], span(lit("keys") ? "┳" : "┏", LIT[INPUT]));
  pen([junction + 1 - branch.length, MIDDLE], span(branch, LIT[INPUT]));
}

/** Draws the master and the slave, each as a port on both wires. */
function drawEnds(
  pen: Pen,
  { columns, route, pair }: { columns: Columns; route?: Route; pair?: Pair },
): void {
  const { screenEnd, discipline, disciplineEnd, program } = columns;
  const ends = [
    ["master", (screenEnd + discipline) >> 1, ["in", "out"], masterState],
    ["slave", (disciplineEnd + program) >> 1, ["read", "write"], slaveState],
  ] as const;
  for (const [name, x, [input, output], stateOf] of ends) {
    const centre = (row: number, text: string, style: Style): void =>
      pen([x - (text.length >> 1), row], span(text, style));
    centre(NAMES, name, route?.parts.has(name) ? STYLE.badge : STYLE.strong);
    centre(MIDDLE, "│", STYLE.faint);
    centre(STATES, pair ? stateOf(pair) : "", STYLE.faint);
    for (const [row, part] of [[INPUT, input], [OUTPUT, output]] as const) {
      if (route?.parts.has(part)) centre(row, "●", LIT[row]!);
      else centre(row, "○", STYLE.faint);
    }
  }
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
function modeLines(pair: Pair | undefined, route: Route | undefined): Line[] {
  const modes = pair?.pty ? pair.readings.modes : null;
  const mode = (name: keyof Termios): Line => {
    const off = modes?.[name] === false;
    const resting = off ? STYLE.bad : modes ? STYLE.plain : STYLE.faint;
    return [
      span(off ? "-" : " ", STYLE.bad),
      span(name, route?.modes.has(name) ? STYLE.changed : resting),
    ];
  };
  const echo = route?.parts.has("echo") ? span(" ▼", LIT[OUTPUT]) : span("");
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
