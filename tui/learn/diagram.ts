// The one picture of the lessons:
//
//                    master ╭ line discipline ──╮  slave  ╭ program ╮
//  keyboard ━━━━━━━━━━━●━━━▶│ ISIG ICRNL ICANON │────○───▶│cat      │
// ╭ screen ─────────╮  │    │  ▼ ECHO           ├┄SIGINT┄▶│killed   │
// │^C               │◀━●━━━━│ OPOST ONLCR  IXON │◀───○────│         │
// ╰─────────────────╯       ╰───────────────────╯         ╰─────────╯

import type { Termios } from "../../mod.ts";
import { drawTerminal } from "../inspector/panels/terminal.ts";
import type { Pair } from "../inspector/state/pair.ts";
import { drawBox } from "../screen/box.ts";
import type { Canvas } from "../screen/canvas.ts";
import type { Rect } from "../screen/rect.ts";
import { STYLE, type Style } from "../screen/style.ts";
import { type Line, span } from "../screen/text.ts";
import { SIZE } from "./lab.ts";
import type { Part, Route } from "./route.ts";

/** The least that it can be drawn in. Its last row is the screen's border. */
export const DIAGRAM = { width: 80, height: 7 } as const;

/** Options for {@linkcode drawDiagram}. */
export interface DiagramOptions {
  /** The pair whose state it shows. Without one it is only a map. */
  pair?: Pair;
  route?: Route;
  /** What to say beneath it. */
  caption?: readonly Line[];
  /** Whether keys go to the pair. */
  focused?: boolean;
}

const SCREEN_WIDTH = SIZE.columns + 2;
const DISCIPLINE_WIDTH = 21;
/** The rows of its three lanes, and of the names above and states below. */
const [NAMES, INPUT, MIDDLE, OUTPUT, STATES] = [0, 1, 2, 3, 4];
const LIT = {
  input: `${STYLE.strong};${STYLE.input}`,
  output: STYLE.key,
} as const;

/** Draws the diagram. Its wires stretch, and the screen takes any spare rows. */
export function drawDiagram(
  canvas: Canvas,
  rect: Rect,
  { pair, route, caption = [], focused }: DiagramOptions,
): void {
  const spare = Math.floor((rect.width - DIAGRAM.width) / 3);
  const left = { x: SCREEN_WIDTH, width: 7 + spare };
  const middle = { x: left.x + left.width, width: DISCIPLINE_WIDTH };
  const right = { x: middle.x + middle.width, width: 10 + spare };
  const far = right.x + right.width;
  const [master, slave] = [left, right].map(({ x, width }) =>
    x + (width >> 1)
  ) as [number, number];

  const lit = (part: Part): boolean => route?.parts.has(part) ?? false;
  const write = (x: number, row: number, ...line: Line): number =>
    canvas.write({ x: rect.x + x, y: rect.y + row }, line);
  const box = (x: number, row: number, size: Omit<Rect, "x" | "y">): Rect => (
    { x: rect.x + x, y: rect.y + row, ...size }
  );
  /** Draws a wire from one column to another, where it may end in an arrow. */
  const wire = (
    row: number,
    [from, to]: [number, number],
    on: boolean,
  ): void => {
    const style = !on ? STYLE.faint : row === INPUT ? LIT.input : LIT.output;
    const line = (on ? "━" : "─").repeat(Math.abs(to - from));
    write(
      Math.min(from, to),
      row,
      span(to > from ? `${line}▶` : `◀${line}`, style),
    );
  };
  const end = (name: "master" | "slave", x: number, state: string): void => {
    const centred = (text: string): number => x - (text.length >> 1);
    write(
      centred(name),
      NAMES,
      span(name, lit(name) ? STYLE.badge : STYLE.strong),
    );
    write(x, MIDDLE, span("│", STYLE.faint));
    write(centred(state), STATES, span(state, STYLE.faint));
    const [into, outOf] = name === "master"
      ? [lit("in"), lit("out")]
      : [lit("read"), lit("write")];
    write(x, INPUT, into ? span("●", LIT.input) : span("○", STYLE.faint));
    write(x, OUTPUT, outOf ? span("●", LIT.output) : span("○", STYLE.faint));
  };

  const screen = drawBox(
    canvas,
    box(0, MIDDLE, { width: SCREEN_WIDTH, height: rect.height - MIDDLE }),
    { title: "screen", focused },
  );
  if (pair) drawTerminal(canvas, screen, { pair, focused });

  const keyboard = write(1, INPUT, span("keyboard", STYLE.strong)) - rect.x + 1;
  const junction = SCREEN_WIDTH - 4;
  wire(INPUT, [keyboard, junction], lit("keys"));
  wire(INPUT, [junction, middle.x - 1], lit("in"));
  if (lit("answer")) {
    write(junction, INPUT, span(lit("keys") ? "┳" : "┏", LIT.input));
    write(junction - 8, MIDDLE, span(" answer ┸", LIT.input));
  }
  wire(OUTPUT, [middle.x - 1, left.x], lit("out"));
  wire(INPUT, [right.x, far - 1], lit("read"));
  wire(OUTPUT, [far - 1, right.x], lit("write"));
  end("master", master, pair ? masterState(pair) : "");
  end("slave", slave, pair ? slaveState(pair) : "");

  const height = STATES + 1;
  canvas.lines(
    drawBox(canvas, box(middle.x, NAMES, { width: middle.width, height }), {
      title: "line discipline",
    }),
    discipline(pair, route),
  );
  canvas.lines(
    drawBox(canvas, box(far, NAMES, { width: rect.width - far, height }), {
      title: "program",
    }),
    pair ? program(pair, lit("program") ? STYLE.strong : STYLE.plain) : [],
  );
  if (route?.signal) {
    const { name, delivered } = route.signal;
    const dots = right.width - name.length - 1;
    const line = "┄".repeat(dots >> 1) + name + "┄".repeat(dots - (dots >> 1));
    write(right.x, MIDDLE, span(line + (delivered ? "▶" : "✗"), STYLE.bad));
  }
  canvas.lines(
    box(left.x + 1, height, {
      width: rect.width - left.x - 1,
      height: rect.height - height - 1,
    }),
    caption,
  );
}

/** The modes that act on each lane. One that is off is written as stty would. */
function discipline(pair: Pair | undefined, route: Route | undefined): Line[] {
  const modes = pair?.pty ? pair.readings.modes : null;
  const mode = (name: keyof Termios): Line => {
    const off = modes?.[name] === false;
    const resting = off ? STYLE.bad : modes ? STYLE.plain : STYLE.faint;
    return [
      span(off ? "-" : " ", STYLE.bad),
      span(name, route?.modes.has(name) ? STYLE.changed : resting),
    ];
  };
  const echo = route?.parts.has("echo") ? span(" ▼", LIT.output) : span("");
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

/** Who has the foreground, and then any stopped job. */
function program(pair: Pair, style: Style): Line[] {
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
