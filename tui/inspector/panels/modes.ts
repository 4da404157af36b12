import type { Termios } from "../../../mod.ts";
import type { Canvas } from "../../screen/canvas.ts";
import { clamp, type Rect } from "../../screen/rect.ts";
import { STYLE } from "../../screen/style.ts";
import { flow, type Line, span, wrap } from "../../screen/text.ts";
import { formatSize } from "../explain/calls.ts";
import { modeValue } from "../explain/characters.ts";
import { modeGroups, type ModeName, modeNames } from "../explain/modes.ts";
import type { Pair } from "../state/pair.ts";

/** Options for {@linkcode drawModes}. */
export interface ModesOptions {
  pair: Pair;
  /** The mode to mark. With one, every mode is listed, scrolled to it. */
  selected?: ModeName;
  /** The modes that come first when not all of them fit. */
  featured?: readonly ModeName[];
}

const FEATURED: readonly ModeName[] = [
  ...["ICANON", "ECHO", "ISIG", "IXON", "ICRNL", "OPOST", "ONLCR", "IEXTEN"],
  ...["VINTR", "VEOF", "VSUSP", "VERASE", "VMIN", "VTIME"],
] as ModeName[];

/** Draws the flags and control characters, the window size and the queues. */
export function drawModes(
  canvas: Canvas,
  rect: Rect,
  { pair, selected, featured = FEATURED }: ModesOptions,
): void {
  const { modes, changed } = pair.readings;
  const { width } = rect;
  if (modes === null || pair.pty === null) {
    const text = "Modes are read through the master, and none is open.";
    return canvas.lines(rect, wrap([span(text, STYLE.faint)], width));
  }
  const item = (name: ModeName): Line => {
    const on = modes[name] !== false;
    const usual = on ? STYLE.plain : STYLE.faint;
    const resting = changed.has(name) ? STYLE.changed : usual;
    return [
      span(label(name, modes), name === selected ? STYLE.badge : resting),
    ];
  };
  const room = Math.max(1, rect.height - 1);
  const all = listAll(modes, { width, item });
  let lines = all;
  if (selected) {
    const row = all.findIndex((line) =>
      line.some(({ style }) => style === STYLE.badge)
    );
    lines = all.slice(clamp(row - (room >> 1), [0, all.length - room]));
  } else if (all.length > room) {
    const rest = modeNames(modes).filter((name) => modes[name] === true);
    const order = [
      ...featured.slice(0, 8),
      ...changed.keys(),
      ...featured,
      ...rest,
      ...modeNames(modes),
    ];
    lines = flow([...new Set(order)].map(item), { width });
  }
  canvas.lines(rect, [...lines.slice(0, room), gauges(pair)]);
}

/** The mode that is `rows` below `from`, when all are listed in `width`. */
export function modeBelow(
  modes: Termios,
  { from, rows, width }: { from: ModeName; rows: number; width: number },
): ModeName {
  const item = (name: ModeName): Line => [span(label(name, modes))];
  const names = modeNames(modes);
  const grid = listAll(modes, { width, item }).map((line) =>
    names.filter((name) => line.some(({ text }) => text === label(name, modes)))
  ).filter((row) => row.length > 0);
  const y = grid.findIndex((row) => row.includes(from));
  const target = grid[clamp(y + rows, [0, grid.length - 1])]!;
  return target[grid[y]!.indexOf(from)] ?? target.at(-1)!;
}

function listAll(
  modes: Termios,
  { width, item }: { width: number; item(name: ModeName): Line },
): Line[] {
  return modeGroups(modes).flatMap(([title, names]) =>
    flow([[span(`${title}:`, STYLE.strong)], ...names.map(item)], { width })
  );
}

function label(name: ModeName, modes: Termios): string {
  if (typeof modes[name] === "number") {
    return `${name}=${modeValue(name, modes)}`;
  }
  return modes[name] ? name : `-${name}`;
}

function gauges({ readings: { size, queues }, stopped }: Pair): Line {
  const gauge = (name: string, depth: number | undefined): Line => [
    span(` ${name} `, STYLE.faint),
    span(String(depth ?? "?"), depth ? STYLE.bad : STYLE.accent),
  ];
  return [
    ...stopped ? [span("stopped ", STYLE.bad)] : [],
    span(size ? formatSize(size) : "", STYLE.accent),
    span("  queued", STYLE.faint),
    ...gauge("in", queues?.input),
    ...gauge("out", queues?.output),
    ...queues?.unwritten ? gauge("waiting", queues.unwritten) : [],
  ];
}
